"""Groups of patches that lie together."""

import numpy as np

from kts_exact.solver.fast.rounding import Array


def clusters(low: Array, high: Array) -> list[Array]:
    """The rows of each group. Gaps along the axes part the groups, so their hulls are disjoint."""
    finished, waiting = [], [np.arange(len(low))] if len(low) else []
    while waiting:
        rows = waiting.pop()
        for axis in range(low.shape[1] if len(rows) > 1 else 0):
            rows = rows[np.argsort(low[rows, axis], kind="stable")]
            reached = np.maximum.accumulate(high[rows, axis])
            gaps = np.flatnonzero(low[rows[1:], axis] > reached[:-1])
            if len(gaps):
                waiting += np.split(rows, gaps + 1)
                break
        else:
            finished.append(rows)
    return finished
