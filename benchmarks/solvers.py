"""Time kts beside msolve and PHCpack, on one thread, and check that their root counts agree.

    python benchmarks/solvers.py                            everything; about five minutes
    python benchmarks/solvers.py ratios --rows 2,10 3,3 --seeds 1
    python benchmarks/solvers.py ratios classics --peers    kts alone

Times are processor times. For kts they are warm and in-process, from integer arrays (or text) to a
complete Result; the peers are whole processes, and solve over all of ℂⁿ. The tables are Markdown.
Exit status 1 if kts leaves a system unfinished or msolve counts other roots.
"""

import os

# These count only if they are set before NumPy loads.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")

import argparse
import compileall
import json
import multiprocessing
import platform
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import peers
import systems
import timing
from timing import duration

import kts_exact as kts
from kts_exact.formats.problems import problem_from_bytes
from kts_exact.formats.writers import write_problem

# How many times faster than msolve kts should be, by the unknowns and the degree in each.
TARGETS = {"2,3": 3, "2,10": 40, "2,15": 300, "3,3": 25, "4,2": 60}
# msolve would take days at (2, 40), so that row is held against its time at (2, 10).
STAND_INS = {"2,40": "2,10"}
CLASSICS = {"katsura": systems.katsura, "cyclic": systems.cyclic}
CLASSIC_RADIUS = 4
ROWS = {
    "ratios": [*TARGETS, *STAND_INS],
    "classics": ["katsura4", "katsura5", "katsura6", "cyclic5"],
    "large": ["1,1000", "2,100"],
    "certificates": ["2,10"],
}
PEERS = {
    "msolve": (peers.find_msolve, peers.msolve),
    "phcpack": (peers.find_phcpack, peers.phcpack),
}

Table = Iterator[list[Any]]


def arrays_for(row: str, seed: int) -> Any:
    unknowns, degree = map(int, row.split(","))
    return systems.random_arrays(unknowns, degree, seed)


def solve_arrays(arrays: Any) -> kts.Result:
    return kts.solve(kts.System.from_coefficients(arrays, basis="chebyshev"))


def solve_cold(row: str, seed: int) -> tuple[float, float, int, int, bool]:
    seconds, result = timing.once(partial(solve_arrays, arrays_for(row, seed)))
    counts = len(result.roots), result.stats["patches"]
    return seconds, timing.peak_megabytes(), *counts, result.complete


class Tables:
    """Each public method makes one table: its headings, then its rows."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.faults: list[str] = []
        self.remarks: list[str] = []
        self.peers = {name: found for name in options.peers if (found := PEERS[name][0]())}
        self.remarks += [f"{name} is not installed" for name in {*options.peers} - {*self.peers}]
        self._msolve_times: dict[str, list[float]] = {}

    def ratios(self) -> Table:
        ratio = ["msolve / kts: median (least)", "target"] if "msolve" in self.peers else []
        yield ["unknowns, degree", "roots", "kts", *self.peers, *ratio]
        for row in self._rows("ratios"):
            ours, roots = [], []
            theirs: dict[str, list[peers.Answer]] = {name: [] for name in self.peers}
            for seed in self.options.seeds:
                arrays, label = arrays_for(row, seed), f"{row}, seed {seed}"
                seconds, result = timing.warm(partial(solve_arrays, arrays))
                self._require(result.complete, f"{label}: kts did not finish")
                ours.append(seconds)
                roots.append(len(result.roots))
                for name in () if row in STAND_INS else self.peers:
                    theirs[name].append(self._ask(name, result, 1, label))
            cells = [row, ", ".join(map(str, roots)), duration(statistics.median(ours))]
            cells += map(self._median, theirs.values())
            yield cells + (self._ratio(row, ours, theirs["msolve"]) if ratio else [])

    def classics(self) -> Table:
        yield [f"system on [-{CLASSIC_RADIUS}, {CLASSIC_RADIUS}]^n", "roots", "kts", *self.peers]
        for row in self._rows("classics"):
            family = row.rstrip("0123456789")
            equations = CLASSICS[family](int(row.removeprefix(family)))
            box = (-CLASSIC_RADIUS, CLASSIC_RADIUS)
            seconds, result = timing.warm(partial(kts.solve, equations, box))
            self._require(result.complete, f"{row}: kts did not finish")
            theirs = ([self._ask(name, result, CLASSIC_RADIUS, row)] for name in self.peers)
            yield [row, len(result.roots), duration(seconds), *map(self._median, theirs)]

    def large(self) -> Table:
        yield ["unknowns, degree", "roots", "patches", "kts, first call", "peak memory"]
        for row in self._rows("large"):
            # A new process for each, since a peak of memory cannot be reset.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                job = pool.submit(solve_cold, row, self.options.seeds[0])
                seconds, megabytes, roots, patches, complete = job.result()
            self._require(complete, f"{row}: kts did not finish")
            yield [row, roots, patches, duration(seconds), f"{megabytes:.0f} MB"]

    def certificates(self) -> Table:
        yield ["unknowns, degree", "solve", "write", "verify", "size"]
        for row in self._rows("certificates"):
            solving, result = timing.warm(partial(solve_arrays, arrays_for(row, 1)))
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "proof.json")
                writing, _ = timing.once(partial(kts.write_certificate, result, path))
                verifying, verdict = timing.once(partial(kts.verify, path))
                size = f"{path.stat().st_size / 1000:.0f} kB"
            self._require(verdict.accepted, f"{row}: the certificate was rejected")
            yield [row, *map(duration, (solving, writing, verifying)), size]

    def startup(self) -> Table:
        yield ["kts solve on a circle and a parabola", "import numpy, flint, rich.console", "ratio"]
        # As pip does on installing, and has done for the libraries.
        compileall.compile_dir(Path(kts.__file__).parent, quiet=1)
        solve = ["-m", "kts_exact", "solve", "x^2 + y^2 - 1", "y = x^2", "--box=-1:1"]
        commands = (
            [sys.executable, *solve],
            [sys.executable, "-c", "import numpy, flint, rich.console"],
        )
        rounds = [list(map(timing.process, commands)) for _ in range(15)]
        ours, floor = map(statistics.median, zip(*rounds, strict=True))
        yield [duration(ours), duration(floor), f"{ours / floor:.2f} (target: at most 2)"]

    def reading(self) -> Table:
        yield ["format", "size", "time", "ten times the terms", "time", "ratio of times"]
        # 2 × 50² terms, and 2 × 158², which is ten times as many.
        pairs = zip(*(_files(degree).items() for degree in (49, 157)), strict=True)
        for (name, small), (_, large) in pairs:
            first, second = (
                timing.warm(partial(problem_from_bytes, data, name))[0] for data in (small, large)
            )
            sizes = [f"{len(data) / 1000:.0f} kB" for data in (small, large)]
            ratio = f"{second / first:.1f}"
            yield [name, sizes[0], duration(first), sizes[1], duration(second), ratio]

    def _rows(self, table: str) -> list[str]:
        given = self.options.rows or ()
        fitting = [row for row in given if row[0].isalpha() == (table == "classics")]
        return fitting if given else ROWS[table]

    def _require(self, condition: bool, fault: str) -> None:
        if not condition:
            self.faults.append(fault)

    def _ask(self, name: str, result: kts.Result, radius: int, label: str) -> peers.Answer:
        answer = PEERS[name][1](self.peers[name], result.system, radius, self.options.timeout)
        if not answer.counts:
            self.remarks.append(f"{label}: {name} was stopped, so its count is not compared")
        elif len(result.roots) not in answer.counts:
            remark = f"{label}: kts has {len(result.roots)} roots and {name} {answer.counts.start}"
            (self.faults if name == "msolve" else self.remarks).append(remark)
        return answer

    def _median(self, answers: list[peers.Answer]) -> str:
        if not answers:
            return ""
        stopped = "over " * any(not answer.counts for answer in answers)
        return stopped + duration(statistics.median(answer.seconds for answer in answers))

    def _ratio(self, row: str, ours: list[float], answers: list[peers.Answer]) -> list[str]:
        self._msolve_times[row] = [answer.seconds for answer in answers]
        theirs = self._msolve_times.get(STAND_INS.get(row, row))
        if not theirs:
            return ["", ""]
        ratios = [other / own for own, other in zip(ours, theirs, strict=True)]
        median, target = statistics.median(ratios), 1 if row in STAND_INS else TARGETS.get(row)
        against = f", against msolve at {STAND_INS[row]}" if row in STAND_INS else ""
        verdict = f"{target}: {'met' if median >= target else 'MISSED'}" if target else ""
        return [f"{median:.1f} ({min(ratios):.1f}){against}", verdict]


def _files(degree: int) -> dict[str, bytes]:
    """One system of two dense polynomials, in each text format."""
    arrays = systems.random_arrays(2, degree, 1)
    system = kts.System.from_terms([dict(np.ndenumerate(array)) for array in arrays], "x y")
    names = ("text", "json", "msolve", "phcpack")
    files = {name: write_problem(system, None, name).encode() for name in names}
    files["json coefficients"] = json.dumps(
        {"basis": "power", "coefficients": arrays.tolist()}
    ).encode()
    return files


def main() -> int:
    tables: dict[str, Callable[[Tables], Table]] = {
        name: method for name, method in vars(Tables).items() if not name.startswith("_")
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=", ".join(tables))
    parser.add_argument("--rows", nargs="+", help="UNKNOWNS,DEGREE, or katsuraN or cyclicN")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS))
    parser.add_argument("--timeout", type=float, default=300, help="seconds for one run of a peer")
    options = parser.parse_args()
    if unknown := set(options.tables) - set(tables):
        parser.error(f"there is no table {unknown.pop()!r}")
    run = Tables(options)
    print(f"{platform.platform()}, Python {platform.python_version()}, NumPy {np.__version__}")
    for name in options.tables or tables:
        print(f"\n### {name}\n")
        for index, cells in enumerate(tables[name](run)):
            print("|", " | ".join(map(str, cells)), "|", flush=True)
            if index == 0:
                print("|---" * len(cells) + "|")
    print("", *run.remarks, *(f"FAULT: {fault}" for fault in run.faults), sep="\n")
    return bool(run.faults)


if __name__ == "__main__":
    sys.exit(main())
