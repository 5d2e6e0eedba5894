"""Bounds on the best θ. By the ∞-norm it is enough to treat one real polynomial at a time."""

from collections.abc import Callable

import numpy as np
from flint import fmpq, fmpq_poly

import kts_exact as kts
from proofs_check import printed, toolkit
from proofs_check.constants.examples import Best, Example
from proofs_check.constants.flat import flat_polynomial
from proofs_check.constants.rules import rule
from proofs_check.constants.xi import best_xi, example
from proofs_check.exact.cosines import Circle, circle
from proofs_check.exact.numbers import square_root


def best_theta(basis: str, m: int, n: int, digits: int) -> Best:
    """P₁ reaches as far as the largest |cᵢⱼ|, and P₂ as far as Σ|cᵢⱼ|."""
    if basis == "bernstein":
        first, second = (best_xi(basis, degree, digits) for degree in (m, n))
        return Best(product(first.example, second.example), first.upper * second.upper)
    upper = _parity_bound(basis, m, n, digits)
    if basis == "chebyshev":
        upper = min(upper, square_root(_mean_square_bound(m) * _mean_square_bound(n), digits)[1])
    t_m, t_n = (example(basis, [fmpq(0)] * degree + [fmpq(1)], digits) for degree in (m, n))
    coefficients, maximum = flat_polynomial(basis, m, n)
    left, right = (toolkit.conversion("chebyshev", basis, degree) for degree in (m, n))
    flat = toolkit.system([(left * coefficients * right.transpose()).tolist()], basis)
    examples = product(t_m, t_n), Example(flat, reach(flat), maximum)
    return Best(max(examples, key=lambda found: found.ratio), upper)


def reach(polynomials: kts.System) -> fmpq:
    """The largest ‖y‖ over the bounding polygon as printed."""
    intervals = (printed.interval(polynomials.basis, row) for row in toolkit.rows(polynomials))
    return max(max(-low, high) for low, high in intervals)


def product(first: Example, second: Example, size: Callable[[kts.System], fmpq] = reach) -> Example:
    """f(u)·g(v), whose maximum is the product of the two."""
    array = np.outer(first.polynomial.coefficients[0], second.polynomial.coefficients[0])
    polynomial = toolkit.system([array], first.polynomial.basis)
    (a, b), (c, d) = first.maximum, second.maximum
    return Example(polynomial, size(polynomial), (a * c, b * d))


def _mean_square_bound(degree: int) -> fmpq:
    """Σ 1/gₖ, where the mean of f² over the nodes is Σ gₖ·cₖ². Cauchy and Schwarz do the rest."""
    nodes = circle(2 * degree + 2, 1)
    gram, size = nodes.gram(degree), range(degree + 1)
    if any(gram[i, k] for i in size for k in range(i)):
        raise ArithmeticError("the Chebyshev polynomials are not orthogonal on these nodes")
    return sum((nodes.count / gram[k, k] for k in size), fmpq(0))


def _parity_bound(basis: str, m: int, n: int, digits: int) -> fmpq:
    """A bound on Σ|cᵢⱼ| from one rule for each coefficient, all on the same nodes.

    Each cᵢⱼ sees only one of the four parts of f that are even or odd in u and in v. At a node,
    these parts are the Hadamard transform of four values in [−1, 1]. At a vertex of that cube,
    either one part is ±1 and the rest are 0, or all four are ±1/2.
    """
    (left, across), (right, up) = (_loads(basis, degree) for degree in (max(m, n), min(m, n)))
    if not min(m, n):
        # Only two parts, and a sum that stays exact.
        return left.enclose(sum((larger for larger, _ in across), fmpq_poly()), digits)[1]
    first, second = (
        [[nodes.enclose(load, digits + 2)[1] for load in pair] for pair in loads]
        for nodes, loads in ((left, across), (right, up))
    )
    return sum((max(a * c, b * d / 2) for a, b in first for c, d in second), fmpq(0))


def _loads(basis: str, degree: int) -> tuple[Circle, list[tuple[fmpq_poly, fmpq_poly]]]:
    """At each node, Σ|w| over the even coefficients and over the odd: the larger, and the sum."""
    functionals = toolkit.conversion("chebyshev", basis, degree).tolist()
    if any(any(row[1 - i % 2 :: 2]) for i, row in enumerate(functionals)):
        raise ArithmeticError("a coefficient depends on the part of the other parity")
    rules = [rule(tuple(row), 2 * max(degree, 1), 0) for row in functionals]
    nodes, loads = rules[0].nodes, []
    for sizes in zip(*(each.sizes for each in rules), strict=True):
        even, odd = sum(sizes[::2], fmpq_poly()), sum(sizes[1::2], fmpq_poly())
        loads.append((even if nodes.sign(even - odd) > 0 else odd, even + odd))
    return nodes, loads
