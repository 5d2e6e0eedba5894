"""What KTS needs of a basis (section 1 of the paper), for one unknown on its natural interval."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from flint import arb, fmpq, fmpq_mat

from kts_exact.algebra.boxes import Interval
from kts_exact.algebra.numbers import rational
from kts_exact.algebra.polygons import BoundingPolygon, Vector, Zonotope
from kts_exact.algebra.tensors import from_columns


class Basis(ABC):
    """A basis φ₀ … φₙ. Matrices act on columns of coefficients.

    The defaults suit a basis with φ₀ = 1, φₖ of degree k and |φₖ| ≤ 1 on the natural interval.
    """

    name: str
    interval: tuple[int, int]

    @abstractmethod
    def to_power(self, degree: int) -> fmpq_mat:
        """Coefficients in this basis ↦ those of the powers of the same variable."""

    @abstractmethod
    def from_power(self, degree: int) -> fmpq_mat:
        """The inverse of `to_power`."""

    @abstractmethod
    def substitution(self, degree: int, scale: fmpq, shift: fmpq) -> fmpq_mat:
        """Coefficients of f(t) ↦ those of f(scale·t + shift)."""

    @abstractmethod
    def derivative(self, degree: int) -> fmpq_mat:
        """Coefficients of f ↦ those of f′, of degree one less; the degree is at least 1."""

    @abstractmethod
    def values(self, degree: int, point: Any) -> list[Any]:
        """φ₀ … φₙ at a rational (exactly) or on an Arb ball (enclosures)."""

    @abstractmethod
    def xi(self, degree: int) -> arb:
        """The paper's ξ: no coefficient exceeds ξ·max|f|. Enclosed at the working precision."""

    def theta(self, degrees: Sequence[int]) -> arb:
        """The paper's θ: no point of the bounding polygon exceeds θ·max‖f‖."""
        return math.prod((self.xi(degree) * (degree + 1) for degree in degrees), start=arb(1))

    def gamma(self, degrees: Sequence[int]) -> arb:
        """The paper's γ(θ), in the form (1 + √(1 + 1/(4θ)))/2, which does not cancel."""
        return (1 + (1 + 1 / (4 * self.theta(degrees))).sqrt()) / 2

    def parameter(self, side: Interval, value: Any) -> Any:
        """The basis's own variable at a value (a rational or a ball) of an unknown on this side."""
        (start, end), (low, high) = self.interval, map(rational, side)
        if low == start and high == end:
            return value
        return start + (value - low) * ((end - start) / (high - low))

    def one(self, degree: int) -> list[int]:
        """The coefficients of the constant 1."""
        return [1] + [0] * degree

    def elevation(self, degree: int, higher: int) -> fmpq_mat:
        """Coefficients at a degree ↦ those of the same polynomial at a higher one."""
        return from_columns([[0] * k + [1] for k in range(degree + 1)], higher + 1)

    def polygon(self, points: Sequence[Vector], radii: Sequence[Vector] = ()) -> BoundingPolygon:
        """The bounding polygon of coefficients in ℝᵈ, the one of index (0, …, 0) first.

        With radii, it holds the polygon of every choice of coefficients within them.
        """
        slack = [sum(column, fmpq(0)) for column in zip(*radii, strict=True)]
        padding = [
            tuple(radius if i == j else fmpq(0) for j in range(len(slack)))
            for i, radius in enumerate(slack)
        ]
        return Zonotope(points[0], [*points[1:], *padding])
