"""The Bernstein basis C(n, k)·tᵏ(1 − t)ⁿ⁻ᵏ on [0, 1]."""

import itertools
from collections.abc import Sequence
from math import comb, factorial, prod
from typing import Any

from flint import arb, fmpq, fmpq_mat, fmpq_poly, fmpz_poly

from kts_exact.algebra.bases.interface import Basis
from kts_exact.algebra.bases.power import powers
from kts_exact.algebra.polygons import BoundingPolygon, Hull, Vector
from kts_exact.algebra.tensors import check_size, from_columns


class Bernstein(Basis):
    name = "bernstein"
    interval = (0, 1)

    def to_power(self, degree: int) -> fmpq_mat:
        falling = powers(degree, fmpz_poly([1, -1]))
        columns = [
            (comb(degree, k) * falling[degree - k]).left_shift(k).coeffs()
            for k in range(degree + 1)
        ]
        return from_columns(columns, degree + 1)

    def from_power(self, degree: int) -> fmpq_mat:
        size = range(degree + 1)
        totals = [comb(degree, k) for k in size]
        return fmpq_mat([[fmpq(comb(i, k), totals[k]) for k in size] for i in size])

    def substitution(self, degree: int, scale: fmpq, shift: fmpq) -> fmpq_mat:
        # Coefficient i is the blossom at n − i copies of the new left end and i of the right.
        left = powers(degree, fmpq_poly([1 - shift, shift]))
        right = powers(degree, fmpq_poly([1 - shift - scale, shift + scale]))
        rows = [(left[degree - i] * right[i]).coeffs() for i in range(degree + 1)]
        return from_columns(rows, degree + 1).transpose()

    def derivative(self, degree: int) -> fmpq_mat:
        rows = [[0] * i + [-degree, degree] for i in range(degree)]
        return from_columns(rows, degree + 1).transpose()

    def values(self, degree: int, point: Any) -> list[Any]:
        rising, falling = powers(degree, point), powers(degree, 1 - point)
        return [comb(degree, k) * rising[k] * falling[degree - k] for k in range(degree + 1)]

    def xi(self, degree: int) -> arb:
        """Theorem 3.3."""
        factors = [max(degree - j, j, 1) for j in range(degree + 1)]
        terms = (fmpq(comb(degree, i), factor) for i, factor in enumerate(factors))
        return arb(sum(terms, fmpq(0)) * fmpq(prod(factors), factorial(degree)))

    def theta(self, degrees: Sequence[int]) -> arb:
        """Corollary 3.7."""
        return prod(map(self.xi, degrees), start=arb(1))

    def one(self, degree: int) -> list[int]:
        return [1] * (degree + 1)

    def elevation(self, degree: int, higher: int) -> fmpq_mat:
        extra = [comb(higher - degree, j) for j in range(higher - degree + 1)]
        totals = [comb(higher, i) for i in range(higher + 1)]
        columns = [
            [0] * k + [fmpq(comb(degree, k) * c, totals[k + j]) for j, c in enumerate(extra)]
            for k in range(degree + 1)
        ]
        return from_columns(columns, higher + 1)

    def polygon(self, points: Sequence[Vector], radii: Sequence[Vector] = ()) -> BoundingPolygon:
        if not radii:
            return Hull(points)
        check_size([sum(2 ** sum(map(bool, slack)) for slack in radii), len(points[0])])
        return Hull(
            [
                corner
                for point, slack in zip(points, radii, strict=True)
                for corner in itertools.product(
                    *({x - radius, x + radius} for x, radius in zip(point, slack, strict=True))
                )
            ]
        )
