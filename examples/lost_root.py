"""The exclusion test, carried out in floating point, throws away a patch with two roots in it.

The same subdivision runs twice from the same Bernstein coefficients, which doubles hold exactly:
once in floats and once in fractions. Only the rounding differs.
"""

from fractions import Fraction
from itertools import pairwise

import kts_exact as kts

# 3·(5x − 1)·(10000091x − 3000000)·(3369994x − 1010989) on [0, 1].
COEFFICIENTS = [-9098901000000, 26285897999999, -73129369669451, 198158996033460]
DEPTH = 50


def halves(coefficients):
    """The Bernstein coefficients on each half of the interval, by de Casteljau's algorithm."""
    rows = [coefficients]
    while len(rows[-1]) > 1:
        rows.append([(a + b) / 2 for a, b in pairwise(rows[-1])])
    return [row[0] for row in rows], [row[-1] for row in reversed(rows)]


def survivors(coefficients, low=Fraction(0), high=Fraction(1), depth=DEPTH):
    """The small intervals that the exclusion test could not rule out."""
    if min(coefficients) > 0 or max(coefficients) < 0:
        return []
    if depth == 0:
        return [(low, high)]
    left, right = halves(coefficients)
    middle = (low + high) / 2
    return survivors(left, low, middle, depth - 1) + survivors(right, middle, high, depth - 1)


def main():
    assert all(float(c) == c for c in COEFFICIENTS)
    result = kts.solve(kts.System.from_coefficients([COEFFICIENTS], basis="bernstein"), digits=30)
    assert result.complete
    kept = {kind: survivors([kind(c) for c in COEFFICIENTS]) for kind in (float, Fraction)}
    print(f"{'certified root':<20}{'in floats':<11}in fractions")
    for root in result.roots:
        ((start, end),) = root.box
        fates = [
            "kept" if any(low <= end and start <= high for low, high in intervals) else "LOST"
            for intervals in kept.values()
        ]
        print(f"{float(root.point[0]):<20.16f}{fates[0]:<11}{fates[1]}")


if __name__ == "__main__":
    main()
