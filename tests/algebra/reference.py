"""Random systems, and what they mean according to SymPy and the textbook definitions."""

import math
from fractions import Fraction
from functools import cache

import numpy as np
import sympy
from hypothesis import strategies as st

from kts_exact import System

BASES = ["power", "bernstein", "chebyshev"]
NATURAL = {"power": (-1, 1), "bernstein": (0, 1), "chebyshev": (-1, 1)}

rationals = st.builds(Fraction, st.integers(-20, 20), st.integers(1, 7))
intervals = st.lists(rationals, min_size=2, max_size=2, unique=True).map(sorted).map(tuple)


def lists(elements, size):
    return st.lists(elements, min_size=size, max_size=size)


@st.composite
def systems(draw, basis, unknowns=None, equations=None):
    unknowns = unknowns or draw(st.integers(1, 3))
    degrees = draw(lists(st.integers(0, (7, 3, 2)[unknowns - 1]), unknowns))
    shape = (equations or draw(st.integers(1, 2)), *(degree + 1 for degree in degrees))
    # A seed, not a draw for each entry: drawn entries are slow, and mostly zero.
    generator = np.random.default_rng(draw(st.integers(0, 2**32)))
    tops, bottoms = generator.integers(-9, 10, shape), generator.integers(1, 5, shape)
    entries = np.vectorize(Fraction, otypes=[object])(tops.astype(object), bottoms.astype(object))
    domain = draw(st.none() | lists(intervals, unknowns))
    return System.from_coefficients(entries, basis, domain)


def points_in(box):
    shares = st.builds(Fraction, st.integers(0, 12), st.just(12))
    return st.tuples(*(shares.map(lambda t, a=a, b=b: a + t * (b - a)) for a, b in box))


@cache
def ring(variables):
    return sympy.ring(variables, sympy.QQ)[0]


def number(value):
    return sympy.QQ(value.numerator, value.denominator)


@cache
def _chebyshev(index):
    return [int(c) for c in sympy.chebyshevt_poly(index, polys=True).all_coeffs()]


def basis_function(basis, degree, index, t):
    """φ at anything with ring operations: a SymPy polynomial, or an mpmath interval."""
    total = t * 0
    if basis == "chebyshev":
        for coefficient in _chebyshev(index):
            total = total * t + coefficient
        return total
    product = math.prod([t] * index, start=total + 1)
    if basis == "power":
        return product
    return math.prod([1 - t] * (degree - index), start=product) * math.comb(degree, index)


def expand(system, unknowns, number):
    """Σ c·φ(u)·φ(v)…, read from the system's coefficients and nothing it computes."""
    start, end = NATURAL[system.basis]
    tables = []
    for x, degree, (low, high) in zip(unknowns, system.degrees, system.domain, strict=True):
        t = (x - number(low)) * number((end - start) / (high - low)) + start
        tables.append([basis_function(system.basis, degree, k, t) for k in range(degree + 1)])
    return [
        sum(
            math.prod((table[k] for table, k in zip(tables, index, strict=True)), start=number(c))
            for index, c in np.ndenumerate(array)
        )
        for array in system.coefficients
    ]


def meaning(system):
    """The polynomials, in a SymPy ring."""
    polynomials = ring(system.variables)
    return [polynomials(f) for f in expand(system, polynomials.gens, number)]
