"""The power basis tᵏ on [−1, 1]."""

from typing import Any

from flint import arb, fmpq, fmpq_mat, fmpq_poly

from kts_exact.algebra.bases.interface import Basis
from kts_exact.algebra.tensors import from_columns


def powers(degree: int, base: Any) -> list[Any]:
    """1, base, …, baseⁿ by multiplication: Arb's own power is NaN on a ball around zero."""
    result = [type(base)(1)]
    for _ in range(degree):
        result.append(result[-1] * base)
    return result


class Power(Basis):
    name = "power"
    interval = (-1, 1)

    def to_power(self, degree: int) -> fmpq_mat:
        return self.elevation(degree, degree)

    def from_power(self, degree: int) -> fmpq_mat:
        return self.elevation(degree, degree)

    def substitution(self, degree: int, scale: fmpq, shift: fmpq) -> fmpq_mat:
        columns = powers(degree, fmpq_poly([shift, scale]))
        return from_columns([column.coeffs() for column in columns], degree + 1)

    def derivative(self, degree: int) -> fmpq_mat:
        return from_columns([[0] * (k - 1) + [k] for k in range(degree + 1)], degree)

    def values(self, degree: int, point: Any) -> list[Any]:
        return powers(degree, point)

    def xi(self, degree: int) -> arb:
        """Theorem 3.6."""
        return arb(3 ** (degree + 1) - 1) / arb(2).sqrt()
