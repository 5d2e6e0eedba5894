"""The colours of every picture. Each also has a pattern or a dash, so none is told by hue alone."""

from typing import NamedTuple


class Stroke(NamedTuple):
    colour: str
    dashes: tuple[float, ...] = ()
    """Lengths on and off, in line widths; empty for a solid line."""


INK = "#1b2430"
MUTED = "#55616f"
GRID = "#9ca8b6"
IMAGE = "#8793a1"

EXCLUDED = "#d8dfe8"
SKIPPED = "#a9e2c8"
ACCEPTED = "#fbe870"
ACCEPTED_EDGE = "#8a6d00"
ALGEBRA = "#eeebfb"
OPEN = "#f6dcea"
UNRESOLVED = "#a8326e"
CONTINUUM = "#4b3fa8"

SAFE = Stroke("#00785a", (3, 1.5))
CURVES = (Stroke("#0067a5"), Stroke("#cf5400", (3.2, 1.4)))
BASES = {
    "power": Stroke("#b36b00", (4, 1.6)),
    "bernstein": Stroke("#7b3294", (1.2, 1.2)),
    "chebyshev": Stroke("#00768a"),
}
