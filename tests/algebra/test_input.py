"""Numbers, arrays and boxes are taken exactly, or refused by name."""

from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb, fmpq, fmpz
from hypothesis import given
from hypothesis import strategies as st

from kts_exact import InputError, LimitError, System, outer_polygon
from kts_exact.algebra.boxes import make_box
from kts_exact.algebra.numbers import binary_exponent, fraction

LINE = System.from_coefficients([[1, 2]])
PLANE = System.from_coefficients([[[1, 2], [3, 4]], [[5, 6], [7, 8]]])


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (-7, -7),
        (Fraction(-2, 6), Fraction(-1, 3)),
        ("0.1", Fraction(1, 10)),
        ("-1e-40", Fraction(-1, 10**40)),
        ("2/6", Fraction(1, 3)),
        (Decimal("0.1"), Fraction(1, 10)),
        (Decimal("-12E+30"), -12 * 10**30),
        (0.1, Fraction(3602879701896397, 2**55)),
        (5e-324, Fraction(1, 2**1074)),
        (np.float32(0.1), Fraction(13421773, 2**27)),
        (np.float16(0.1), Fraction(819, 2**13)),
        (np.int64(2**63 - 1), 2**63 - 1),
        (np.uint64(2**64 - 1), 2**64 - 1),
        (mpmath.mpf(0), 0),
        (mpmath.mpf((-(2**52) - 1, -2000)), Fraction(-(2**52) - 1, 2**2000)),
        (sympy.Rational(-2, 3), Fraction(-2, 3)),
        (sympy.Float(0.1), Fraction(0.1)),
        (fmpz(5), 5),
        (fmpq(5, 3), Fraction(5, 3)),
    ],
    ids=lambda value: type(value).__name__,
)
def test_numbers_are_exact(given, expected):
    value = System.from_coefficients([[given, 1]]).coefficients[0, 0]
    assert (type(value), value, hash(value)) == (Fraction, expected, hash(expected))


@given(st.floats(allow_nan=False, allow_infinity=False).filter(bool))
def test_any_float_is_its_binary_value(value):
    assert fraction(value) == Fraction(value)
    exponent = binary_exponent(Fraction(value))
    assert Fraction(2) ** (exponent - 1) < abs(Fraction(value)) < Fraction(2) ** (exponent + 1)


@pytest.mark.parametrize(
    "arrays",
    [
        [[2**53 + 1, 0.5]],
        [[2**53 + 1, 1]],
        [np.array([2**53 + 1, 1])],
        [np.array([2**53 + 1, 1]), np.array([0.5, 1.0])],
        np.array([[2**53 + 1, 1]], dtype=np.uint64),
    ],
)
def test_a_large_integer_never_passes_through_a_float(arrays):
    assert System.from_coefficients(arrays).coefficients[0, 0] == 2**53 + 1


def test_long_doubles_keep_their_extra_bits():
    extended = np.finfo(np.longdouble)
    system = System.from_coefficients(np.array([[1 + extended.eps, 1]], dtype=np.longdouble))
    assert system.coefficients[0, 0] == 1 + Fraction(1, 2**extended.nmant)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (float("nan"), "finite"),
        (-float("inf"), "finite"),
        (np.float32("inf"), "finite"),
        (Decimal("NaN"), "finite"),
        (mpmath.mpf("nan"), "finite"),
        (mpmath.inf, "finite"),
        ("1 2", "number"),
        ("1/0", "zero"),
        (True, "truth value"),
        (1j, "complex"),
        (mpmath.mpc(1, 0), "complex"),
        (mpmath.pi, "not a rational"),
        (sympy.sqrt(2), "not a rational"),
        (arb(1, 1), "not a rational"),
        (np.timedelta64(3, "s"), "not a rational"),
        (None, "not a rational"),
        (Decimal("1e999999999"), "digits"),
        (mpmath.mpf((1, 10**12)), "digits"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_other_values_are_refused(value, cause):
    with pytest.raises(InputError, match=cause):
        System.from_coefficients([[value, 1]])


@pytest.mark.parametrize(
    "box",
    [
        (0, "0.5"),
        [(0, 0.5), ("0", "1/2")],
        {"y": (0, 0.5), sympy.Symbol("x"): [0, 0.5]},
        np.array([[0, 0.5], [0, 0.5]]),
    ],
)
def test_ways_to_give_a_box(box):
    assert make_box(box, "xy") == ((0, Fraction(1, 2)),) * 2


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: System.from_coefficients([]), "no equations"),
        (lambda: System.from_coefficients(3), "one array for each"),
        (lambda: System.from_coefficients([1, 2]), "array of coefficients"),
        (lambda: System.from_coefficients([[]]), "array of coefficients"),
        (lambda: System.from_coefficients([[[1, 2], [3]]]), "differ in length"),
        (lambda: System.from_coefficients([[1], [[1]]]), "number of axes"),
        (lambda: System.from_coefficients(np.array([[1, np.nan]])), "finite"),
        (lambda: System.from_coefficients(np.array([[1, 1j]])), "complex"),
        (lambda: System.from_coefficients(np.ma.array([[1, 2]], mask=[[0, 1]])), "masked"),
        (lambda: System.from_coefficients([[1]], "legendre"), "unknown basis"),
        (lambda: System.from_coefficients([[1]], variables="x y"), "2 unknowns"),
        (lambda: System.from_terms([], "x"), "no equations"),
        (lambda: System.from_terms(3, "x"), "exponents"),
        (lambda: System.from_terms([{(-1,): 1}], "x"), "exponents"),
        (lambda: System.from_terms([{(1.5,): 1}], "x"), "exponents"),
        (lambda: System.from_terms([{(float("inf"),): 1}], "x"), "exponents"),
        (lambda: System.from_terms([{"x": 1}], "x"), "exponents"),
        (lambda: System.from_terms([{2: 1}], "x"), "exponents"),
        (lambda: System.from_terms([{(1, 1): 1}], "x"), "exponents"),
        (lambda: PLANE.restrict((1, 0)), "reversed"),
        (lambda: PLANE.restrict((1, 1)), "empty"),
        (lambda: PLANE.restrict((0, float("inf"))), "range of x.*finite"),
        (lambda: PLANE.restrict([(0, 1)]), "1 ranges for 2"),
        (lambda: PLANE.restrict([(0, 1), (0, 1, 2)]), "range of y.*pair"),
        (lambda: PLANE.restrict({"x": (0, 1)}), "no range for y"),
        (lambda: PLANE.restrict({"x": (0, 1), "z": (0, 1)}), "names z"),
        (lambda: PLANE.restrict({0, 1}), "a box is"),
        (lambda: PLANE.restrict("01"), "a box is"),
        (lambda: PLANE.derivative(2), "not one of the unknowns"),
        (lambda: PLANE.derivative("z"), "not one of the unknowns"),
        (lambda: PLANE.evaluate([1]), "2 coordinates"),
        (lambda: PLANE.evaluate({1, 2}), "2 coordinates"),
        (lambda: PLANE.evaluate(b"12"), "2 coordinates"),
        (lambda: PLANE.evaluate(np.array(1.0)), "2 coordinates"),
        (lambda: PLANE.elevate([0, 5]), "at least"),
        (lambda: PLANE.elevate(3), "at least"),
        (lambda: PLANE.affine([[1, 2, 3]]), "rows of 2"),
        (lambda: PLANE.affine([np.eye(2), np.ones((2, 3))]), "rows of 2"),
        (lambda: PLANE.affine(np.eye(2), 5), "offset needs 2"),
        (lambda: PLANE.affine(np.eye(2), "12"), "offset needs 2"),
        (lambda: PLANE.constant([]), "at least one"),
        (lambda: PLANE.multiply(LINE), "same unknowns"),
        (lambda: PLANE.multiply(2), "same unknowns"),
        (lambda: PLANE.bounding_polygon().contains(3), "2 coordinates"),
        (lambda: PLANE.bounding_polygon().contains("12"), "2 coordinates"),
        (lambda: PLANE.bounding_polygon().contains(None), "not a rational"),
        (lambda: PLANE.bounding_polygon().contains(LINE.bounding_polygon()), "dimension"),
        (lambda: outer_polygon([[arb("nan"), 1]], "power"), "not finite"),
        (lambda: outer_polygon([np.eye(2), np.ones((2, 3))], "power"), "one shape"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: System.from_terms([{(10**9,): 1}], "x"),
        lambda: System.from_terms([{(1000, 1000, 1000): 1}], "x y z").to_basis("chebyshev"),
        lambda: System.from_coefficients([np.broadcast_to(1.0, (4000, 4000, 4000))]),
        lambda: LINE.elevate([10**9]),
        lambda: outer_polygon([[arb((1, 10**12)), 1]], "power"),
        lambda: outer_polygon([[arb(1, (1, -(10**12))), 1]], "power"),
        lambda: outer_polygon([[arb(0, 1), 1]] * 40, "bernstein"),
    ],
)
def test_what_would_exhaust_memory_is_refused(call):
    with pytest.raises(LimitError):
        call()


@pytest.mark.parametrize("kind", [np.poly1d, np.polynomial.Chebyshev, np.polynomial.Polynomial])
def test_a_polynomial_object_is_not_taken_for_its_coefficients(kind):
    with pytest.raises(InputError, match="lowest degree first"):
        System.from_coefficients([kind([1, 0, -2])])
