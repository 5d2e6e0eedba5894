"""Chebyshev coefficients on a part of [−1, 1], by λ matrices exact but for one rounding."""

from functools import cache

import numpy as np
from flint import fmpq

from kts_exact.algebra.bases.chebyshev import lambda_rows
from kts_exact.solver.fast.patches import LEFT, PART_OFFSETS, PART_SCALES, RIGHT, WHOLE
from kts_exact.solver.fast.rounding import SAFE, Array

CONTRACTION_SIZE = 32
"""Up to this many coefficients an axis, any part can be taken; beyond, only halves."""

_largest_left = [np.zeros((0, 0))]


def restricted(fibres: Array, parts: Array) -> tuple[Array, float]:
    """Restrict each row of fibres[p] to parts[p], giving it as a column of the result's [p].

    Also gives a bound on the 1-norms of the matrices' columns.
    """
    size = fibres.shape[2]
    if size <= CONTRACTION_SIZE:
        matrices, norm = _all_parts(size)
        return matrices.take(parts, axis=0) @ fibres.transpose(0, 2, 1), norm
    # Tₖ(−t) = (−1)ᵏTₖ(t), so the left half's matrix serves for the right half too.
    left = _left_half(size)
    signs = np.where((parts == RIGHT)[:, None] & (np.arange(size) % 2 == 1), -1.0, 1.0)[:, None]
    result = ((fibres * signs).reshape(-1, size) @ left.T).reshape(fibres.shape) * signs
    result[parts == WHOLE] = fibres[parts == WHOLE]
    return result.transpose(0, 2, 1), _left_norm(size)


def _matrix(size: int, part: int) -> Array:
    scale, offset = (fmpq(*table[part].as_integer_ratio()) for table in (PART_SCALES, PART_OFFSETS))
    matrix = np.zeros((size, size))
    for column, (numerators, denominator) in enumerate(lambda_rows(size - 1, scale, offset)):
        matrix[: column + 1, column] = numerators / denominator
    # Subnormal operands are slow, and what is dropped here is far below TINY.
    matrix[np.abs(matrix) < 2.0**-700] = 0
    return matrix


def _column_norm(matrices: Array) -> float:
    return SAFE * float(np.abs(matrices).sum(axis=-2).max())


@cache
def _all_parts(size: int) -> tuple[Array, float]:
    built = max(4, 1 << (size - 1).bit_length())
    if size < built:
        matrices = _all_parts(built)[0][:, :size, :size].copy()
    else:
        matrices = np.array([_matrix(size, part) for part in range(len(PART_OFFSETS))])
    return matrices, _column_norm(matrices)


def _left_half(size: int) -> Array:
    """The matrix of a lower degree is a corner of that of a higher, so only one is kept."""
    matrix = _largest_left[0]
    if len(matrix) < size:
        matrix = _largest_left[0] = _matrix(size, LEFT)
    return matrix[:size, :size]


@cache
def _left_norm(size: int) -> float:
    return _column_norm(_left_half(size))
