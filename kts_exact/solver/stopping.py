"""When the paper's algorithm gives up. As printed, it never stops at a singular zero.

Nothing here concludes anything: a patch that is given up is reported as undecided.
"""

import math
import statistics
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

from kts_exact.algebra.boxes import Box
from kts_exact.algebra.system import System
from kts_exact.errors import LimitError
from kts_exact.solver.record import KantorovichTest

Cell: TypeAlias = tuple[int, ...]
"""A patch's position in the grid of its level."""

# Each reparametrization is an exact square matrix of this order, with entries that long.
MAX_PAPER_DEGREE = 300
SMALLEST_SHARE = Fraction(1, 2**64)
CROWD_PER_CHILD = 64
_LEVELS_PAST_DEGREE = 3
_DEFAULT_WORK = 10_000_000
_WORK_PER_PATCH = 150


def check_degrees(system: System) -> None:
    if max(system.degrees) > MAX_PAPER_DEGREE:
        raise LimitError(
            f"the paper's method takes degrees up to {MAX_PAPER_DEGREE}, not "
            f"{max(system.degrees):,}; the fast method has no such limit"
        )


def default_patches(system: System) -> int:
    """A number of patches that takes about the same time at every size."""
    coefficients = len(system) * math.prod(degree + 1 for degree in system.degrees)
    work = _WORK_PER_PATCH + coefficients * (1 + (max(system.degrees) / 24) ** 2)
    return max(1, int(_DEFAULT_WORK / work))


def too_small(patch: Box, search_box: Box) -> bool:
    """Whether every side is a negligible share of the length that `digits` is measured against."""
    return all(
        high - low <= SMALLEST_SHARE * max(low, -high, min(1, end - start))
        for (low, high), (start, end) in zip(patch, search_box, strict=True)
    )


def stalled_crowds(
    tests: Mapping[Cell, tuple[KantorovichTest | None, KantorovichTest | None]],
    depth: int,
    degrees: Sequence[int],
) -> set[Cell]:
    """The cells of large connected groups in which h has stopped falling.

    Each surviving cell comes with its parent's test and its own. Near simple zeros, halving a
    patch at least halves h. Along a curve of zeros h stays put while the patches multiply.
    """
    crowd = CROWD_PER_CHILD * 2 ** len(degrees)
    if len(tests) < crowd or depth < max(degrees).bit_length() + _LEVELS_PAST_DEGREE:
        return set()
    stalled: set[Cell] = set()
    for group in _connected(tests):
        if len(group) >= crowd:
            before, after = (
                statistics.median(_log_h(tests[cell][level]) for cell in group) for level in (0, 1)
            )
            if after >= before - 0.5:
                stalled.update(group)
    return stalled


def _log_h(test: KantorovichTest | None) -> float:
    if test is None or test.h is None:
        return math.inf
    return math.log2(test.h.numerator) - math.log2(test.h.denominator) if test.h else -math.inf


def _connected(cells: Iterable[Cell]) -> Iterator[list[Cell]]:
    """The groups of cells that are joined through common faces."""
    unseen = set(cells)
    while unseen:
        group = [unseen.pop()]
        for cell in group:
            for axis, index in enumerate(cell):
                for beside in (index - 1, index + 1):
                    if (neighbour := (*cell[:axis], beside, *cell[axis + 1 :])) in unseen:
                        unseen.remove(neighbour)
                        group.append(neighbour)
        yield group
