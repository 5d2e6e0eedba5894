"""Bounding polygons against brute force. Small integers make degenerate cases common."""

import itertools
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
from algebra.reference import BASES, lists, points_in, rationals, systems
from flint import arb
from hypothesis import example, given, settings
from hypothesis import strategies as st

from kts_exact import InputError, System, outer_polygon, parse

every_basis = pytest.mark.parametrize("basis", BASES)
plane_points = st.tuples(st.integers(-2, 2), st.integers(-2, 2))
point_lists = st.lists(plane_points, min_size=1, max_size=5)
few = settings(max_examples=15)


def polygon_of(points, basis):
    return System.from_coefficients(list(zip(*points, strict=True)), basis).bounding_polygon()


def cloud_of(points, basis):
    """Points whose convex hull is the polygon, by its definition."""
    if basis == "bernstein":
        return set(points)
    signs = itertools.product((-1, 1), repeat=len(points) - 1)
    return {tuple((np.array([1, *choice]) @ np.array(points)).tolist()) for choice in signs}


def turn(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def in_hull(point, cloud):
    """By Carathéodory's theorem: in a triangle, perhaps a flat one, of the cloud."""
    for corners in itertools.combinations_with_replacement(cloud, 3):
        turns = [turn(corners[i - 1], corners[i], point) for i in range(3)]
        boxed = all(min(x) <= p <= max(x) for p, *x in zip(point, *corners, strict=True))
        if boxed and (min(turns) >= 0 or max(turns) <= 0):
            return True
    return False


def separates(direction, point, cloud):
    return all(np.dot(direction, np.subtract(y, point)) > 0 for y in cloud)


@every_basis
@given(points=point_lists)
@example(points=[(1, 1)])
@example(points=[(1, 1), (1, 1), (1, 1)])
@example(points=[(1, 1), (0, 0), (0, 0)])
@example(points=[(0, 0), (0, 2), (0, -1)])
@example(points=[(0, 0), (2, 0), (-1, 0)])
@example(points=[(0, 0), (1, -1), (-2, 2), (2, -2)])
@example(points=[(0, 0), (1, 0), (2, 0), (0, 1), (0, 2)])
def test_vertices_and_membership(basis, points):
    polygon, cloud = polygon_of(points, basis), cloud_of(points, basis)
    vertices = polygon.vertices
    extreme = [point for point in cloud if not in_hull(point, cloud - {point})]
    assert sorted(vertices) == sorted(extreme)
    if len(vertices) > 2:
        assert all(turn(vertices[i - 2], vertices[i - 1], v) > 0 for i, v in enumerate(vertices))
    assert polygon.box == tuple((min(x), max(x)) for x in zip(*cloud, strict=True))
    for point in itertools.product(*(range(int(a) - 1, int(b) + 2) for a, b in polygon.box)):
        direction = polygon.separating_direction(point)
        assert (point in polygon) == (direction is None)
        assert (
            in_hull(point, extreme) if direction is None else separates(direction, point, extreme)
        )


@pytest.mark.parametrize(("basis", "other"), [("bernstein", "power"), ("power", "bernstein")])
@given(outer=point_lists, inner=st.lists(plane_points, min_size=1, max_size=3))
@example(outer=[(0, 0), (2, 2)], inner=[(1, 1)])
@example(outer=[(0, 0), (2, 2)], inner=[(1, 1), (1, 1)])
@example(outer=[(0, 0), (1, 1)], inner=[(2, 2)])
def test_containment(basis, other, outer, inner):
    expected = all(in_hull(point, cloud_of(outer, basis)) for point in cloud_of(inner, other))
    assert polygon_of(outer, basis).contains(polygon_of(inner, other)) == expected
    assert polygon_of(outer, basis).contains(polygon_of(outer, basis))


def test_a_hair_decides_membership():
    triangle, hair = polygon_of([(0, 0), (3, 0), (0, 7)], "bernstein"), Fraction(1, 10**400)
    assert (1, Fraction(14, 3)) in triangle
    assert (1, Fraction(14, 3) + hair) not in triangle


@every_basis
def test_one_polynomial_gives_an_interval(basis):
    system = System.from_coefficients([[1, -2, 4]], basis)
    low, high = (-2, 4) if basis == "bernstein" else (-5, 7)
    polygon = system.bounding_polygon()
    assert system.bounding_intervals() == ((low, high),)
    assert polygon.vertices == ((low,), (high,))
    assert [x in polygon for x in (low - 1, low, [high], [high + 1])] == [False, True, True, False]
    assert polygon.separating_direction([high + 1]) == (-1,)


@every_basis
@few
@given(data=st.data())
def test_the_polygon_holds_the_values_and_commutes_with_affine_maps(basis, data):
    system = data.draw(systems(basis, equations=2))
    polygon = system.bounding_polygon()
    assert system.evaluate(data.draw(points_in(system.domain))) in polygon
    matrix, offset = data.draw(lists(lists(rationals, 2), 2)), data.draw(lists(rationals, 2))
    image = [tuple(np.dot(matrix, vertex) + offset) for vertex in polygon.vertices]
    mapped = system.affine(matrix, offset).bounding_polygon()
    assert mapped.vertices == polygon_of(image, "bernstein").vertices


@few
@given(system=systems("power", equations=2))
def test_the_chebyshev_polygon_lies_in_the_power_polygon(system):
    assert system.bounding_polygon().contains(system.to_basis("chebyshev").bounding_polygon())


@every_basis
@pytest.mark.parametrize("scale", [1, Fraction(1, 10**400), 10**400], ids=["1", "tiny", "huge"])
def test_directions_in_higher_dimensions_are_proofs(basis, scale):
    generator, found = random.Random(5), 0
    for _ in range(30):
        size = generator.choice([3, 4])
        points = [tuple(generator.randint(-3, 3) for _ in range(size)) for _ in range(4)]
        polygon = polygon_of([(x * scale, *rest) for x, *rest in points], basis)
        cloud = [(Fraction(x) * scale, *rest) for x, *rest in cloud_of(points, basis)]
        assert polygon.separating_direction(cloud[0]) is None
        if (direction := polygon.separating_direction()) is not None:
            assert separates(direction, [0] * size, cloud)
            found += all(low <= 0 <= high for low, high in polygon.box)
    assert found >= 10, "few of the directions needed more than the axes"


def test_membership_is_refused_where_it_is_not_exact():
    polygon = polygon_of([(0, 0, 0), (1, 2, 3)], "bernstein")
    with pytest.raises(InputError, match="one and two dimensions"):
        polygon.contains((0, 0, 0))


@every_basis
@given(points=point_lists, data=st.data())
def test_balls_give_an_outer_polygon(basis, points, data):
    middles = np.array(points, dtype=object).T
    draws = (st.sampled_from([0, 0.125, 1.0]), st.sampled_from([-1, 0, 1]))
    radii, signs = (np.reshape(data.draw(lists(x, middles.size)), middles.shape) for x in draws)
    balls = np.vectorize(arb, otypes=[object])(middles, radii)
    inner = System.from_coefficients(middles + signs * radii, basis).bounding_polygon()
    outer = outer_polygon(balls, basis)
    assert outer.contains(inner)
    slack = 3 * Fraction(float(radii.sum()))
    for (low, high), (start, end) in zip(outer.box, inner.box, strict=True):
        assert start - slack <= low and high <= end + slack


@pytest.mark.parametrize("basis", ["power", "bernstein"])
@pytest.mark.parametrize("count", [1, 2, 3])
def test_polygons_compare_by_value(basis, count):
    system = parse(["x^2 + y", "x*y - 1", "y^2"][:count]).to_basis(basis)
    polygon = system.bounding_polygon()
    assert {pickle.loads(pickle.dumps(polygon))} == {polygon}
    assert polygon != system.restrict((0, 1)).bounding_polygon()
