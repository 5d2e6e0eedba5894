"""The constants of docs/floating-point.md, the way into floats, and small array helpers."""

from collections.abc import Iterable
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from kts_exact.algebra.numbers import binary_exponent

Array: TypeAlias = NDArray[Any]

UNIT = 2.0**-53
"""One rounding changes a value by at most this share of it, underflow aside."""

SAFE = 1 + 2.0**-20
"""Makes a computed sum of products of nonnegative numbers an upper bound, and k·UNIT into γₖ."""

TINY = 2.0**-600
"""Exceeds all that underflow can lose in one stage, even where subnormals are flushed to zero."""

LARGEST_MULTIPLIER = 2.0**400
"""Preconditioners stay below this, so that no product with a coefficient overflows."""

_KEPT_BITS = 1000


def rounded_row(entries: Iterable[fmpq]) -> tuple[Array, int]:
    """Floats c and an exponent e with |c − entry/2^e| ≤ UNIT·|c| + 2^−1000, and all |c| ≤ 2."""
    values = list(entries)
    exponent = max((binary_exponent(value) for value in values if value), default=0)
    up, down = max(_KEPT_BITS - exponent, 0), max(exponent - _KEPT_BITS, 0)
    # Python rounds an int to the nearest float; FLINT's own conversion promises less.
    fixed = [float(int((value.p << up) // (value.q << down))) for value in values]
    return np.array(fixed) * 2.0**-_KEPT_BITS, exponent


def scaled_rows(coefficients: Array) -> tuple[Array, Array]:
    """Each row of floats [S, n, ...] over a power of two that brings it below 1, and the powers."""
    flat = coefficients.reshape(*coefficients.shape[:2], -1)
    exponents = np.frexp(np.abs(flat).max(axis=2))[1]
    return np.ldexp(flat, -exponents[..., None]).reshape(coefficients.shape), exponents


def times(matrices: Array, vectors: Array) -> Array:
    """Matrix-vector products, one for each patch."""
    product: Array = np.einsum("pij,pj->pi", matrices, vectors)
    return product


def row_sums(array: Array) -> Array:
    """Sums over a short last axis, at which a product is several times quicker than `sum`."""
    size = array.shape[-1]
    sums: Array = array.reshape(-1, size) @ np.ones(size)
    return sums.reshape(array.shape[:-1])


def every(flags: Array) -> Array:
    """`all` over a short last axis."""
    result: Array = flags[..., 0]
    for column in range(1, flags.shape[-1]):
        result = result & flags[..., column]
    return result


def proved_signs(middles: Array, spreads: Array) -> Array:
    """±1 where a middle is farther from zero than its spread, else 0; a NaN gives 0 too."""
    return np.where(np.abs(middles) > spreads, np.sign(middles), 0.0)


def inverses(matrices: Array, noise: Array) -> Array:
    """Approximate inverses, finite and below LARGEST_MULTIPLIER. Nothing else is claimed of them.

    Each row is first shaken by its noise, so that a singular matrix gives rows near its left null
    vector, which separate well.
    """
    size = matrices.shape[-1]
    matrices = matrices + noise[..., None] * _shake(size)
    if size == 1:
        result = 1 / matrices
    elif size == 2:
        a, b, c, d = matrices.reshape(-1, 4).T
        result = (np.array([d, -b, -c, a]) / (a * d - b * c)).T.reshape(-1, 2, 2)
    else:
        try:
            result = np.linalg.inv(matrices)
        except np.linalg.LinAlgError:
            matrices[~np.isfinite(np.linalg.slogdet(matrices)[1])] = np.eye(size)
            result = np.linalg.inv(matrices)
    return bounded(result)


def bounded(multipliers: Array) -> Array:
    """With zero in place of whatever is NaN or not below LARGEST_MULTIPLIER."""
    return np.where(np.abs(multipliers) < LARGEST_MULTIPLIER, multipliers, 0.0)


@cache
def _shake(size: int) -> Array:
    """A matrix with no structure that a problem is likely to share."""
    shake: Array = np.cos(np.arange(1.0, size * size + 1) ** 2).reshape(size, size)
    return shake
