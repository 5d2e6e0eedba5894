"""A point whose coordinates are quotients of polynomials in one real algebraic number."""

from collections.abc import Sequence

from flint import fmpq, fmpq_mpoly, fmpq_poly, fmpz_poly

from kts_exact.certificates.verifier.reading import Box, afford, box_bits, overlap
from kts_exact.certificates.verifier.rules import monomial_range
from kts_exact.certificates.verifier.univariate import Real

_LOW_DEGREE = 12


class Point:
    """The point numerators(τ) / denominator(τ). The denominator must not vanish at τ."""

    def __init__(
        self,
        parameter: Real,
        numerators: Sequence[fmpz_poly],
        denominator: fmpz_poly,
        multiplicity: int | None = None,
    ) -> None:
        sign = parameter.sign(denominator)
        self.parameter, self.multiplicity = parameter, multiplicity
        self.numerators, self.denominator = [p * sign for p in numerators], denominator * sign
        self.box = self._enclosure()

    @classmethod
    def on_line(cls, axis: int, place: fmpq, other: Real) -> "Point":
        numerators = [fmpz_poly([0, place.q])] * 2
        numerators[axis] = fmpz_poly([place.p])
        return cls(other, numerators, fmpz_poly([place.q]))

    def compare(self, axis: int, place: fmpq) -> int:
        """The sign of a coordinate minus a rational."""
        low, high = self.box[axis]
        if not low <= place <= high:
            return 1 if place < low else -1
        return self.parameter.sign(self.numerators[axis] * place.q - self.denominator * place.p)

    def within(self, box: Box) -> bool:
        return overlap(self.box, box) is not None and all(
            self.compare(axis, low) >= 0 >= self.compare(axis, high)
            for axis, (low, high) in enumerate(box)
        )

    def on_boundary(self, box: Box) -> bool:
        """Whether a coordinate is an end of its side."""
        return not all(self.compare(axis, end) for axis, side in enumerate(box) for end in side)

    def sign(self, polynomial: fmpq_mpoly) -> int:
        afford(int(polynomial.total_degree()) * sum(box_bits(self.box)))
        low, high = monomial_range(polynomial, self.box)
        if low <= 0 <= high and self._is_zero_of(polynomial):
            return 0
        while low <= 0 <= high:
            self.parameter.narrow()
            self.box = self._enclosure()
            low, high = monomial_range(polynomial, self.box)
        return 1 if low > 0 else -1

    def _enclosure(self) -> Box:
        while (divisors := self.parameter.enclose(self.denominator))[0] <= 0:
            self.parameter.narrow()
        tops = map(self.parameter.enclose, self.numerators)
        quotients = [[end / divisor for end in top for divisor in divisors] for top in tops]
        return tuple((min(values), max(values)) for values in quotients)

    def _is_zero_of(self, polynomial: fmpq_mpoly) -> bool:
        """Clear the denominator. If τ has a low degree, reduce modulo its minimal polynomial."""
        factors = (factor for factor, _ in self.parameter.polynomial.factor()[1])
        minimal = fmpq_poly(next(filter(self.parameter.is_root_of, factors)))
        bases = [fmpq_poly(part) for part in (*self.numerators, self.denominator)]
        degree, total = int(polynomial.total_degree()), fmpq_poly()
        powers = [[fmpq_poly([1])] * len(bases)]
        for _ in range(degree):
            afford(degree * sum(p.length() * p.numer().height_bits() for p in powers[-1]))
            powers.append([p * base for p, base in zip(powers[-1], bases, strict=True)])
            if minimal.degree() <= _LOW_DEGREE:
                powers[-1] = [p % minimal for p in powers[-1]]
        for exponents, coefficient in polynomial.terms():
            term = fmpq_poly([coefficient])
            for which, exponent in enumerate((*exponents, degree - sum(exponents))):
                term *= powers[exponent][which]
            total += term
        return self.parameter.is_root_of(total.numer())
