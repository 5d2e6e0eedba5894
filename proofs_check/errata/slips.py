"""Slips in the text. The numbered results all stand."""

import itertools
from fractions import Fraction

from flint import fmpq

import kts_exact as kts
from proofs_check import printed, toolkit
from proofs_check.claims.coefficients import chebyshev_gram
from proofs_check.constants.decide import DIGITS
from proofs_check.constants.theta import best_theta
from proofs_check.errata.erratum import Erratum, Finding, on_unit_square
from proofs_check.exact.numbers import rational, square_root
from proofs_check.experiments.intervals import PAPER
from proofs_check.output.text import enclosure_text

_SURVEYED_DEGREE = 8


def dropped_terms() -> Finding:
    f = kts.parse("u^2", ["u", "v"])
    a, d = f.coefficients[0], toolkit.conversion("power", "chebyshev", 2)
    terms = [(k, j) for k in range(1, a.shape[0]) for j in range(1, a.shape[1])]
    displayed = a[0, 0] + sum(a[k, j] * Fraction(str(d[0, k] * d[0, j])) for k, j in terms)
    actual = f.to_basis("chebyshev").coefficients[0, 0, 0]
    return Finding(
        displayed != actual, f"For f = u² the displayed centre is {displayed}, but c₀₀ = {actual}."
    )


def inverse_norm() -> Finding:
    actual, claimed = 1 / chebyshev_gram(1)[0, 0], printed.inverse_norm_squared(0)
    return Finding(
        actual < claimed,
        f"At n = 0, ‖A⁻¹‖₂² is {actual}, not {claimed}. The proof needs only the inequality.",
    )


def node_indices() -> Finding:
    import sympy

    nodes = [sympy.cos((2 * j - 1) * sympy.pi / 6) for j in range(4)]
    wrong, right = (
        sympy.Matrix([printed.basis_functions("chebyshev", 2, t) for t in chosen]).rank()
        for chosen in (nodes[:3], nodes[1:])
    )
    return Finding(
        wrong < right,
        f"At n = 2, with the usual formula for the zeros of T₃, A has rank {wrong} on t₀, t₁, t₂ "
        f"and rank {right} on t₁, t₂, t₃.",
    )


def lagrange_sign() -> Finding:
    n, i, j = 2, 0, 1
    factor = (toolkit.T - fmpq(j, n)) / (fmpq(i, n) - fmpq(j, n))
    stated = fmpq(j, i - j)
    return Finding(
        factor(0) == -stated != stated,
        f"For n = {n}, i = {i}, j = {j} the factor's first control point is {factor(0)}, not "
        f"j/(i − j) = {stated}. Only its size is used.",
    )


def overlapping_cases() -> Finding:
    asked: list[int] = []

    def d(j: int) -> fmpq:
        asked.append(j)
        return fmpq(j == 1)

    cases = printed.monomial_cases(d, 1, 1)
    return Finding(
        len(cases) > 1 and max(asked) > 1,
        f"At k = i = 1, {len(cases)} cases apply, and one reads dₖⱼ at j = {max(asked)}, which is "
        f"not defined. Read as 0, it lets both give {cases[0]}.",
    )


def smallest_theta() -> Finding:
    bases = ("bernstein", "chebyshev")
    paper = [square_root(printed.theta_squared(basis, 1, 1)) for basis in bases]
    best = [best_theta(basis, 1, 1, DIGITS[0]).enclosure for basis in bases]
    a, b, c, d = map(enclosure_text, [*paper, *best])
    beaten = [
        max(degrees)
        for degrees in itertools.product(range(_SURVEYED_DEGREE + 1), repeat=2)
        if min(printed.theta_squared(basis, *degrees) for basis in printed.BASES)
        < printed.theta_squared("chebyshev", *degrees)
    ]
    return Finding(
        paper[0][1] < paper[1][0] and best[0][1] < best[1][0],
        f"At degree 1,1 the paper's θ is {a} for Bernstein and {b} for Chebyshev; the best values "
        f"are {c} and {d}. Among the paper's θ up to degree {_SURVEYED_DEGREE}, the statement "
        f"fails only where neither degree exceeds {max(beaten, default=0)}.",
    )


def always_tighter() -> Finding:
    f = kts.parse(["u + u*v", "v - 1/2"])
    power, chebyshev = (f.to_basis(b).bounding_polygon().vertices for b in ("power", "chebyshev"))
    return Finding(
        power == chebyshev,
        f"For f = (u + uv, v − 1/2) the two polygons have the same {len(power)} vertices.",
    )


def moving_domain() -> Finding:
    """For this f, f′(0, 0) = I and ω on D′ is the second derivative at u = 1 + γ, exactly."""
    f = on_unit_square("u^60 + u", "v", "power")
    bend = f.derivative(0).derivative(0)
    gammas = (Fraction(26, 25), Fraction(21, 20))
    thetas = [1 / (16 * gamma * (gamma - 1)) for gamma in gammas]
    terms = [(1 - 1 / gamma) / bend.evaluate((1 + gamma, 0))[0] for gamma in gammas]
    least = square_root(min(printed.theta_squared(b, *f.degrees) for b in printed.BASES))[0]
    return Finding(
        least > rational(thetas[0]) and thetas[0] > thetas[1] > 1 and terms[0] > terms[1],
        "D′ grows with 1/θ, and the Lipschitz constant with it. For f = (u⁶⁰ + u, v), as θ falls "
        f"from {thetas[0]} to {thetas[1]}, the first term falls from about {float(terms[0]):.3g} "
        f"to {float(terms[1]):.3g}. These θ are for illustration: the least of the three bases "
        f"at this degree is {least}. The remark holds with the Lipschitz constant fixed.",
    )


def even_row() -> Finding:
    even = min(PAPER, key=lambda kind: abs(PAPER[kind][0] - PAPER[kind][1]))
    return Finding(
        even != "sin",
        f"In the paper's Table 2, sin is {PAPER['sin'][0]} to {PAPER['sin'][1]}; the row nearest "
        f"to even is {even}, at {PAPER[even][0]} to {PAPER[even][1]}.",
    )


SLIPS = (
    Erratum(
        "inclusion-centre",
        "Theorem 4.3",
        "The displayed centre drops the terms with k = 0 or l = 0.",
        dropped_terms,
    ),
    Erratum("inverse-norm", "Theorem 3.4", "‖A⁻¹‖₂ = √(2/(n + 1)) needs n ≥ 1.", inverse_norm),
    Erratum(
        "node-indices",
        "Theorem 3.4",
        "The nodes are numbered from 1 and then from 0.",
        node_indices,
    ),
    Erratum(
        "lagrange-sign",
        "Theorem 3.3",
        "A control point of each linear factor lacks its minus sign.",
        lagrange_sign,
    ),
    Erratum(
        "recurrence-cases",
        "Lemma 4.1",
        "The recurrence's cases overlap at k = 1.",
        overlapping_cases,
    ),
    Erratum(
        "smallest-theta",
        "Section 6",
        "At degree 1,1 and below, the Chebyshev basis does not have the smallest θ.",
        smallest_theta,
    ),
    Erratum(
        "always-tighter",
        "Section 5",
        "The Chebyshev polygon is never larger than the power polygon, but not always tighter.",
        always_tighter,
    ),
    Erratum(
        "remark-domain",
        "Theorem 2.1",
        "The remark takes ω on D′ as fixed; with θ near 1, the first term need not rise with 1/θ.",
        moving_domain,
    ),
    Erratum("even-row", "Section 5", "The text calls the bases about even on sin.", even_row),
)
