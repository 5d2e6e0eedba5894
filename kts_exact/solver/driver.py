"""One run: search, settle what it found, and finish exactly what it left."""

from fractions import Fraction
from typing import Any

from kts_exact.algebra.bases import get_basis
from kts_exact.algebra.boxes import Box
from kts_exact.algebra.system import System
from kts_exact.errors import InputError
from kts_exact.solver.budget import Budget
from kts_exact.solver.digits import DEFAULT_DIGITS, checked_digits
from kts_exact.solver.interrupts import interruptible, unless_interrupted
from kts_exact.solver.kantorovich import check_square
from kts_exact.solver.record import Findings, Open, Reason, Step
from kts_exact.solver.result import Evidence, Result
from kts_exact.solver.settle import settle

METHODS = ("fast", "paper")


def solve_system(
    system: System,
    box: Box | None,
    *,
    method: str = "fast",
    basis: str | None = None,
    digits: int = DEFAULT_DIGITS,
    budget: Budget | None = None,
) -> Result:
    """All the zeros of a square system in a box, or over all the reals if the box is None."""
    check_square(system)
    method, digits = checked_method(method), checked_digits(digits)
    basis = system.basis if basis is None else get_basis(basis).name
    budget = budget or Budget()
    if box is None:
        raise InputError("a box is needed")
    with interruptible(budget):
        findings = _search(system, box, method, basis, budget)
        return conclude(
            system, box, findings, method=method, digits=digits, budget=budget, basis=basis
        )


def conclude(
    system: System,
    box: Box,
    findings: Findings,
    *,
    method: str,
    digits: int,
    budget: Budget,
    basis: str | None = None,
) -> Result:
    """The result that follows from a search's findings."""
    settled = settle(system, box, findings, digits, budget)
    stats: dict[str, Any] = {"method": method}
    if method == "paper":
        stats["basis"] = basis or system.basis
    stats |= {"patches": findings.patches, "smallest_width": findings.smallest_width}
    evidence = Evidence(findings, settled.enclosures, settled.left)
    return Result(system.variables, box, settled.roots, (), settled.left, stats, system, evidence)


def checked_method(method: Any) -> str:
    name = method.strip().lower() if isinstance(method, str) else None
    if name is None or name not in METHODS:
        raise InputError(f"unknown method {str(method)[:40]!r}; the methods are fast and paper")
    return name


def _search(system: System, box: Box, method: str, basis: str, budget: Budget) -> Findings:
    def run() -> Findings:
        from kts_exact.solver import paper

        if method == "fast":
            from kts_exact.solver import fast

            if hasattr(fast, "search"):
                return fast.search(system, box, budget)
        return paper.search(system, box, budget, basis)

    return unless_interrupted(budget, run) or _unsearched(box, Reason.INTERRUPTED)


def _unsearched(box: Box, reason: Reason) -> Findings:
    width: Fraction = max(high - low for low, high in box)
    return Findings((), ((box, reason),), (Step(box, Open(reason)),), 0, width)
