"""What the result of an intersection states, read and checked for consistency with itself."""

from typing import Any

from kts_exact.certificates.verifier.reading import (
    field,
    flag,
    inside,
    items,
    numbers,
    read_box,
    require,
)

_REASONS = ("singular", "boundary", "limit", "interrupted")


class Stated:
    """Each root and continuum is kept as its boxes, with its JSON for the other keys."""

    def __init__(self, result: Any, names: list[str]) -> None:
        count = len(names)
        require(field(result, "variables") == names, "its unknowns are not the problem's")
        roots, continua, regions = (
            items(field(result, key)) for key in ("roots", "continua", "unresolved")
        )
        self.complete = flag(field(result, "complete"))
        require(self.complete == (not continua and not regions), '"complete" is wrong')
        require(all(field(r, "reason") in _REASONS for r in regions), "a reason is unknown")
        self.regions = [read_box(field(region, "box"), count) for region in regions]
        self.roots = [(read_box(field(root, "box"), count), root) for root in roots]
        for box, root in self.roots:
            point = tuple((x, x) for x in numbers(field(root, "point"), count))
            require(inside(point, box), "a root's point is not in its box")
        self.continua = []
        for given in continua:
            box, start, end = (
                read_box(field(given, key), count) for key in ("box", "start", "end")
            )
            spanned = tuple((a, d) for (a, _), (_, d) in zip(start, end, strict=True))
            require(box == spanned, "a continuum's box does not run from its start to its end")
            self.continua.append((start, end, given))


def check_flag(root: Any, key: str, proved: bool) -> None:
    require(flag(field(root, key)) == proved, f'"{key}" is wrong')


def check_count(things: str, proved: int, stated: int) -> None:
    require(proved == stated, f"the {things} number {proved}, not {stated}")
