"""From an exact system on a box to a model in floats: exact up to one last rounding."""

import math

import numpy as np
from flint import fmpq

from kts_exact.algebra.bases import CHEBYSHEV
from kts_exact.algebra.boxes import Box
from kts_exact.algebra.numbers import rational
from kts_exact.algebra.system import System, Terms
from kts_exact.solver.fast.dense import DenseModel
from kts_exact.solver.fast.model import Model
from kts_exact.solver.fast.monomials import divisors
from kts_exact.solver.fast.rounding import SAFE, UNIT, rounded_row, scaled_rows
from kts_exact.solver.fast.sparse import Frame, MajorantModel, TaylorModel

_DENSE_SIZE = 100_000
"""The most coefficients an equation may have when a sparse system is made dense."""

_TAYLOR_ENTRIES = 8_000_000
_TAYLOR_DEGREE = 200
"""Binomial coefficients stay below 2^200, so that TINY covers an underflow that they multiply."""

_THIN = 64
"""On a side so much shorter than its distance from 0, the terms cancel and are better shifted."""


def anchor(system: System, box: Box) -> Model:
    """The model that suits the system, with [−1, 1]ⁿ standing for the box."""
    if not system.sparse:
        return _dense(system, box)
    frame = [(rational(low + high) / 2, rational(high - low) / 2) for low, high in box]
    thin = [_THIN * half < abs(centre) for centre, half in frame]
    unknowns, size = len(box), math.prod(degree + 1 for degree in system.degrees)
    support = {powers for terms in system.terms for powers in terms}
    few_terms = size > 100 + 20 * len(support)
    if unknowns <= 2 and not few_terms:
        return _dense(system, box)
    lower = divisors(support, math.isqrt(_TAYLOR_ENTRIES // unknowns))
    if lower is not None and max(map(sum, support), default=0) <= _TAYLOR_DEGREE:
        if 3 * len(lower) > 2 * size > 200 and not few_terms:
            return _dense(system, box)
        if any(thin):
            centred = [(fmpq(0), half) for _, half in frame]
            return TaylorModel(_shifted(system, frame), centred, False, lower)
        if len(lower) <= 100 + 20 * len(support):
            return TaylorModel(system.terms, frame, True, lower)
    if size <= _DENSE_SIZE and (all(thin) or not few_terms) and restriction_cost(system, box) < 1:
        return _dense(system, box)
    return MajorantModel(system.terms, frame)


def restriction_cost(system: System, box: Box) -> float:
    """Roughly the time to restrict the dense system to the box, where 1 is too long to repeat."""
    size = len(system) * math.prod(degree + 1 for degree in system.degrees)
    bits = sum(
        degree * max(rational(end).height_bits() for end in side)
        for degree, side in zip(system.degrees, box, strict=True)
    )
    entries = sum(degree * (degree + size / 20) for degree in system.degrees)
    return float(entries * (1 + bits / 1000) / 2e7)


def _dense(system: System, box: Box) -> DenseModel:
    if system.floats is not None and (system.basis, system.domain) == (CHEBYSHEV.name, box):
        coefficients, exponents = scaled_rows(system.floats[None])
        return DenseModel(coefficients, np.zeros(exponents.shape), exponents)
    tensor = system.restrict(box).to_basis(CHEBYSHEV.name).tensor
    rows = [rounded_row(equation.flat) for equation in tensor]
    flat = np.array([[row for row, _ in rows]])
    return DenseModel(
        flat.reshape(1, *tensor.shape),
        SAFE * UNIT * np.abs(flat).sum(axis=2),
        np.array([[exponent for _, exponent in rows]]),
    )


def _shifted(system: System, frame: Frame) -> list[Terms]:
    polynomials = system.polynomials()
    unknowns = polynomials[0].context().gens()
    moved = [x + centre for x, (centre, _) in zip(unknowns, frame, strict=True)]
    return [
        {tuple(map(int, powers)): c for powers, c in polynomial.compose(*moved).to_dict().items()}
        for polynomial in polynomials
    ]
