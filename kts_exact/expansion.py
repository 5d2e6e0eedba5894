"""Multiplying out sums, products and powers exactly, with each size bounded before it is built.

Typed equations and SymPy expressions both go through here, so that neither can ask FLINT for more
memory than the limits allow.
"""

import math
import struct
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpz, fmpz_mpoly, fmpz_mpoly_ctx

from kts_exact import limits, sizes
from kts_exact.errors import InputError, LimitError

Terms: TypeAlias = dict[tuple[int, ...], fmpq]
# A coefficient, and the exponents packed into one integer so that a product is one addition.
Monomial: TypeAlias = tuple[fmpq, int]

_ONE = fmpq(1)
MINUS_ONE: Monomial = (fmpq(-1), 0)
_FIELD_BITS = 16
# Numbers up to this size cost no more than reading the text that names them.
_SMALL_BITS = 4096
# FLINT raises to a power by a recurrence that is quick only for a base of few terms.
_FEW_TERMS = 40


class Polynomial(NamedTuple):
    """numerator/denominator, where the numerator's |coefficients| add up to at most 2^bits."""

    numerator: fmpz_mpoly
    denominator: fmpz
    bits: float


Value: TypeAlias = Monomial | Polynomial


class Sum:
    """Summands not yet added up. Polynomials are kept in falling order of length."""

    __slots__ = ("monomials", "polynomials")

    def __init__(self) -> None:
        self.monomials: dict[int, fmpq] = {}
        self.polynomials: list[Polynomial] = []


class Expander:
    """The arithmetic for one system, which shares one allowance of work and of size."""

    def __init__(self, unknowns: int, characters: int = 0) -> None:
        self._context = fmpz_mpoly_ctx.get(("x", unknowns), "lex")
        self._packing = struct.Struct(f"<{unknowns}H")
        # Adding the offset sets the top bit of exactly those fields that are above the limit.
        self._overflow = self._pack([1 << (_FIELD_BITS - 1)] * unknowns)
        self._offset = self._overflow - self._pack([limits.MAX_DEGREE + 1] * unknowns)
        self._steps: float = limits.MAX_EXPANSION_STEPS + limits.STEPS_PER_CHARACTER * characters
        self._finished_terms, self._finished_bits = 0, 0.0

    def unknown(self, position: int) -> Monomial:
        return _ONE, 1 << (_FIELD_BITS * position)

    def constant(self, value: fmpq) -> Monomial:
        if value.height_bits() > _SMALL_BITS:
            sizes.check_number(value.height_bits())
            self._spend(sizes.product_steps(value.height_bits(), value.height_bits()))
        return value, 0

    def add(self, total: Sum, value: Value) -> None:
        if isinstance(value, Polynomial):
            # Adding only parts of like length keeps a long sum from taking quadratic time.
            parts = total.polynomials
            while parts and len(parts[-1].numerator) <= 2 * len(value.numerator):
                value = self._plus(parts.pop(), value)
            parts.append(value)
            return
        coefficient, powers = value
        if (earlier := total.monomials.get(powers)) is not None:
            if earlier.height_bits() + coefficient.height_bits() > _SMALL_BITS:
                self._spend(sizes.rational_steps(earlier, coefficient))
            coefficient += earlier
            sizes.check_number(coefficient.height_bits())
        total.monomials[powers] = coefficient

    def total(self, total: Sum) -> Value:
        if not total.polynomials and len(total.monomials) == 1:
            [(powers, coefficient)] = total.monomials.items()
            return coefficient, powers
        result = self._polynomial(total.monomials)
        for part in reversed(total.polynomials):
            result = self._plus(result, part)
        if len(result.numerator) > 1:
            return result
        terms = self._terms(result)
        return next(((c, self._pack(powers)) for powers, c in terms.items()), (fmpq(0), 0))

    def product(self, factors: Iterable[Value]) -> Value:
        coefficient, powers, parts = _ONE, 0, []
        for factor in factors:
            if isinstance(factor, Polynomial):
                parts.append(factor)
                continue
            powers += factor[1]
            if (powers + self._offset) & self._overflow:
                raise sizes.degree_error()
            if coefficient is _ONE:
                coefficient = factor[0]
            elif factor[0] is not _ONE:
                if coefficient.height_bits() + factor[0].height_bits() > _SMALL_BITS:
                    self._spend(sizes.rational_steps(coefficient, factor[0]))
                coefficient *= factor[0]
                sizes.check_number(coefficient.height_bits())
        if not parts or not coefficient:
            return coefficient, powers
        if powers or coefficient != _ONE:
            parts.append(self._polynomial({powers: coefficient}))
        self._check_product([(part, 1) for part in parts])
        while len(parts) > 1:
            pairs = zip(parts[::2], parts[1::2], strict=False)
            parts = [self._times(*pair) for pair in pairs] + parts[len(parts) & ~1 :]
        return parts[0]

    def reciprocal(self, value: Value) -> Monomial:
        if isinstance(value, Polynomial) or (value[0] and value[1]):
            raise InputError("division by an unknown is not polynomial; multiply through by it")
        if not value[0]:
            raise InputError("division by zero")
        return 1 / value[0], 0

    def power(self, base: Value, exponent: Value) -> Value:
        if isinstance(exponent, Polynomial) or (exponent[0] and exponent[1]):
            raise InputError("an unknown in an exponent is not polynomial")
        if exponent[0].q != 1:
            raise InputError(
                "a fractional power, or root, is not polynomial; "
                "give it an unknown of its own, such as r with the equation r^2 = 2"
            )
        count = int(exponent[0].p)
        if count < 0:
            if isinstance(base, Polynomial) or (base[0] and base[1]):
                raise InputError("a negative power of an unknown is not polynomial")
            base, count = self.reciprocal(base), -count
        if count == 0:
            return _ONE, 0
        if isinstance(base, Polynomial):
            return self._polynomial_power(base, count)
        coefficient, powers = base
        if powers and count * max(self._unpack(powers)) > limits.MAX_DEGREE:
            raise sizes.degree_error()
        if coefficient.height_bits() <= 1:
            return (coefficient if count % 2 or not coefficient else _ONE), powers * count
        height = max(sizes.log2(coefficient.p), sizes.log2(coefficient.q))
        sizes.check_number(min(count, 2 * limits.MAX_BITS) * height)
        return self.constant(coefficient**count)[0], powers * count

    def finish(self, total: Sum) -> Terms:
        """The nonzero terms of one equation."""
        if total.polynomials:
            value = self.total(total)
            if isinstance(value, Polynomial):
                self._count(len(value.numerator), value.bits + sizes.log2(value.denominator))
                return self._terms(value)
            monomials = {value[1]: value[0]}
        else:
            monomials = total.monomials
        terms = {self._unpack(powers): c for powers, c in monomials.items() if c}
        self._count(len(terms), sizes.cleared_bits(terms.values()) / max(len(terms), 1))
        return terms

    def _count(self, terms: int, bits: float) -> None:
        self._finished_terms += terms
        self._finished_bits += terms * bits
        sizes.check_total(self._finished_terms, self._finished_bits)

    def _spend(self, steps: float) -> None:
        self._steps -= steps
        if self._steps < 0:
            raise LimitError("multiplying this out is past the limit on work; give it expanded")

    def _pack(self, powers: Sequence[int]) -> int:
        return int.from_bytes(self._packing.pack(*powers), "little")

    def _unpack(self, powers: int) -> tuple[int, ...]:
        return self._packing.unpack(powers.to_bytes(self._packing.size, "little"))

    def _polynomial(self, monomials: dict[int, fmpq]) -> Polynomial:
        denominator = sizes.common_denominator(monomials.values())
        height = max((c.height_bits() for c in monomials.values()), default=0)
        if denominator != 1:
            self._spend(len(monomials) * sizes.product_steps(height, denominator.bit_length()))
        cleared = {self._unpack(key): c.p * (denominator // c.q) for key, c in monomials.items()}
        bits = sizes.log2(sum(map(abs, cleared.values()), fmpz(0)))
        return Polynomial(self._context.from_dict(cleared), denominator, bits)

    def _terms(self, value: Polynomial) -> Terms:
        numerator, denominator, bits = value
        if denominator != 1:
            self._spend(len(numerator) * sizes.gcd_steps(bits, denominator.bit_length()))
        return {tuple(map(int, powers)): fmpq(c, denominator) for powers, c in numerator.terms()}

    def _plus(self, first: Polynomial, second: Polynomial) -> Polynomial:
        terms = len(first.numerator) + len(second.numerator)
        if first.denominator != second.denominator:
            lengths = first.denominator.bit_length(), second.denominator.bit_length()
            self._spend(sizes.gcd_steps(*lengths))
            common = first.denominator.lcm(second.denominator)
            sizes.check_number(common.bit_length())
            first, second = (self._over(part, common, terms) for part in (first, second))
        low, high = sorted((first.bits, second.bits))
        bits = high + math.log2(1 + 2 ** (low - high))
        sizes.check_polynomial(terms, bits)
        self._spend(terms * sizes.product_steps(bits, 0))
        return Polynomial(first.numerator + second.numerator, first.denominator, bits)

    def _over(self, value: Polynomial, denominator: fmpz, terms: int) -> Polynomial:
        scale = denominator // value.denominator
        bits = value.bits + sizes.log2(scale)
        sizes.check_polynomial(terms, bits)
        self._spend(len(value.numerator) * sizes.product_steps(value.bits, scale.bit_length()))
        return Polynomial(value.numerator * scale, denominator, bits)

    def _check_product(self, factors: list[tuple[Polynomial, int]]) -> sizes.Extent:
        """Refuse a product of powers that could be past a limit, before any of it is made."""
        self._spend(sizes.STEPS_PER_TERM * sum(len(part.numerator) for part, _ in factors))
        extent = sizes.product_extent([(part.numerator, count) for part, count in factors])
        sizes.check_number(sum(sizes.log2(part.denominator) * count for part, count in factors))
        sizes.check_polynomial(extent.terms, sum(part.bits * count for part, count in factors))
        return extent

    def _times(self, first: Polynomial, second: Polynomial) -> Polynomial:
        extent = self._check_product([(first, 1), (second, 1)])
        pairs = len(first.numerator) * len(second.numerator)
        self._spend(sizes.multiplication_steps(pairs, extent, first.bits, second.bits))
        self._spend(sizes.product_steps(*(f.denominator.bit_length() for f in (first, second))))
        return Polynomial(
            first.numerator * second.numerator,
            first.denominator * second.denominator,
            first.bits + second.bits,
        )

    def _polynomial_power(self, base: Polynomial, count: int) -> Polynomial:
        if count > limits.MAX_DEGREE:
            raise sizes.degree_error()
        if count == 1:
            return base
        extent = self._check_product([(base, count)])
        if len(base.numerator) > _FEW_TERMS:
            half = self._polynomial_power(base, count // 2)
            return self._times(half, self._times(half, base) if count % 2 else half)
        bits = base.bits * count
        pairs = extent.terms * (len(base.numerator) + 2)
        self._spend(pairs * sizes.product_steps(bits, base.bits))
        return Polynomial(
            base.numerator**count, self.constant(fmpq(base.denominator**count))[0].p, bits
        )
