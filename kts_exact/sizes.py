"""Bounds on the size and cost of exact arithmetic, and the checks of them against the limits.

They decide only whether input is refused; no result depends on them.
"""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from flint import fmpq, fmpz, fmpz_mpoly

from kts_exact import limits
from kts_exact.errors import LimitError

STEPS_PER_TERM = 30
_WORD_BITS = 64
# Past these numbers of words, the time for each word of a product or a gcd hardly grows.
_FAST_PRODUCT_WORDS = 150
_FAST_GCD_WORDS = 1_500
# FLINT multiplies as one long integer when there are this many pairs of terms for each place.
_DENSE_PAIRS = 128
_DENSE_STEPS_PER_WORD = 400


class Extent(NamedTuple):
    """Upper bounds on a polynomial's terms, and on the places in its full array."""

    terms: int
    places: int


def degree_error() -> LimitError:
    return LimitError(f"a degree is above the limit of {limits.MAX_DEGREE:,}")


def check_number(bits: float) -> None:
    if bits > limits.MAX_BITS:
        raise LimitError(f"a number would be past the limit of {limits.MAX_DIGITS:,} digits")


def check_total(terms: int, bits: float) -> None:
    if terms > limits.MAX_TERMS:
        raise LimitError(f"the terms could be more than the limit of {limits.MAX_TERMS:,}")
    if bits > limits.MAX_TOTAL_BITS:
        raise LimitError(
            "over a common denominator, the coefficients could be past the limit of "
            f"{limits.MAX_TOTAL_DIGITS:,} digits in all"
        )


def check_polynomial(terms: int, bits_each: float) -> None:
    check_number(bits_each)
    check_total(terms, min(terms, limits.MAX_TERMS) * bits_each)


def log2(value: fmpz) -> float:
    """About log₂|value|, and 0 for zero."""
    extra = max(value.bit_length() - _WORD_BITS, 0)
    return extra + math.log2(max(int(abs(value) >> extra), 1))


def common_denominator(values: Collection[fmpq]) -> fmpz:
    """The least one, unless the values written over it would be past a limit."""
    parts = list({value.q for value in values}) or [fmpz(1)]
    while True:
        check_polynomial(len(values), max(part.bit_length() for part in parts))
        if len(parts) == 1:
            return parts[0]
        # Folding in pairs takes near-linear time, and a part grows at most twofold unchecked.
        merged = []
        for first, second in zip(parts[::2], parts[1::2], strict=False):
            merged.append(first.lcm(second))
            check_polynomial(len(values), merged[-1].bit_length())
        parts = merged + parts[len(parts) & ~1 :]


def cleared_bits(values: Collection[fmpq]) -> int:
    """About the bits that the values take over one denominator, which is how FLINT holds them."""
    return len(values) * common_denominator(values).bit_length() + sum(
        value.p.bit_length() - value.q.bit_length() for value in values
    )


def product_extent(factors: Sequence[tuple[fmpz_mpoly, int]]) -> Extent:
    """The extent of a product of powers of nonzero polynomials, whose degrees must be allowed."""
    columns = zip(*([int(d) * count for d in f.degrees()] for f, count in factors), strict=True)
    degrees = [degree for degree in map(sum, columns) if degree]
    if max(degrees, default=0) > limits.MAX_DEGREE:
        raise degree_error()
    places = math.prod(degree + 1 for degree in degrees)
    total_degree = sum(int(f.total_degree()) * count for f, count in factors)
    terms = min(places, math.comb(total_degree + len(degrees), len(degrees)))
    choices = 1
    for f, count in factors:
        choices = min(terms, choices * math.comb(len(f) + count - 1, count))
    return Extent(choices, places)


def product_steps(first_bits: float, second_bits: float) -> float:
    """The cost of one product of integers, and of the memory for it."""
    short, long = sorted((first_bits / _WORD_BITS, second_bits / _WORD_BITS))
    return STEPS_PER_TERM + long * (min(short, _FAST_PRODUCT_WORDS) + 8)


def gcd_steps(first_bits: float, second_bits: float) -> float:
    short = min(first_bits, second_bits) / _WORD_BITS
    return product_steps(first_bits, second_bits) + 4 * short * min(short, _FAST_GCD_WORDS)


def rational_steps(first: fmpq, second: fmpq) -> float:
    """The cost of a sum or a product, with its reduction to lowest terms."""
    return (
        product_steps(first.height_bits(), second.height_bits())
        + gcd_steps(first.height_bits(), second.q.bit_length())
        + gcd_steps(first.q.bit_length(), second.height_bits())
    )


def multiplication_steps(
    pairs: int, extent: Extent, first_bits: float, second_bits: float
) -> float:
    """The cost of a product of two polynomials with so many pairs of terms."""
    if extent.places * _DENSE_PAIRS < pairs:
        return extent.places * (1 + (first_bits + second_bits) / _WORD_BITS) * _DENSE_STEPS_PER_WORD
    return pairs * product_steps(first_bits, second_bits)
