"""A proof by algebra, in one or two unknowns.

The zeros of (f, g) are those of h = gcd(f, g) together with those of (f/h, g/h).
"""

from dataclasses import dataclass
from dataclasses import field as default
from typing import Any

from flint import fmpq_mpoly, fmpz_poly

from kts_exact.certificates.verifier.bound import check_bound
from kts_exact.certificates.verifier.curves import Factor
from kts_exact.certificates.verifier.elimination import check_zeros
from kts_exact.certificates.verifier.points import Point
from kts_exact.certificates.verifier.problem import height_bits, read_polynomials
from kts_exact.certificates.verifier.reading import Box, afford, at, field, items, require
from kts_exact.certificates.verifier.univariate import check_roots, in_one_unknown

_LARGEST_FACTORED_GRID = 250_000


@dataclass(frozen=True)
class Solution:
    """Every zero of the box is one of the distinct `points`, or lies on a curve within its box.

    A curve is a monic common factor, or zero, with a box that holds infinitely many of its zeros.
    Over all the reals, the `unbounded` ones also have zeros outside their boxes.
    """

    points: list[Point]
    curves: list[tuple[fmpq_mpoly, Box]] = default(default_factory=list)
    unbounded: list[fmpq_mpoly] = default(default_factory=list)
    factors: list[Factor] = default(default_factory=list)


def check_algebra(
    equations: list[fmpq_mpoly], box: Box, proof: Any, *, everywhere: bool = False
) -> Solution:
    require(len(equations) <= 2, "a proof by algebra is for one or two unknowns")
    if not any(equations):
        return Solution([], [(equations[0], box)], equations[:1] if everywhere else [])
    if len(equations) == 1:
        if everywhere:
            check_bound(equations, box, [])
        given = field(field(proof, "elimination"), "roots")
        roots = check_roots(in_one_unknown(equations[0], 0), box[0], given)
        return Solution([Point(t, [fmpz_poly([0, 1])], fmpz_poly([1]), m) for t, m in roots])
    afford(sum(len(equation) * height_bits(equation) for equation in equations))
    common = equations[0].gcd(equations[1])
    first, second = (equation / common for equation in equations)
    factors = _check_factors(common, box, items(field(proof, "factors")))
    if everywhere:
        check_bound([first, second], box, [factor.polynomial for factor in factors])
    with at("the elimination"):
        zeros = check_zeros(first, second, box, field(proof, "elimination"))
    # Away from its zeros h is a unit, so that dividing by it changes no multiplicity.
    points = [p for p in zeros if all(p.sign(factor.polynomial) for factor in factors)]
    for place, factor in enumerate(factors):
        for point, _ in factor.islands:
            require(not (everywhere and point.on_boundary(box)), "an island is on the bound")
            earlier = all(point.sign(other.polynomial) for other in factors[:place])
            later = (point.sign(f.polynomial) or f.in_island(point) for f in factors[place + 1 :])
            if earlier and all(later):
                points.append(point)
    curves = [(factor.polynomial, factor.arcs) for factor in factors if factor.arcs]
    unbounded = [factor.polynomial for factor in factors if everywhere and factor.on_boundary]
    return Solution(points, curves, unbounded, factors)


def _check_factors(common: fmpq_mpoly, box: Box, proofs: list[Any]) -> list[Factor]:
    """One for each irreducible factor of the gcd, in the order of the proof."""
    rows, columns = common.degrees()
    require((rows + 1) * (columns + 1) <= _LARGEST_FACTORED_GRID, "the gcd is too large to check")
    missing = [factor / factor.leading_coefficient() for factor, _ in common.factor()[1]]
    require(len(proofs) == len(missing), "the common factors are not as given")
    factors = []
    for place, proof in enumerate(proofs):
        with at(f"common factor {place}"):
            [named] = items(read_polynomials([field(proof, "factor")], ("x", "y")), 1)
            monic = named / named.leading_coefficient() if named else named
            require(monic in missing, "it is not an irreducible common factor, or is repeated")
            missing.remove(monic)
            factors.append(Factor(monic, box, proof))
    return factors
