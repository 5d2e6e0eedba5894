"""The same laws on every basis and every pair of bases."""

import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from algebra.reference import (
    BASES,
    NATURAL,
    expand,
    intervals,
    lists,
    meaning,
    number,
    points_in,
    rationals,
    ring,
    systems,
)
from flint import arb, ctx, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import iv, mp

from kts_exact import System
from kts_exact.algebra.numbers import ball_ends, fraction

every_basis = pytest.mark.parametrize("basis", BASES)
every_pair = pytest.mark.parametrize(("basis", "other"), list(itertools.product(BASES, BASES)))
few = settings(max_examples=15)


def test_the_reference_does_not_compute_with_flint():
    assert sympy.external.gmpy.GROUND_TYPES == "python"
    assert sympy.QQ.dtype is not fmpq


@pytest.mark.parametrize(
    ("basis", "expected"),
    [
        ("power", [0, 0, 1]),
        ("chebyshev", [Fraction(1, 2), 0, Fraction(1, 2)]),
        ("bernstein", [1, -1, 1]),
    ],
)
def test_x_squared_on_minus_one_to_one(basis, expected):
    assert System.from_terms([{(2,): 1}], "x").to_basis(basis).coefficients.tolist() == [expected]


@every_basis
def test_the_first_axis_goes_with_the_first_unknown(basis):
    system = System.from_coefficients([[[0], [1]]], basis)
    assert system.domain == (NATURAL[basis],) * 2
    assert system.to_sympy() == [sympy.Symbol("x")]


@every_pair
@few
@given(data=st.data())
def test_conversion_keeps_the_polynomials_and_can_be_undone(basis, other, data):
    system = data.draw(systems(basis))
    converted = system.to_basis(other)
    assert converted.basis == other
    assert (converted.domain, converted.degrees) == (system.domain, system.degrees)
    assert meaning(converted) == meaning(system)
    assert converted.to_basis(basis) == system


@every_pair
@few
@given(data=st.data())
def test_restriction_keeps_the_polynomials_and_commutes_with_conversion(basis, other, data):
    system = data.draw(systems(basis))
    box = data.draw(lists(intervals, len(system.variables)))
    restricted = system.restrict(box)
    assert (restricted.basis, restricted.domain) == (basis, tuple(box))
    assert meaning(restricted) == meaning(system)
    assert restricted.to_basis(other) == system.to_basis(other).restrict(box)
    assert restricted.restrict(system.domain) == system


@every_pair
def test_high_degree_on_a_tiny_box(basis, other):
    system = System.from_coefficients([[(-3) ** k % 11 for k in range(25)]], basis)
    box = (Fraction(1, 3), Fraction(1, 3) + Fraction(1, 10**30))
    assert meaning(system.restrict(box).to_basis(other)) == meaning(system)


@every_pair
@few
@given(data=st.data())
def test_products(basis, other, data):
    first = data.draw(systems(basis, data.draw(st.integers(1, 2)), equations=2))
    second = data.draw(systems(other, len(first.variables)))
    product = first.multiply(second)
    assert (product.basis, product.domain) == (basis, first.domain)
    assert list(product.degrees) == np.add(first.degrees, second.degrees).tolist()
    factors = itertools.cycle(meaning(second))
    assert meaning(product) == [f * next(factors) for f in meaning(first)]


@every_basis
@few
@given(data=st.data())
def test_derivatives(basis, data):
    system = data.draw(systems(basis))
    sparse = System.from_sympy(system.to_sympy(), system.variables)
    for axis, x in enumerate(ring(system.variables).gens):
        derivative = system.derivative(axis)
        assert (derivative.basis, derivative.domain) == (basis, system.domain)
        assert meaning(derivative) == [f.diff(x) for f in meaning(system)]
        assert meaning(sparse.derivative(system.variables[axis])) == meaning(derivative)


@every_basis
@few
@given(data=st.data())
def test_affine_maps_and_constants(basis, data):
    system = data.draw(systems(basis))
    matrix = data.draw(st.lists(lists(rationals, len(system)), min_size=1, max_size=3))
    offset = data.draw(lists(rationals, len(matrix)))
    linear = [
        sum(f * number(a) for a, f in zip(row, meaning(system), strict=True)) for row in matrix
    ]
    assert meaning(system.affine(matrix)) == linear
    shifted = [f + number(b) for f, b in zip(linear, offset, strict=True)]
    assert meaning(system.affine(matrix, offset)) == shifted
    assert meaning(system.constant(offset)) == list(map(number, offset))


@every_basis
@few
@given(data=st.data())
def test_elevation(basis, data):
    system = data.draw(systems(basis))
    degrees = tuple(degree + data.draw(st.integers(0, 2)) for degree in system.degrees)
    assert system.elevate(degrees).degrees == degrees
    assert meaning(system.elevate(degrees)) == meaning(system)


@every_basis
def test_equations_of_unequal_degrees_keep_their_meaning(basis):
    arrays = [[[1, 2, 3]], [[4], [5]]]
    apart = [meaning(System.from_coefficients([array], basis))[0] for array in arrays]
    assert meaning(System.from_coefficients(arrays, basis)) == apart


@every_basis
@few
@given(data=st.data())
def test_exact_values_sympy_and_pickle(basis, data):
    system = data.draw(systems(basis))
    point = data.draw(lists(rationals, len(system.variables)))
    expected = [f(*map(number, point)) for f in meaning(system)]
    sparse = System.from_sympy(system.to_sympy(), system.variables)
    assert meaning(sparse) == meaning(system)
    for form in (system, sparse):
        copy = pickle.loads(pickle.dumps(form))
        assert (copy, hash(copy)) == (form, hash(form))
        values = copy.evaluate(dict(zip(system.variables, point, strict=True)))
        assert all(type(value) is Fraction for value in values)
        assert list(map(number, values)) == expected


def _interval(value):
    return iv.mpf(value.numerator) / value.denominator


def _ball(value):
    return arb(fmpq(value.numerator, value.denominator))


@every_basis
@given(data=st.data(), precision=st.integers(2, 80), radius=st.sampled_from([0, 2**-30, 0.5]))
def test_balls_hold_the_values_at_any_precision(basis, data, precision, radius):
    system = data.draw(systems(basis))
    centre = data.draw(lists(st.just(Fraction(0)) | rationals, len(system.variables)))
    point = data.draw(points_in([(x - Fraction(radius), x + Fraction(radius)) for x in centre]))
    exact = system.evaluate(point)
    for form in (system, System.from_terms(system.terms, system.variables)):
        with ctx.workprec(precision):
            balls = form.enclose([_ball(x) + arb(0, radius) for x in centre])
        for ball, value in zip(balls, exact, strict=True):
            low, high = map(fraction, ball_ends(ball))
            assert low <= value <= high


@every_basis
@few
@given(data=st.data())
def test_values_agree_with_interval_arithmetic(basis, data):
    system = data.draw(systems(basis))
    point = data.draw(points_in(system.domain))
    references = expand(system, list(map(_interval, point)), _interval)
    with ctx.workprec(200):
        balls = system.enclose(point)
    for reference, value, ball in zip(references, system.evaluate(point), balls, strict=True):
        low, high = (fraction(mp.make_mpf(end)) for end in reference._mpi_)
        assert low <= value <= high < low + Fraction(1, 10**6)
        assert all(abs(fraction(end) - value) < Fraction(1, 10**40) for end in ball_ends(ball))


def test_equality_sees_every_part():
    system = System.from_coefficients([[1, 2]])
    assert system == System.from_terms([{(0,): 1, (1,): 2}], "x")
    assert system == System.from_coefficients([["1", Fraction(2)]])
    for changed in ({"basis": "chebyshev"}, {"domain": (0, 1)}, {"variables": "t"}):
        assert system != System.from_coefficients([[1, 2]], **changed)
    assert system != System.from_coefficients([[1, 3]])


def test_a_system_shares_no_array_with_its_user():
    given = np.array([[1.0, 2.0]])
    system = System.from_coefficients(given)
    given[0, 0] = system.coefficients[0, 1] = 9
    assert system.coefficients.tolist() == [[1, 2]]
