"""Exact arithmetic with the cosines of equally spaced angles."""

from collections.abc import Sequence
from functools import lru_cache

from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_mat, fmpq_poly, fmpz_poly

from proofs_check.exact.numbers import Interval, ball_ends, bits


class Circle:
    """The N angles αⱼ = (2j + shift)·π/N, where the shift is 0 or 1.

    A number is a polynomial in ζ = exp(iπ/N), reduced modulo ζ's minimal polynomial. So it is zero,
    or rational, exactly when it looks so.
    """

    def __init__(self, count: int, shift: int) -> None:
        self.count = count
        self.multiples = [2 * j + shift for j in range(count)]
        modulus, zeta = fmpq_poly(fmpz_poly.cyclotomic(2 * count)), fmpq_poly([0, 1])
        powers = [zeta**r % modulus for r in range(2 * count)]
        self._cosines = [(powers[r] + powers[-r]) / 2 for r in range(2 * count)]

    def values(self, coefficients: Sequence[fmpq]) -> list[fmpq_poly]:
        """Σₖ cₖ·Tₖ at each node cos αⱼ, by Tₖ(cos α) = cos kα."""
        terms = [(k, c) for k, c in enumerate(coefficients) if c]
        return [
            sum((c * self._cosine(k * r) for k, c in terms), fmpq_poly()) for r in self.multiples
        ]

    def gram(self, degree: int) -> fmpq_mat:
        """Entry (k, l) is Σⱼ cos kαⱼ·cos lαⱼ, which is rational."""
        sums = [
            sum((self._cosine(k * r) for r in self.multiples), fmpq_poly())
            for k in range(2 * degree + 1)
        ]
        if any(total.degree() > 0 for total in sums):
            raise ArithmeticError("a sum of cosines over the whole circle is not rational")
        size = range(degree + 1)
        return fmpq_mat([[(sums[i + k][0] + sums[abs(i - k)][0]) / 2 for k in size] for i in size])

    def enclose(self, number: fmpq_poly, digits: int = 20) -> Interval:
        """A real number to this many significant digits; a single point if it is rational."""
        if number.degree() < 1:
            return number[0], number[0]
        precision = bits(digits)
        while True:
            with ctx.workprec(precision):
                zeta = acb(arb(fmpq(1, self.count))).exp_pi_i()
                low, high = ball_ends(acb_poly(number.coeffs())(zeta).real)
            if (high - low) * 10**digits < min(abs(low), abs(high)):
                return low, high
            precision *= 2

    def sign(self, number: fmpq_poly) -> int:
        low, _ = self.enclose(number, 1)
        return (low > 0) - (low < 0)

    def _cosine(self, multiple: int) -> fmpq_poly:
        return self._cosines[multiple % (2 * self.count)]


@lru_cache(maxsize=256)
def circle(count: int, shift: int) -> Circle:
    return Circle(count, shift)
