"""A search for polynomials that are small everywhere although their coefficients are large."""

from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat
from numpy.typing import NDArray

from proofs_check import toolkit
from proofs_check.exact.numbers import Interval, ball_ends

Floats: TypeAlias = NDArray[Any]

_STEPS = 240
_STARTS = 4
_LEVELS = (1, 2, 4, 1000)
_SEARCH_NODES_PER_DEGREE = 8
_PROOF_NODES_PER_DEGREE = 16
_FEWEST_PROOF_NODES = 160


@lru_cache(maxsize=64)
def flat_polynomial(basis: str, m: int, n: int) -> tuple[fmpq_mat, Interval]:
    """Chebyshev coefficients with a large Σ|cᵢⱼ| in the basis, and their polynomial's max |f|."""
    left, right = [
        np.array(toolkit.conversion("chebyshev", basis, degree).tolist(), dtype=float)
        for degree in (m, n)
    ]
    generator = np.random.default_rng(0)
    starts = generator.normal(size=(_STARTS, m + 1, n + 1))
    starts[0] /= 10 * (m + 1) * (n + 1)
    starts[0, m, n] = 1
    _, found = max((_climb(start, left, right) for start in starts), key=lambda pair: pair[0])
    # A coarse rounding lands on the exact optimum where that is simple.
    roundings = [np.round(found / np.abs(found).max() * levels) for levels in _LEVELS]
    chosen = max(roundings, key=lambda point: _climb(point, left, right, steps=1)[0])
    numerators, denominator = chosen.astype(int).tolist(), int(np.abs(chosen).max())
    return fmpq_mat(numerators) / denominator, grid_maximum(numerators, denominator)


def grid_maximum(numerators: list[list[int]], denominator: int) -> Interval:
    """Enclose max |Σ cᵢⱼ·Tᵢ(u)·Tⱼ(v)| on [−1, 1]².

    On the K + 1 nodes cos(jπ/K), a polynomial of degree d < K reaches at least cos(dπ/2K) of its
    maximum (Ehlich and Zeller). One of degree 1 reaches all of it at the two ends.
    """
    with ctx.workprec(64):
        tables, loss = [], arb(1)
        for degree in (len(numerators) - 1, len(numerators[0]) - 1):
            count = max(_PROOF_NODES_PER_DEGREE * degree, _FEWEST_PROOF_NODES) if degree > 1 else 1
            angles = [[fmpq(j * k, count) for k in range(degree + 1)] for j in range(count + 1)]
            tables.append(arb_mat([list(map(arb.cos_pi_fmpq, row)) for row in angles]))
            loss /= arb.cos_pi_fmpq(fmpq(degree, 2 * count)) if degree > 1 else 1
        values = (tables[0] * arb_mat(numerators) * tables[1].transpose()).entries()
        # These ends are exact balls, so `max` compares them truly.
        low = max(value.abs_lower() for value in values)
        high = max(value.abs_upper() for value in values) * loss
    return low.fmpq() / denominator, ball_ends(high)[1] / denominator


def _climb(start: Floats, left: Floats, right: Floats, steps: int = _STEPS) -> tuple[float, Floats]:
    """Gradient ascent on Σ|cᵢⱼ|/‖f‖ₚ, with p rising towards ∞. It proves nothing."""
    across, up = (
        np.cos(np.outer(np.linspace(0, np.pi, _SEARCH_NODES_PER_DEGREE * size), range(size)))
        for size in start.shape
    )
    point, best = start, (0.0, start)
    for step in range(steps):
        point = point / np.linalg.norm(point)
        written, values = left @ point @ right.T, across @ point @ up.T
        size, peak = np.abs(written).sum(), np.abs(values).max()
        if size / peak > best[0]:
            best = size / peak, point
        progress = step / steps
        # The floor keeps the powers clear of subnormal numbers, which are slow.
        weights = np.maximum(np.abs(values) / peak, 0.1) ** (4 * 60**progress)
        fall = across.T @ (weights * values) @ up / (weights * values * values).sum()
        slope = left.T @ np.sign(written) @ right / size - fall
        point = point + slope * (0.2 * 0.002**progress / (np.linalg.norm(slope) + 1e-12))
    return best
