"""Seeded systems, made as in the paper's section 5.

Its equation (1) takes Σ cᵢⱼ·Tᵢ(u)·Tⱼ(v) on [0, 1]², a quarter of the basis's natural square.
"""

import random
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

import kts_exact as kts
from proofs_check import toolkit

_GRAIN = 2**16


def normal_system(generator: random.Random, degrees: Sequence[int]) -> kts.System:
    """Chebyshev coefficients that are normally distributed, to 16 binary places, on [−1, 1]²."""
    shape = (2, *(degree + 1 for degree in degrees))
    entries = [Fraction(round(generator.gauss(0, 1) * _GRAIN), _GRAIN) for _ in np.ndindex(shape)]
    return toolkit.system(np.reshape(np.array(entries), shape), "chebyshev")


def unit_square_system(generator: random.Random, degree: int) -> kts.System:
    """A normal system on [0, 1]² only."""
    return normal_system(generator, (degree, degree)).restrict((0, 1))


def nearly_singular_system(generator: random.Random, degree: int, angle: Fraction) -> kts.System:
    """A system on [0, 1]², changed in four coefficients so that it has a zero at a seeded point,
    where the two curves cross at an angle of this tangent."""
    f = unit_square_system(generator, degree)
    point = [Fraction(generator.randint(100, 900), 1001) for _ in range(2)]
    (a, c), (b, d) = (f.derivative(axis).evaluate(point) for axis in (0, 1))
    array = f.coefficients
    # T₁ is 2u − 1 on [0, 1], so its slope is 2.
    array[1, 1, 0] += (a - angle * b - c) / 2
    array[1, 0, 1] += (b + angle * a - d) / 2
    array[:, 0, 0] -= _on_unit_square(array).evaluate(point)
    return _on_unit_square(array)


def _on_unit_square(array: object) -> kts.System:
    return kts.System.from_coefficients(array, "chebyshev", (0, 1), ("u", "v"))
