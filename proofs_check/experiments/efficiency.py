"""Table 1: patches examined in each basis, against the condition number."""

import random
from fractions import Fraction
from typing import Any

import kts_exact as kts
from proofs_check.exact.numbers import magnitude, outward, rational, rational_ends
from proofs_check.experiments.systems import nearly_singular_system, unit_square_system
from proofs_check.output.report import Note, Report, Table

BASES = ("power", "bernstein", "chebyshev")
# cond(f), and then the patches and the smallest width in each basis.
PAPER = (
    ("3.8e3", (29, "1/8"), (17, "1/16"), (21, "1/8")),
    ("1.3e4", (13, "1/8"), (17, "1/16"), (13, "1/8")),
    ("2.5e5", (49, "1/16"), (21, "1/16"), (45, "1/16")),
    ("1.1e6", (97, "1/32"), (65, "1/32"), (85, "1/32")),
    ("3.9e7", (89, "1/32"), (81, "1/32"), (89, "1/32")),
)
# A degree, and the k of a planted zero whose curves cross at an angle of 10⁻ᵏ, if there is one.
RECIPES = ((2, None), (2, None), (3, None), (3, None), (4, None), (2, 2), (2, 4), (3, 6), (4, 8))


def table_1(seed: int, samples: int | None) -> Report:
    generator = random.Random(seed)
    recipes = [RECIPES[i % len(RECIPES)] for i in range(samples or len(RECIPES))]
    runs = sorted((_measure(generator, *recipe) for recipe in recipes), key=_order)
    rows = [
        [
            f"{float(run['cond'][0]):.1e}".replace("e+0", "e").replace("e+", "e")
            if run["cond"]
            else "∞",
            str(run["degree"]),
            "none"
            if run["planted_angle"] is None
            else f"1e{magnitude(rational(run['planted_angle']))}",
            *(_cell(**run[basis]) for basis in BASES),
        ]
        for run in runs
    ]
    printed = [[cond, *(_cell(*pair) for pair in pairs)] for cond, *pairs in PAPER]
    paper = [
        {
            "cond": Fraction(cond),
            **{
                basis: {"patches": patches, "smallest_width": width}
                for basis, (patches, width) in zip(BASES, pairs, strict=True)
            },
        }
        for cond, *pairs in PAPER
    ]
    parts: list[Table | Note] = [
        Table(
            f"Table 1, on new systems (seed {seed}): patches, and the smallest width",
            ["cond(f)", "degree", "planted angle", *BASES],
            rows,
        ),
        Table("Table 1, as in the paper", ["cond(f)", *BASES], printed),
        Note(
            "On Table 1",
            [
                "The paper's systems are unpublished, so no row here is meant to equal one there.",
                "As in its equation (1), the normal coefficients are those of Tᵢ(u)·Tⱼ(v), and the "
                "square searched is [0, 1]².",
                "cond(f) is rounded from an enclosure, and uses the Chebyshev basis's γ. A planted "
                "angle is that between the two curves at one zero.",
            ],
        ),
    ]
    return Report(parts, {"table_1": {"seed": seed, "rows": runs, "paper": paper}})


def _measure(generator: random.Random, degree: int, exponent: int | None) -> dict[str, Any]:
    angle = None if exponent is None else Fraction(1, 10**exponent)
    if angle is None:
        f = unit_square_system(generator, degree)
    else:
        f = nearly_singular_system(generator, degree, angle)
    condition = kts.condition_number(f)
    cond = outward(rational_ends(condition.cond), 6) if condition.finite else None
    run: dict[str, Any] = {"cond": cond, "degree": degree, "planted_angle": angle}
    for basis in BASES:
        result = kts.solve(f, method="paper", basis=basis)
        run[basis] = {key: result.stats[key] for key in ("patches", "smallest_width")}
        run[basis]["complete"] = result.complete
    return run


def _order(run: dict[str, Any]) -> tuple[bool, Any]:
    return run["cond"] is None, run["cond"] or 0


def _cell(patches: int, smallest_width: Fraction | str, complete: bool = True) -> str:
    width = Fraction(smallest_width)
    text = str(width) if width.denominator < 10**4 else f"2^-{width.denominator.bit_length() - 1}"
    return f"{patches}, {text}{'' if complete else ' (unfinished)'}"
