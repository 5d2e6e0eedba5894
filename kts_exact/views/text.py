"""A result as text: the tally, the problem as understood, then the roots and what is left."""

import contextlib
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from rich.console import Console

from kts_exact.algebra.boxes import Box
from kts_exact.errors import LimitError
from kts_exact.solver.digits import DEFAULT_DIGITS
from kts_exact.solver.record import Reason
from kts_exact.solver.result import Result, Root
from kts_exact.views.digits import exact_text, exponent, outward_text, proved_text, proves
from kts_exact.views.tables import counted, show_line, show_table

_GUARD_DIGITS = 3
EXPLANATIONS = {
    Reason.SINGULAR: "there may be a multiple root, a tight cluster or a curve of roots",
    Reason.BOUNDARY: "a root may lie on the boundary of the box; try a slightly larger box",
    Reason.LIMIT: "the budget ran out; raise --max-patches or --timeout, or take a smaller box",
    Reason.INTERRUPTED: "the search was interrupted before it settled this",
}


def show_result(result: Result, console: Console, digits: int = DEFAULT_DIGITS) -> None:
    """Every digit shown of a root is proved, and no two roots look the same."""
    show_line(console, tally(result), "bold green" if result.complete else "bold yellow")
    show_line(console, box_text(result.variables, None if result.everywhere else result.box))
    if result.roots:
        _show_roots(result, console, max(digits, 1))
    if result.continua:
        rows = [
            [str(number), *_sides(continuum.box), f"{continuum.factor} = 0"]
            for number, continuum in enumerate(result.continua, 1)
        ]
        show_line(console)
        show_table(console, ["continuum", *result.variables, "on"], rows)
    if result.unresolved:
        rows = [
            [str(number), *_sides(region.box), region.reason.value]
            for number, region in enumerate(result.unresolved, 1)
        ]
        show_line(console)
        show_table(console, ["unresolved", *result.variables, "reason"], rows)
        show_line(console)
        for reason in dict.fromkeys(region.reason for region in result.unresolved):
            show_line(console, f"{reason.value}: {EXPLANATIONS[reason]}")


def tally(result: Result) -> str:
    count = len(result.roots)
    if result.complete:
        if count == 0:
            return "No roots, certified"
        return f"{counted(count, 'root')}, {'all certified' if count > 1 else 'certified'}"
    parts = [counted(count, "certified root")]
    if result.continua:
        parts.append(f"{counted(len(result.continua), 'continuum', 'continua')} of roots")
    if result.unresolved:
        parts.append(counted(len(result.unresolved), "unresolved region"))
    verdict = "Not complete" if result.unresolved else "Infinitely many roots"
    return f"{verdict}: {', '.join(parts)}"


def box_text(variables: Sequence[str], box: Box | None) -> str:
    """The unknowns and their exact ranges; no box means all the reals."""
    if box is None:
        return f"for all real {', '.join(variables)}"
    return "for " + ", ".join(
        f"{name} in [{exact_text(low)}, {exact_text(high)}]"
        for name, (low, high) in zip(variables, box, strict=True)
    )


def _sides(box: Box) -> list[str]:
    return [outward_text(low, high) for low, high in box]


def _show_roots(result: Result, console: Console, digits: int) -> None:
    # A run that was stopped gets no more work than it takes to tell its roots apart.
    stopped = any(r.reason in (Reason.LIMIT, Reason.INTERRUPTED) for r in result.unresolved)
    points = distinct_points(result.roots, digits, narrow=not stopped)
    signed = [any(text.startswith("-") for text in column) for column in zip(*points, strict=True)]

    def padded(texts: Sequence[str]) -> list[str]:
        pairs = zip(texts, signed, strict=True)
        return [" " * (room and not text.startswith("-")) + text for text, room in pairs]

    all_simple = all(root.simple for root in result.roots)
    rows = [
        [str(number), *padded(point), "" if all_simple else str(root.multiplicity or "over 1")]
        for number, (root, point) in enumerate(zip(result.roots, points, strict=True), 1)
    ]
    show_line(console)
    show_table(console, ["root", *padded(result.variables), "multiplicity"], rows)


def distinct_points(roots: Sequence[Root], digits: int, narrow: bool) -> list[tuple[str, ...]]:
    """Each root's proved digits; roots that would look the same get more of them."""
    points = [_point(root, digits, narrow) for root in roots]
    while digits < _digits_to_part(alike := _alike(roots, points)):
        digits *= 2
        for index, root in alike.items():
            points[index] = _point(root, digits, narrow=True)
    return points


def _alike(roots: Sequence[Root], points: Sequence[tuple[str, ...]]) -> dict[int, Root]:
    counts = Counter(points)
    return {index: roots[index] for index, point in enumerate(points) if counts[point] > 1}


def _digits_to_part(alike: dict[int, Root]) -> int:
    """Disjoint boxes differ within twice as many digits as their ends have."""
    ends = (end for root in alike.values() for side in root.box for end in side)
    return max((_height(end) + _GUARD_DIGITS for end in ends), default=0)


def _height(value: Fraction) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()


def _point(root: Root, digits: int, narrow: bool) -> tuple[str, ...]:
    if narrow and not all(proves(low, high, digits) for low, high in root.box):
        # Below 1, `refine` counts places after the point rather than significant digits.
        sizes = [min(abs(low), abs(high)) for low, high in root.box if not low <= 0 <= high]
        zeros = max([0, *(-exponent(size) for size in sizes)])
        with contextlib.suppress(LimitError):
            root = root.refine(digits + zeros + _GUARD_DIGITS)
    return tuple(proved_text(low, high, digits) for low, high in root.box)
