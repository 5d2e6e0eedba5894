"""Random degenerate systems, solved by us and by Z3, which shares no code with FLINT.

    python tests/differential.py COUNT [FIRST_SEED]

Every answer's certificate is verified too. Z3 has a fixed time for each question. Where it gives
up, msolve (from the `benchmark` extra) is asked for the real zeros instead.
"""

import random
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections import Counter
from fractions import Fraction
from pathlib import Path

import z3
from flint import fmpq, fmpq_mpoly_ctx

import kts_exact as kts
from kts_exact.algebra.boxes import meet
from kts_exact.certificates.writer import certificate
from kts_exact.formats.writers import write_problem

X, Y = fmpq_mpoly_ctx.get(("x", "y"), "lex").gens()
Z3_MILLISECONDS = 2_000
# Z3 is not waited for when msolve can answer in its place.
IMPATIENT_MILLISECONDS = 200
MSOLVE = shutil.which("msolve", path=Path(sysconfig.get_path("platlib"), "sage_wheels", "bin"))
HARMLESS = {"Z3 agrees", "msolve agrees", "no second opinion"}


class GaveUp(Exception):
    pass


def polynomial(rng, degree):
    terms = [X**i * Y**j for i in range(degree + 1) for j in range(degree + 1 - i)]
    leading = 4 * rng.choice([X, Y]) ** degree
    return sum(rng.randint(-3, 3) * term for term in terms) + leading


def small(rng):
    return fmpq(rng.randint(-4, 4), rng.choice([2, 3, 4]))


def nudge(rng):
    return rng.choice([0, 0, 1, -1]) * fmpq(1, 10 ** rng.choice([8, 30, 60]))


def through(rng, degree, x, y):
    p = polynomial(rng, degree)
    return p - p(x, y)


def tangency(rng, box):
    f = through(rng, rng.randint(2, 3), small(rng), small(rng))
    contact = polynomial(rng, 1) ** rng.choice([2, 2, 3])
    return f, f * rng.randint(1, 3) + contact * polynomial(rng, rng.randint(0, 1)) + nudge(rng)


def singular_point(rng, box):
    x, y = small(rng), small(rng)
    f, g, h = (through(rng, rng.randint(1, 2), x, y) for _ in range(3))
    return f * g + (X - x) ** 3, h ** rng.randint(1, 2) + rng.randint(0, 1) * (Y - y) ** 3


def boundary(rng, box):
    axis = rng.randint(0, 1)
    edge = (X, Y)[axis] - rng.choice(box[axis]) + nudge(rng)
    f = through(rng, 2, rng.choice(box[0]), rng.choice([*box[1], small(rng)]))
    return f, f * polynomial(rng, 1) + edge ** rng.randint(1, 2) * polynomial(rng, 1)


def grid(rng, box):
    f, g = ((v - small(rng)) ** rng.randint(1, 2) * (2 * v**2 - rng.randint(0, 2)) for v in (X, Y))
    return f + rng.randint(0, 1) * g, g


def factor(rng, box):
    x, y = X - rng.choice([*box[0], small(rng)]), Y - rng.choice([*box[1], small(rng)])
    return rng.choice(
        [
            x + rng.randint(-1, 1) * y + nudge(rng),
            y**2 + x**2 + nudge(rng),
            y**2 + (2 * X**2 - 1) ** 2,
            y**2 - x**2 * (rng.choice([1, -1]) * x - 1),
            y**2 - rng.choice([1, -1]) * x**3,
            y + rng.choice([1, -1]) * x**2 + nudge(rng),
            x * y - small(rng),
            2 * X**2 - 1,
            polynomial(rng, 2),
        ]
    )


def common_factor(rng, box):
    h = factor(rng, box) * (factor(rng, box) if rng.random() < 0.3 else 1)
    cofactors = [through(rng, rng.randint(1, 2), box[0][0], small(rng)) for _ in range(2)]
    return h * cofactors[0], h * rng.choice([cofactors[1], cofactors[1], 1, 0])


def one_unknown(rng, box):
    parts = [X - rng.choice(box[0]) + nudge(rng), X**2 - abs(small(rng)), X**2 + nudge(rng)]
    first, second = rng.sample(parts, 2)
    return (first ** rng.randint(1, 3) * second ** rng.randint(1, 2),)


FAMILIES = [tangency, singular_point, boundary, grid, common_factor, common_factor, one_unknown]


def problem(seed):
    """The family's name, the equations, their unknowns and the box, which may be None."""
    rng = random.Random(seed)
    family = FAMILIES[seed % len(FAMILIES)]
    box = [(fmpq(rng.randint(-4, 0), 2), fmpq(rng.randint(1, 6), 3)) for _ in range(2)]
    equations = [str(p) for p in family(rng, box)]
    sides = [tuple(map(str, side)) for side in box[: len(equations)]]
    names = ["x", "y"][: len(equations)]
    return family.__name__, equations, names, None if rng.random() < 0.15 else sides


class Oracle:
    def __init__(self, names, milliseconds):
        self.milliseconds = milliseconds
        self.names, self.unknowns = names, [z3.Real(name) for name in names]

    def expression(self, terms):
        parts = [
            z3.Product(
                z3.RealVal(str(c)),
                *(v for v, k in zip(self.unknowns, powers, strict=True) for _ in range(k)),
            )
            for powers, c in terms.items()
        ]
        return z3.Sum(z3.RealVal(0), *parts)

    def expressions(self, system):
        return [self.expression(terms) for terms in system.terms]

    def within(self, box, strictly=False):
        pairs = [
            pair
            for v, (low, high) in zip(self.unknowns, box, strict=True)
            for pair in ((z3.RealVal(str(low)), v), (v, z3.RealVal(str(high))))
        ]
        return z3.And([a < b if strictly else a <= b for a, b in pairs])

    def model(self, *constraints):
        # Which order of the unknowns is quick varies from system to system.
        for reorder in (True, False):
            solver = z3.With("qfnra-nlsat", reorder=reorder).solver()
            solver.set("timeout", self.milliseconds)
            solver.add(*constraints)
            if (answer := solver.check()) != z3.unknown:
                return solver.model() if answer == z3.sat else None
        raise GaveUp

    def infinite(self, continuum):
        """A smooth point inside the box, or a whole side of it."""
        h = kts.parse([continuum.factor], self.names)
        slopes = [self.expressions(h.derivative(name))[0] != 0 for name in self.names]
        zero = self.expressions(h)[0] == 0
        if self.model(zero, z3.Or(slopes), self.within(continuum.box, strictly=True)) is not None:
            return True
        sides = zip(self.unknowns, continuum.box, strict=True)
        edges = [v == z3.RealVal(str(end)) for v, side in sides for end in side]
        return any(self.model(edge, z3.Not(zero)) is None for edge in edges)


def disagreement(result, box, milliseconds=Z3_MILLISECONDS):
    """What Z3 finds wrong with a result, or None."""
    oracle = Oracle(list(result.variables), milliseconds)
    vanish = z3.And([f == 0 for f in oracle.expressions(result.system)])
    wanted = z3.And(vanish, True if box is None else oracle.within(box))
    columns = [oracle.expressions(result.system.derivative(name)) for name in oracle.names]
    jacobian = (
        columns[0][0] * columns[1][1] - columns[0][1] * columns[1][0] if columns[1:] else None
    )
    jacobian = columns[0][0] if jacobian is None else jacobian
    explained = [oracle.within(root.box) for root in result.roots]
    for root, place in zip(result.roots, explained, strict=True):
        if (model := oracle.model(wanted, place)) is None:
            return "a root's box holds no zero"
        other = z3.Or([v != model.eval(v, model_completion=True) for v in oracle.unknowns])
        if oracle.model(vanish, place, other) is not None:
            return "a root's box holds two zeros"
        if oracle.model(vanish, place, jacobian == 0 if root.simple else jacobian != 0) is not None:
            return "simple is wrong"
    for continuum in result.continua:
        zero = oracle.expressions(kts.parse([continuum.factor], oracle.names))[0] == 0
        if oracle.model(zero, z3.Not(vanish)) is not None or not oracle.infinite(continuum):
            return "a continuum is false"
        explained.append(
            zero if continuum.unbounded else z3.And(zero, oracle.within(continuum.box))
        )
    if oracle.model(wanted, z3.Not(z3.Or(explained))) is not None:
        return "a zero is lost"
    return None


def msolve_zeros(system):
    """Boxes of 1024 bits around all the real zeros, if the complex ones are finitely many."""
    if MSOLVE is None:
        raise GaveUp
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in"), Path(folder, "out")
        source.write_text(write_problem(system, None, "msolve"))
        command = [MSOLVE, "-p", "1024", "-f", source, "-o", target]
        subprocess.run(command, check=True, capture_output=True, timeout=60)
        output = target.read_text()
    if not output.startswith("[0,"):
        raise GaveUp
    number = r"(-?\d+)(?: ?/ ?(\d+)(?:\^(\d+))?)?"
    found = re.findall(rf"\[{number},\s*{number}\]", output)
    sides = [
        [Fraction(int(top), int(base or 1) ** int(power or 1)) for top, base, power in ends]
        for ends in ((side[:3], side[3:]) for side in found)
    ]
    return [sides[i : i + len(system)] for i in range(0, len(sides), len(system))]


def matches_msolve(result, box):
    """A box of msolve's that meets the boundary counts as a zero on it."""
    zeros = [zero for zero in msolve_zeros(result.system) if box is None or meet(zero, box)]
    table = [[meet(zero, root.box) for zero in zeros] for root in result.roots]
    lines = [*table, *zip(*table, strict=True)]
    return not result.continua and len(zeros) == len(table) and all(sum(x) == 1 for x in lines)


def compare(seed):
    """One of `HARMLESS`, or the fault; and the result."""
    family, equations, names, box = problem(seed)
    result = kts.solve(equations, box, variables=names)
    if result.unresolved:
        return "unresolved", result
    if not (verdict := kts.verify(certificate(result))).accepted:
        return f"certificate rejected: {verdict.reason}", result
    exact_box = box and [tuple(map(Fraction, side)) for side in box]
    wait = IMPATIENT_MILLISECONDS if MSOLVE and family != "common_factor" else Z3_MILLISECONDS
    try:
        return disagreement(result, exact_box, wait) or "Z3 agrees", result
    except GaveUp:
        pass
    try:
        return "msolve agrees" if matches_msolve(result, exact_box) else "msolve differs", result
    except GaveUp:
        return "no second opinion", result


def main(count, first=0):
    outcomes, found = Counter(), Counter()
    for seed in range(first, first + count):
        outcome, result = compare(seed)
        outcomes[outcome] += 1
        found["roots"] += len(result.roots)
        found["singular"] += sum(not root.simple for root in result.roots)
        found["continua"] += len(result.continua)
        if not outcome.endswith("agrees"):
            print(seed, outcome, problem(seed), flush=True)
        if outcomes.total() % 100 == 0 or outcomes.total() == count:
            print(f"after {outcomes.total()}:", dict(outcomes), dict(found), flush=True)
    return int(bool(outcomes.keys() - HARMLESS))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
