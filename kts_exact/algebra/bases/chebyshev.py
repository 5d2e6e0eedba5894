"""The Chebyshev basis Tₖ on [−1, 1]."""

from collections.abc import Iterator
from math import comb
from typing import Any

import numpy as np
from flint import arb, fmpq, fmpq_mat, fmpz, fmpz_poly

from kts_exact.algebra.bases.interface import Basis
from kts_exact.algebra.tensors import Tensor, from_columns


def lambda_rows(degree: int, scale: fmpq, shift: fmpq) -> Iterator[tuple[Tensor, int]]:
    """For i = 0 … n, the λᵢₖ with Tᵢ(scale·t + shift) = Σₖ λᵢₖ Tₖ(t) (section 4.1 of the paper).

    Each row is integers and one denominator, which spares a gcd at every step.
    """
    common = int(fmpz(scale.q).lcm(shift.q))
    a, b = int((scale * common).p), int((shift * common).p)
    previous, current = np.array([1], dtype=object), np.array([b, a], dtype=object)
    yield previous, 1
    for i in range(1, degree + 1):
        yield current, common**i
        # 2t·Tₖ = Tₖ₊₁ + T_|k−1|
        stretched = a * current
        following = np.append(2 * b * current, 0)
        following[1:] += stretched
        following[:-2] += stretched[1:]
        following[1] += stretched[0]
        following[:-2] -= common * common * previous
        previous, current = current, following


class Chebyshev(Basis):
    name = "chebyshev"
    interval = (-1, 1)

    def to_power(self, degree: int) -> fmpq_mat:
        columns = [fmpz_poly.chebyshev_t(k).coeffs() for k in range(degree + 1)]
        return from_columns(columns, degree + 1)

    def from_power(self, degree: int) -> fmpq_mat:
        matrix = fmpq_mat(degree + 1, degree + 1)
        for k in range(degree + 1):
            weight = fmpq(comb(k, k // 2), 2**k)
            for i in range(k % 2, k + 1, 2):
                matrix[i, k] = 2 * weight if i else weight
                weight *= fmpq(k - i, k + i + 2)
        return matrix

    def substitution(self, degree: int, scale: fmpq, shift: fmpq) -> fmpq_mat:
        columns = [
            [fmpq(entry, denominator) for entry in row]
            for row, denominator in lambda_rows(degree, scale, shift)
        ]
        return from_columns(columns, degree + 1)

    def derivative(self, degree: int) -> fmpq_mat:
        columns = [
            [(2 * k if i else k) * ((k - i) % 2) for i in range(k)] for k in range(degree + 1)
        ]
        return from_columns(columns, degree)

    def values(self, degree: int, point: Any) -> list[Any]:
        # Doubling the index keeps a ball's radius polynomial in k; the three-term recurrence
        # would let it grow like (1 + √2)ᵏ.
        result = [type(point)(1), point]
        for k in range(2, degree + 1):
            result.append(2 * result[k // 2] * result[k - k // 2] - result[k % 2])
        return result[: degree + 1]

    def xi(self, degree: int) -> arb:
        """Theorem 3.4."""
        return arb(2).sqrt()
