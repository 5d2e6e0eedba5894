"""The least and greatest values of a polynomial on an interval, exact if they are rational."""

from typing import Any

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly

from proofs_check.exact.numbers import Interval, ball_ends, bits


def candidates(polynomial: fmpq_poly, side: tuple[int, int], digits: int = 20) -> list[Interval]:
    """The values at the two ends and at every critical point between them.

    The value at a root of an irreducible h is rational exactly when the remainder modulo h is a
    constant. So a rational value comes as a single point, and any other as a narrow enclosure.
    """
    values = [(polynomial(end), polynomial(end)) for end in map(fmpq, side)]
    slope = polynomial.derivative()
    for factor, _ in slope.factor()[1] if slope.degree() > 0 else []:
        remainder = polynomial % factor
        # Powers cancel by up to 2 bits a degree on these intervals, besides the terms' own size.
        size = max(abs(c).ceil().bit_length() for c in polynomial.coeffs())
        with ctx.workprec(bits(digits) + size + 2 * polynomial.degree()):
            for root in _roots_between(factor, side):
                if remainder.degree() < 1:
                    values.append((remainder[0], remainder[0]))
                else:
                    values.append(ball_ends(arb_poly(polynomial.coeffs())(root)))
    return values


def maximum(polynomial: fmpq_poly, side: tuple[int, int], digits: int = 20) -> Interval:
    """An enclosure of max |p|."""
    values = candidates(polynomial, side, digits)
    return (
        max(max(low, -high, fmpq(0)) for low, high in values),
        max(max(-low, high) for low, high in values),
    )


def _roots_between(irreducible: fmpq_poly, side: tuple[int, int]) -> list[arb]:
    if irreducible.degree() == 1:
        root = -irreducible[0] / irreducible[1]
        return [arb(root)] if side[0] < root < side[1] else []
    # The roots are irrational, so enough precision parts them from the ends.
    precision = ctx.prec
    while True:
        with ctx.workprec(precision):
            balls: list[Any] = irreducible.complex_roots()
        roots = [z.real for z, _ in balls if z.imag.is_zero()]
        if all(x < end or x > end for x in roots for end in side):
            return [x for x in roots if side[0] < x < side[1]]
        precision *= 2
