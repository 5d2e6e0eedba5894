"""ξ, θ and γ against the paper's formulas as printed, evaluated by mpmath."""

import math
from fractions import Fraction

import pytest
from algebra.reference import BASES
from mpmath import mp

from kts_exact import InputError, LimitError, gamma, theta, xi
from kts_exact.algebra.numbers import fraction

every_basis = pytest.mark.parametrize("basis", BASES)


def printed_xi(basis, n):
    if basis == "bernstein":
        return mp.fsum(
            mp.fprod(mp.mpf(max(n - j, j)) / abs(i - j) for j in range(n + 1) if j != i)
            for i in range(n + 1)
        )
    return mp.sqrt(2) if basis == "chebyshev" else (3 ** (n + 1) - 1) / mp.sqrt(2)


def printed_theta(basis, m, n):
    if basis == "bernstein":
        return printed_xi(basis, m) * printed_xi(basis, n)
    if basis == "chebyshev":
        return mp.mpf(2 * (m + 1) * (n + 1))
    return mp.mpf((m + 1) * (n + 1) * (3 ** (m + 1) - 1) * (3 ** (n + 1) - 1)) / 2


def assert_encloses(interval, reference):
    low, high = interval
    value = fraction(reference)
    error = value / 2**600
    assert low - error <= value <= high + error
    assert high - low < value / 10**30


@every_basis
@pytest.mark.parametrize("degree", [0, 1, 2, 4, 7, 10, 30])
def test_xi(basis, degree):
    with mp.workprec(1000):
        assert_encloses(xi(basis, degree), printed_xi(basis, degree))


@every_basis
@pytest.mark.parametrize("degrees", [(0, 0), (1, 1), (2, 5), (8, 8), (30, 30)])
def test_theta_and_gamma(basis, degrees):
    with mp.workprec(1500):
        value = printed_theta(basis, *degrees)
        assert_encloses(theta(basis, degrees), value)
        assert_encloses(
            gamma(basis, degrees), 1 / (4 * mp.sqrt(value * (4 * value + 1)) - 8 * value)
        )


@every_basis
def test_gamma_stays_above_one_where_doubles_would_round_to_it(basis):
    assert gamma(basis, (200, 200))[0] > 1


@every_basis
def test_theta_is_a_product_over_any_number_of_unknowns(basis):
    product = math.prod(theta(basis, degree)[0] for degree in (1, 2, 3))
    assert abs(theta(basis, [1, 2, 3])[0] / product - 1) < Fraction(1, 10**30)


@pytest.mark.parametrize("function", [xi, theta, gamma])
@pytest.mark.parametrize("degree", [-1, 1.5, "3", None, [], True, [2, -1]])
def test_bad_degrees(function, degree):
    with pytest.raises(InputError, match="whole number"):
        function("power", degree)


def test_a_huge_degree_is_refused():
    with pytest.raises(LimitError):
        theta("bernstein", 10**9)
