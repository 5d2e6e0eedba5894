"""The names of unknowns and their order."""

import re
from collections.abc import Iterable
from typing import Any

from kts_exact.errors import InputError


def default_names(count: int) -> tuple[str, ...]:
    return tuple("xyz"[:count]) if count <= 3 else tuple(f"x{i + 1}" for i in range(count))


def checked_names(given: Iterable[Any]) -> tuple[str, ...]:
    """Distinct names, from strings or SymPy symbols, or from one string such as "x, y"."""
    if not isinstance(given, Iterable):
        given = [given]
    names = tuple(given.replace(",", " ").split() if isinstance(given, str) else map(str, given))
    if not names or not all(names):
        raise InputError("there must be at least one unknown, and each needs a name")
    if len(set(names)) < len(names):
        repeated = next(name for i, name in enumerate(names) if name in names[:i])
        raise InputError(f"the unknown {repeated} is declared twice")
    return names


def alphabetical(names: Iterable[str]) -> tuple[str, ...]:
    """Sorted with runs of digits compared as numbers, so that x2 comes before x10."""

    def key(name: str) -> tuple[list[tuple[int, str]], str]:
        parts = re.split(r"([0-9]+)", name.casefold())
        return [
            (len(part.lstrip("0")), part.lstrip("0")) if i % 2 else (0, part)
            for i, part in enumerate(parts)
        ], name

    return tuple(sorted(set(names), key=key))
