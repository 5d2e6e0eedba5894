"""Systems whose zeros are all known, and exact checks of what the solver says about them."""

import itertools
import math
from fractions import Fraction

from flint import fmpq_mpoly_ctx
from hypothesis import strategies as st

from kts_exact import System
from kts_exact.algebra.boxes import contains, intersection, meet
from kts_exact.algebra.numbers import fraction, rational
from kts_exact.solver.record import Ball, Rule

BASES = ["power", "bernstein", "chebyshev"]
HALF = Fraction(1, 2)


@st.composite
def planted_problems(draw, unknowns=(1, 2, 3), repeated=True):
    """A system, a box and {zero: multiplicity} for all its real zeros.

    Equation i is a product of (xᵢ + q(earlier unknowns) − value), plus a multiple of the last.
    The values fall on split lines, on the boundary and very close to each other on purpose.
    """
    count = draw(st.sampled_from(unknowns))
    gens = fmpq_mpoly_ctx.get(("x", count), "lex").gens()
    values = st.builds(
        lambda top, bottom, nudge: Fraction(top, bottom) + nudge,
        st.integers(-4, 4),
        st.sampled_from([3, 4, 4, 7]),
        st.sampled_from([0, 0, 0, 0, Fraction(1, 10**4), Fraction(-1, 10**40)]),
    )
    equations, zeros = [], {(): 1}
    for axis, unknown in enumerate(gens):
        levels = draw(st.lists(values, min_size=1, max_size=5 - count, unique=not repeated))
        slope, bend = (draw(st.sampled_from([0, 0, HALF, -1])) if axis else 0 for _ in range(2))
        before = gens[axis - 1]
        shift = rational(slope) * before + rational(bend) * before**2
        product = math.prod(unknown + shift - rational(level) for level in levels)
        equations.append(product + draw(st.integers(-2, 2)) * equations[-1] if axis else product)
        zeros = {
            (*zero, level - sum(slope * x + bend * x * x for x in zero[-1:])): times
            * levels.count(level)
            for zero, times in zeros.items()
            for level in levels
        }
    sides = st.sampled_from([(-1, 1), (0, 1), (Fraction(-2, 3), Fraction(3, 4)), (-3, 2)])
    box = tuple(tuple(map(Fraction, draw(sides))) for _ in gens)
    return System.from_terms([e.to_dict() for e in equations], list("xyz"[:count])), box, zeros


def holds(box, point):
    return all(low <= x <= high for (low, high), x in zip(box, point, strict=True))


def assert_sound(result, zeros):
    """The contract, against the full list of zeros."""
    inside = [zero for zero in zeros if holds(result.box, zero)]
    for root in result.roots:
        [zero] = [zero for zero in zeros if holds(root.box, zero)]
        assert contains(result.box, root.box)
        assert (root.simple, root.multiplicity) == (zeros[zero] == 1, zeros[zero])
    for group in result.roots, result.unresolved:
        assert not any(meet(a.box, b.box) for a, b in itertools.combinations(group, 2))
    assert all(contains(result.box, region.box) for region in result.unresolved)
    assert all(any(holds(r.box, z) for r in result.roots + result.unresolved) for z in inside)
    assert not result.continua
    assert result.complete == (not result.unresolved)


def assert_evidence(result):
    """Every ball holds by its own rule, and every ball of the search is accounted for."""
    evidence = result._evidence
    for ball, enclosure in zip(evidence.findings.balls, evidence.enclosures, strict=True):
        assert ball_holds(result.system, ball)
        assert contains(ball.outer_box, enclosure.box)
        if isinstance(getattr(enclosure, "ball", None), Ball):
            assert ball_holds(result.system, enclosure.ball)
        if evidence.finishing is None and meet(enclosure.box, result.box):
            part = intersection(enclosure.box, result.box)
            assert any(root._locator is enclosure for root in result.roots) or any(
                contains(region.box, part) for region in evidence.left
            )


def ball_holds(system, ball):
    """The claim in `Ball`'s docstring, from exact algebra alone."""
    axes = range(len(ball.centre))
    g = system.affine(ball.matrix)
    eta = max(map(abs, g.evaluate(ball.centre)))
    slopes = [g.derivative(j).evaluate(ball.centre) for j in axes]
    delta = max(sum(abs((i == j) - slopes[j][i] * ball.scales[j]) for j in axes) for i in axes)
    totals = [0] * len(axes)
    for j, k in itertools.product(axes, repeat=2):
        for i, size in enumerate(_magnitudes(g.derivative(j).derivative(k), ball)):
            totals[i] += size * ball.scales[j] * ball.scales[k]
    return 0 < ball.inner <= ball.outer and all(
        max(totals) * t * t / 2 - (1 - delta) * t + eta < 0 for t in (ball.inner, ball.outer)
    )


def _magnitudes(system, ball):
    if ball.rule is not Rule.MAJORANT:
        local = system.restrict(ball.outer_box).to_basis(ball.rule.value)
        return [max(-low, high) for low, high in local.bounding_intervals()]
    radii = [ball.outer * scale for scale in ball.scales]
    near = [abs(x) for x in ball.centre]
    far = [x + radius for x, radius in zip(near, radii, strict=True)]
    sizes = System.from_terms(
        [{powers: abs(c) for powers, c in terms.items()} for terms in system.terms],
        system.variables,
    )
    parts = [map(abs, system.evaluate(ball.centre)), sizes.evaluate(far)]
    parts.append([-size for size in sizes.evaluate(near)])
    for axis, radius in enumerate(radii):
        parts.append([radius * abs(x) for x in system.derivative(axis).evaluate(ball.centre)])
        parts.append([-radius * x for x in sizes.derivative(axis).evaluate(near)])
    return [fraction(sum(column)) for column in zip(*parts, strict=True)]
