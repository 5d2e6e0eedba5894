"""The paper's safe region about a zero: Newton's method, then a binary search for ρ* = 2/ω*."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq, fmpq_mat

from kts_exact.algebra import boxes
from kts_exact.algebra.boxes import Box, Point
from kts_exact.algebra.numbers import fraction, rational
from kts_exact.algebra.system import System
from kts_exact.solver.kantorovich import exact_jacobian, lipschitz_bound
from kts_exact.solver.newton import MARGIN_BITS, Newton
from kts_exact.solver.record import Ball, Matrix, Rule

# Radii are in units of the patch's own radius.
_INNER_BITS = 20
_INNER = Fraction(1, 1 << _INNER_BITS)
_BISECTIONS = 6


@dataclass(frozen=True, slots=True)
class Approximation:
    """A point near a zero, reached from the centre of a patch that passed Kantorovich's test."""

    centre: Point
    scales: Point
    matrix: Matrix

    @property
    def box(self) -> Box:
        """The inner box of its safe region, if it gets one."""
        return boxes.around(self.centre, [_INNER * scale for scale in self.scales])


def approximate(patch: System) -> Approximation | None:
    """Newton's method from the centre of a system's domain."""
    scales = boxes.half_widths(patch.domain)
    newton = Newton(patch, boxes.centre(patch.domain), scales)
    if not newton.converge(_INNER_BITS + MARGIN_BITS) or (matrix := newton.inverse()) is None:
        return None
    return Approximation(tuple(map(fraction, newton.point)), scales, matrix)


def safe_region(system: System, near: Approximation, largest_exponent: int) -> Ball | None:
    """A ball about the zero with nearly the largest outer radius, up to 2^largest_exponent.

    The paper's ρ* solves ρ·ω(ρ) = 2 about the exact zero. Here the condition is the strict
    ω(ρ)·ρ²/2 − (1 − δ)ρ + η < 0 about a point near it, which keeps the closed outer box inside the
    paper's open ball and allows for the error of the point. All of it is exact.
    """
    centre, scales = near.centre, near.scales
    local = system.restrict(boxes.around(centre, scales))
    axes = range(len(centre))
    matrix = fmpq_mat([list(map(rational, row)) for row in near.matrix])
    eta = _norm(matrix * fmpq_mat([[rational(value)] for value in local.evaluate(centre)]))
    identity = fmpq_mat([[int(i == j) for j in axes] for i in axes])
    derivative = exact_jacobian([local.derivative(axis) for axis in axes], centre, scales)
    delta = _norm(identity - matrix * derivative)

    def is_safe(radius: Fraction) -> bool:
        wide = local.restrict(boxes.around(centre, [radius * scale for scale in scales]))
        omega = lipschitz_bound([wide.derivative(axis) for axis in axes], matrix, scales)
        radii = map(rational, (_INNER, radius))
        return all((omega * t / 2 - (1 - delta)) * t + eta < 0 for t in radii)

    outer = _largest(is_safe, largest_exponent)
    if outer is None:
        return None
    return Ball(centre, scales, near.matrix, _INNER, outer, Rule(system.basis))


def _largest(is_safe: Callable[[Fraction], bool], largest_exponent: int) -> Fraction | None:
    """A radius that was tried and is safe: first its power of two, then its leading bits."""
    good, bad = -_INNER_BITS - 1, largest_exponent + 1
    # The patch has just passed the test, so the answer is seldom far from its radius.
    trial, stride = 0, 1
    while bad - good > 1:
        if is_safe(Fraction(2) ** trial):
            good, trial = trial, trial + stride
        else:
            bad, trial = trial, trial - stride
        stride *= 2
        if not good < trial < bad:
            trial = (good + bad) // 2
    if good < -_INNER_BITS:
        return None
    radius = step = Fraction(2) ** good
    for _ in range(_BISECTIONS if good < largest_exponent else 0):
        step /= 2
        if is_safe(radius + step):
            radius += step
    return radius


def _norm(matrix: fmpq_mat) -> fmpq:
    return max(sum(map(abs, row), fmpq(0)) for row in matrix.tolist())
