"""Lemmas 3.1 and 3.2: bounds that pass to a tensor product, and to a product."""

import itertools

from flint import fmpq

import kts_exact as kts
from proofs_check import printed, toolkit
from proofs_check.constants.decide import COEFFICIENTS, DIGITS, decide_one
from proofs_check.constants.examples import largest_coefficient
from proofs_check.constants.theta import product
from proofs_check.constants.xi import best_xi
from proofs_check.exact.numbers import square_root
from proofs_check.verdicts import Case, Proof, degree_text


def tensor_bound(case: Case, proof: Proof) -> None:
    """If rules w and w′ give the coefficients in one unknown, then cᵢⱼ = Σ wₐ·w′ᵦ·f(tₐ, tᵦ).

    So |cᵢⱼ| ≤ Σ|w|·Σ|w′|·max|f|. For any other h, the paper's two steps are chained: cᵢⱼ is a
    coefficient of gᵢ(v) = Σⱼ cᵢⱼ·φⱼ(v), and each value of gᵢ is a coefficient of f(·, v).
    """
    import sympy

    for basis in printed.BASES:
        for degree in sorted(set(case.degrees)):
            toolkit.checked_conversion(proof, "chebyshev", basis, degree)
        first, second = (best_xi(basis, degree, DIGITS[0]) for degree in case.degrees)
        bound = printed.tensor_constant(first.upper, second.upper)
        example = product(first.example, second.example, largest_coefficient)
        proof.require_here(
            f"in the {basis} basis, the product of two extremal polynomials keeps to the bound",
            example.ratio <= bound,
            **example.witness(DIGITS[0]),
        )
        proof.close(
            f"in the {basis} basis, the products of the rules bound every cᵢⱼ by h(m)·h(n)",
            first.upper * second.upper <= bound,
        )
    h_m, h_n, largest, *slacks = sympy.symbols("h_m h_n largest first second", nonnegative=True)
    coefficient = h_n * (h_m * largest - slacks[0]) - slacks[1]
    proof.close(
        "for any h, |cᵢⱼ| ≤ h(n)·max|gᵢ| and max|gᵢ| ≤ h(m)·max|f| give the bound (SymPy)",
        sympy.expand(printed.tensor_constant(h_m, h_n) * largest - coefficient).is_nonnegative,
    )
    proof.scope = f"every polynomial of degree {degree_text(case.degrees)}, in each basis"


def tensor_bound_of(f: kts.System, proof: Proof) -> None:
    """With the paper's ξ as h, rounded down."""
    h_m, h_n = (square_root(printed.xi_squared(f.basis, degree))[0] for degree in f.degrees)
    decide_one(
        proof, COEFFICIENTS, printed.tensor_constant(h_m, h_n) ** 2, f, largest_coefficient(f)
    )
    proof.paper = None


def bernstein_product(case: Case, proof: Proof) -> None:
    """The product is bilinear, so the products of the basis functions settle its formula."""
    n, other = case.degrees
    first, second, both = (
        printed.basis_functions("bernstein", degree, toolkit.T) for degree in (n, other, n + other)
    )
    pairs = list(itertools.product(range(n + 1), range(other + 1)))
    weights = {(k, j): printed.product_weight(n, other, k + j, k) for k, j in pairs}
    proof.step(
        "the formula for bᵢ holds for every pair of basis functions",
        (
            {"k": k, "i": k + j, "weight": weights[k, j]}
            for k, j in pairs
            if first[k] * second[j] != weights[k, j] * both[k + j]
        ),
    )
    totals = [fmpq(0)] * (n + other + 1)
    for (k, j), weight in weights.items():
        totals[k + j] += abs(weight)
    proof.step(
        "the weights of each bᵢ sum to 1 in absolute value (Vandermonde's identity)",
        ({"i": i, "sum": total} for i, total in enumerate(totals) if total != 1),
    )
    f, g = (next(toolkit.seeded("bernstein", [d], case.seed + d, 1)) for d in case.degrees)
    _compare_product(f, g, proof)
    proof.scope = f"every pair of polynomials of degrees {n} and {other}"


def bernstein_product_of(pair: kts.System, proof: Proof) -> None:
    """The first polynomial times the second, or the only one squared."""
    rows = toolkit.rows(pair)
    f, g = (toolkit.system([rows[i]], "bernstein") for i in (0, -1))
    _compare_product(f, g, proof)


def _compare_product(f: kts.System, g: kts.System, proof: Proof) -> None:
    (c, *_), (d, *_), (b, *_) = map(toolkit.rows, (f, g, f.multiply(g)))
    expected = [fmpq(0)] * len(b)
    for k, j in itertools.product(range(len(c)), range(len(d))):
        expected[k + j] += printed.product_weight(len(c) - 1, len(d) - 1, k + j, k) * c[k] * d[j]
    holds = b == expected and max(map(abs, b)) <= max(map(abs, c)) * max(map(abs, d))
    text = "the toolkit's product has these coefficients, and they keep to the bound"
    proof.require_here(text, holds, f=c, g=d, product=b)
