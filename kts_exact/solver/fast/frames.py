"""From a model's floats back to exact numbers in the problem's own terms."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from kts_exact.algebra.boxes import Box, Point, centre, half_widths
from kts_exact.solver.fast.balls import Balls
from kts_exact.solver.fast.rounding import Array
from kts_exact.solver.record import Ball, Matrix, Rule


@dataclass
class Frame:
    """The model's [−1, 1]ⁿ is the box; its equation i is row i of mixing·f over 2^exponents[i]."""

    box: Box
    exponents: list[int]
    rule: Rule
    mixing: Matrix | None = None

    @cached_property
    def _middle(self) -> Point:
        return centre(self.box)

    @cached_property
    def scales(self) -> Point:
        return half_widths(self.box)

    def coordinate(self, axis: int, value: float) -> Fraction:
        middle, scale = self._middle[axis], self.scales[axis]
        moved = Fraction(value) if scale == 1 else scale * Fraction(value)
        return middle + moved if middle else moved

    def point(self, values: list[float]) -> Point:
        return tuple(self.coordinate(axis, value) for axis, value in enumerate(values))

    def sub_box(self, low: Array, high: Array) -> Box:
        return tuple(zip(self.point(low.tolist()), self.point(high.tolist()), strict=True))

    def longest_side(self, radius: Array) -> Fraction:
        sides = zip(self.scales, radius.tolist(), strict=True)
        return 2 * max(scale * Fraction(half) for scale, half in sides)

    def direction(self, row: list[float]) -> Point:
        """A combination of the model's equations as one of the true equations."""
        ratios = zip(map(float.as_integer_ratio, row), self.exponents, strict=True)
        weights = tuple(
            Fraction(top, bottom << exponent)
            if exponent > 0
            else Fraction(top << -exponent, bottom)
            for (top, bottom), exponent in ratios
        )
        if self.mixing is None:
            return weights
        columns = zip(*self.mixing, strict=True)
        return tuple(sum(map(Fraction.__mul__, weights, column), Fraction(0)) for column in columns)

    def matrix(self, rows: list[list[float]]) -> Matrix:
        return tuple(map(self.direction, rows))

    def balls(self, balls: Balls) -> list[Ball]:
        columns = (balls.centre, balls.matrix, balls.inner, balls.outer)
        return [
            Ball(
                self.point(at), self.scales, self.matrix(rows), Fraction(a), Fraction(b), self.rule
            )
            for at, rows, a, b in zip(*(column.tolist() for column in columns), strict=True)
        ]
