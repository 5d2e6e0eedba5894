"""The values of `--box`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from kts_exact.algebra.boxes import Box, make_box
from kts_exact.errors import InputError

Ends: TypeAlias = tuple[str, str]

_BETWEEN_RANGES = re.compile(r"[,;]\s*|(?<=[0-9.])\s+(?=[^\W\d]\w*\s*=)")


@dataclass
class Ranges:
    named: dict[str, Ends] = field(default_factory=dict)
    unnamed: list[Ends] = field(default_factory=list)


def read_ranges(texts: Sequence[str]) -> Ranges:
    """Each text is LO:HI or NAME=LO:HI, or several of those with commas or spaces between."""
    ranges = Ranges()
    for text in texts:
        for part in _BETWEEN_RANGES.split(text.strip()):
            name, equals, ends = (piece.strip() for piece in part.rpartition("="))
            low, _, high = (piece.strip() for piece in ends.partition(":"))
            if not low or not high or ":" in high or (equals and not name):
                raise InputError(
                    f"--box {text[:40]!r} is not a range; write LO:HI or NAME=LO:HI, "
                    "as in --box -1:1 or --box x=0:2.5"
                )
            if name in ranges.named:
                raise InputError(f"--box gives the range of {name} twice")
            if name:
                ranges.named[name] = low, high
            else:
                ranges.unnamed.append((low, high))
    return ranges


def make_search_box(ranges: Ranges, variables: Sequence[str], fallback: Box | None) -> Box | None:
    """A named range wins, then the unnamed ones (one for all, or one each), then the file's."""
    if not ranges.named and not ranges.unnamed:
        return fallback
    if len(ranges.unnamed) > 1:
        if ranges.named:
            raise InputError("beside named ranges, --box takes only one range without a name")
        return make_box(ranges.unnamed, variables)
    others = ranges.unnamed * len(variables) or fallback or ()
    return make_box({**dict(zip(variables, others, strict=False)), **ranges.named}, variables)
