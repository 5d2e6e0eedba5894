"""The systems that the benchmarks solve."""

import math
import random

import numpy as np
from numpy.typing import NDArray


def random_arrays(unknowns: int, degree: int, seed: int) -> NDArray[np.int64]:
    """Chebyshev coefficients round(gauss(0, 1)·2¹⁶), one array for each equation."""
    generator = random.Random(seed)
    shape = (unknowns, *[degree + 1] * unknowns)
    values = [round(generator.gauss(0, 1) * 2**16) for _ in range(math.prod(shape))]
    return np.array(values, dtype=np.int64).reshape(shape)


def katsura(unknowns: int) -> list[str]:
    last = unknowns - 1
    indices = range(-last, last + 1)
    sums = [
        " + ".join(f"x{abs(i)}*x{abs(m - i)}" for i in indices if abs(m - i) <= last) + f" - x{m}"
        for m in range(last)
    ]
    return [*sums, " + ".join(f"x{abs(i)}" for i in indices) + " - 1"]


def cyclic(unknowns: int) -> list[str]:
    def product(start: int, length: int) -> str:
        return "*".join(f"x{(start + k) % unknowns}" for k in range(length))

    sums = [
        " + ".join(product(i, length) for i in range(unknowns)) for length in range(1, unknowns)
    ]
    return [*sums, product(0, unknowns) + " - 1"]
