"""The benchmark script runs and counts roots rightly. Its times are not judged here."""

import runpy
import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).parent.parent / "benchmarks"


def test_small_rows_run():
    words = ["ratios", "classics", "certificates", "--rows", "2,3", "katsura4", "--seeds", "1"]
    command = [sys.executable, FOLDER / "solvers.py", *words, "--peers", "msolve"]
    outcome = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert outcome.returncode == 0, outcome.stdout + outcome.stderr
    assert "| 2,3 | 5 |" in outcome.stdout
    assert "| katsura4 | 6 |" in outcome.stdout


def test_a_root_that_msolve_leaves_across_the_boundary_may_count_or_not(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    counts = runpy.run_path(FOLDER / "peers.py")["_msolve_counts"]
    inside, across, outside = "[-3 / 2^2, -1 / 2^1]", "[3 / 2^2, 5 / 2^2]", "[2, 2]"
    roots = ", ".join(f"[{inside}, {side}]" for side in (inside, across, outside))
    assert counts(f"[0, [1,\n[{roots}]\n]]:", 2, 1) == range(1, 3)
