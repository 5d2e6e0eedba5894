"""Tables 2 and 3: bounding intervals of polynomials of degree 6, compared exactly."""

import math
import random
from collections import Counter
from functools import cache

from flint import arb, ctx, fmpq, fmpq_mat

from proofs_check import printed, toolkit
from proofs_check.exact.extrema import candidates
from proofs_check.exact.numbers import rational
from proofs_check.output.report import Note, Report, Table

DEGREE = 6
# The paper does not give this number.
LEAST_SQUARES_NODES = 21
SAMPLES = 1000
COUNTS = ("bernstein_tighter", "chebyshev_tighter", "bernstein_exact", "chebyshev_exact")
PAPER = {
    "rand": (1, 999, 2, 13),
    "sin": (963, 37, 965, 0),
    "sin-L": (960, 40, 972, 0),
    "sinw": (436, 564, 330, 0),
    "sinw-L": (998, 2, 999, 658),
}
_STANDARD_ERRORS = 4


def tables_2_and_3(seed: int, samples: int | None) -> Report:
    count, rows = samples or SAMPLES, []
    for kind, figures in PAPER.items():
        generator = random.Random(f"{seed} {kind}")
        tally = Counter(fact for _ in range(count) for fact in compare(polynomial(kind, generator)))
        paper = dict(zip(COUNTS, figures, strict=True))
        differs = any(_far_apart(tally[key], count, paper[key]) for key in COUNTS)
        counts = {key: tally[key] for key in (*COUNTS, "tied")}
        rows.append((kind, counts, paper, differs))

    def table(title: str, keys: tuple[str, ...]) -> Table:
        cells = [
            [kind, *(str(side[key]) for key in keys for side in (counts, paper))]
            for kind, counts, paper, _ in rows
        ]
        columns = ["type", "Bernstein", "(paper)", "Chebyshev", "(paper)"]
        return Table(
            f"{title}, out of {count} (seed {seed}; the paper's out of 1000)", columns, cells
        )

    apart = ", ".join(kind for kind, *_, differs in rows if differs) or "none"
    notes = [
        "The sinw and sinw-L rows are known not to follow from the recipe as printed. Nothing here "
        "is tuned to match them.",
        f"More than {_STANDARD_ERRORS} standard errors from the paper in this run: {apart}.",
        f"Least squares uses {LEAST_SQUARES_NODES} points; the paper gives no number. "
        f"Intervals of equal width: {sum(counts['tied'] for _, counts, *_ in rows)}.",
    ]
    data = [
        {"type": kind, **counts, "paper": paper, "differs": differs}
        for kind, counts, paper, differs in rows
    ]
    return Report(
        [
            table("Table 2: the tighter interval", COUNTS[:2]),
            table("Table 3: an exact end", COUNTS[2:]),
            Note("On Tables 2 and 3", notes),
        ],
        {"tables_2_and_3": {"seed": seed, "samples": count, "rows": data}},
    )


def polynomial(kind: str, generator: random.Random) -> list[fmpq]:
    """Chebyshev coefficients of the exact fit to data that are rounded to doubles."""
    nodes, fit = _fit(LEAST_SQUARES_NODES if kind.endswith("-L") else DEGREE + 1)
    if kind == "rand":
        values = [generator.gauss(0, 1) for _ in nodes]
    else:
        a, b = generator.gauss(0, 1), generator.gauss(0, 1)
        speed = 6 if kind.startswith("sinw") else 1
        with ctx.workprec(96):
            values = [float((arb(a) * speed * x + b).sin()) for x in nodes]
    return list((fit * fmpq_mat(len(nodes), 1, list(map(rational, values)))).entries())


def compare(chebyshev: list[fmpq]) -> list[str]:
    """Which of COUNTS, or "tied", hold for the polynomial with these coefficients on [−1, 1]."""
    degree = len(chebyshev) - 1
    column = fmpq_mat(degree + 1, 1, chebyshev)
    expanded = toolkit.expanded("chebyshev", chebyshev)
    # An end of a bounding interval is rational, and if p reaches it, p has an extremum there.
    reached = [low for low, high in candidates(expanded, (-1, 1), 1) if low == high]
    facts, widths = [], {}
    for basis in ("bernstein", "chebyshev"):
        ends = printed.interval(
            basis, (toolkit.conversion("chebyshev", basis, degree) * column).entries()
        )
        widths[basis] = ends[1] - ends[0]
        if any(end in reached for end in ends):
            facts.append(f"{basis}_exact")
    if widths["bernstein"] == widths["chebyshev"]:
        return [*facts, "tied"]
    return [*facts, f"{min(widths, key=widths.__getitem__)}_tighter"]


@cache
def _fit(count: int) -> tuple[list[fmpq], fmpq_mat]:
    """Evenly spaced nodes, and the matrix of the least-squares fit on them."""
    nodes = [fmpq(2 * j, count - 1) - 1 for j in range(count)]
    values = fmpq_mat([printed.basis_functions("chebyshev", DEGREE, x) for x in nodes])
    return nodes, (values.transpose() * values).solve(values.transpose())


def _far_apart(here: int, count: int, paper: int) -> bool:
    """The usual test of two proportions. It describes a sample and proves nothing."""
    pooled = (here + paper) / (count + SAMPLES)
    error = math.sqrt(pooled * (1 - pooled) * (1 / count + 1 / SAMPLES))
    return abs(here / count - paper / SAMPLES) > _STANDARD_ERRORS * error
