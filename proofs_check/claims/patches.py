"""Theorem 2.1, against runs of the toolkit's `paper` method.

The theorem says that a patch within its radius need not be subdivided. The algorithm as printed
still divides a patch that has just passed Kantorovich's test, and then drops the four parts. So a
run fails only if it divides a part of a patch that is within the radius. It passes only if it
divides no such patch at all.
"""

import random

from flint import fmpq

import kts_exact as kts
from proofs_check import printed, toolkit
from proofs_check.exact.numbers import Interval, outward, rational, rational_ends
from proofs_check.experiments.systems import normal_system
from proofs_check.verdicts import Case, Proof, degree_text

SYSTEMS = 6
# Systems of degree 0 in an unknown have no zeros, and cond(f) is a maximum over the zeros.
LOWEST_DEGREE, HIGHEST_DEGREE = 1, 6


def patch_size(case: Case, proof: Proof) -> None:
    degrees = tuple(min(max(d, LOWEST_DEGREE), HIGHEST_DEGREE) for d in case.degrees)
    generator, count = random.Random(case.seed), case.samples or SYSTEMS
    proof.degrees = degrees
    for number in range(count):
        basis = printed.BASES[number % len(printed.BASES)]
        patch_size_of(normal_system(generator, degrees).to_basis(basis), proof)
    proof.scope = (
        f"{count} system{'s' * (count != 1)} of degree {degree_text(degrees)}"
        f"{' (the nearest that it runs)' * (degrees != case.degrees)}, seed {case.seed}"
    )


def patch_size_of(f: kts.System, proof: Proof) -> None:
    (low, high), generic = _radius(f, proof)
    result = kts.solve(f, method="paper", basis=f.basis)
    side = f.domain[0][1] - f.domain[0][0]
    width = rational(result.stats["smallest_width"] / side)
    run = {
        "basis": f.basis,
        "patches": result.stats["patches"],
        "smallest_width": width,
        "radius": outward((low, high), 6),
    }
    proof.instances.append(run)
    # The smallest patch has radius width/2, its parent width, and that one's parent 2·width.
    if width <= fmpq(1, 4) and 2 * width <= low:
        if not generic:
            proof.give_up("the bound fails, but the system has fewer zeros than a generic one")
        proof.sample(
            "no run divides a part of a patch that is within the theorem's radius",
            [{"polynomial": toolkit.described(f), **run}],
        )
    if not result.complete:
        proof.give_up("a run did not finish")
    if width < 1 and width <= high:
        proof.give_up("a run divided a patch that may be within the theorem's radius")
    proof.sample("no run divides a patch that is within the theorem's radius", [])


def _radius(f: kts.System, proof: Proof) -> tuple[Interval, bool]:
    """Enclose the theorem's radius, and say whether f has the generic number of complex zeros.

    The radius rises with γ, and falls with θ, ω and cond(f).
    """
    try:
        found = kts.condition_number(f)
    except kts.LimitError as error:
        proof.give_up(str(error))
    if found.omega_domain is None or not found.zeros:
        cause = found.reason or "it has no complex zero"
        proof.give_up(f"the theorem needs a generic system, and {cause}")
    theta, gamma = (rational_ends(value(f.basis, f.degrees)) for value in (kts.theta, kts.gamma))
    omega, cond = rational_ends(found.omega_domain), rational_ends(found.cond)
    low = min(printed.patch_radii(theta[1], gamma[0], omega[1], cond[1]))
    high = min(printed.patch_radii(theta[0], gamma[1], omega[0], cond[0]))
    return (low, high), len(found.zeros) == 2 * f.degrees[0] * f.degrees[1]
