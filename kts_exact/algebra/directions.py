"""A floating-point guess at a separating direction in three or more dimensions."""

from collections.abc import Sequence

import numpy as np
from flint import fmpq

from kts_exact.algebra.numbers import binary_exponent, rational

_ROUNDS = 24


def guess_direction(
    points: Sequence[Sequence[fmpq]], generators: Sequence[Sequence[fmpq]]
) -> list[fmpq] | None:
    """A direction likely to be positive on hull(points) + zonotope(generators), or None.

    It proves nothing; the caller checks it exactly. The method is Gilbert's walk towards the
    point of the set nearest the origin, in coordinates that make the set round.
    """
    rows = [*points, *generators]
    scales = [fmpq(2) ** -binary_exponent(max(map(abs, x))) for x in zip(*rows, strict=True)]
    cloud = np.array([[float(x * s) for x, s in zip(row, scales, strict=True)] for row in rows])
    spread, axes = np.linalg.eigh(cloud.T @ cloud)
    whitening = axes / np.sqrt(np.abs(spread) + 1e-15)
    hull, spokes = np.split(cloud @ whitening, [len(points)])
    nearest = hull.mean(axis=0)
    for _ in range(_ROUNDS):
        support = hull[np.argmin(hull @ nearest)] - np.sign(spokes @ nearest) @ spokes
        if support @ nearest > 0:
            return [rational(w) * s for w, s in zip(whitening @ nearest, scales, strict=True)]
        step = support - nearest
        if not step @ step > 0:
            break
        nearest = nearest - step * (nearest @ step) / (step @ step)
    return None
