"""`solve_many`: many systems in shared arrays, here or on an executor."""

import contextlib
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from kts_exact.algebra.bases import get_basis
from kts_exact.algebra.system import System
from kts_exact.api import pose
from kts_exact.errors import InputError
from kts_exact.formats.problems import Problem
from kts_exact.solver.arguments import check_square, checked_method, make_budget
from kts_exact.solver.budget import Budget
from kts_exact.solver.digits import DEFAULT_DIGITS, checked_digits
from kts_exact.solver.driver import conclude, solve_system
from kts_exact.solver.fast import search_together
from kts_exact.solver.interrupts import interruptible
from kts_exact.solver.parallel import in_order
from kts_exact.solver.record import Findings, Reason
from kts_exact.solver.result import Result

_LARGEST_CHUNK = 256
_FEWEST_CHUNKS = 32
"""On an executor, chunks shrink until there are this many, so that every worker has some."""


def solve_many(
    systems: Iterable[Any],
    box: Any = None,
    *,
    variables: Any = None,
    method: str = "fast",
    basis: str | None = None,
    digits: int = DEFAULT_DIGITS,
    max_patches: int | None = None,
    timeout: float | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> list[Result | Exception]:
    """`solve` for each item, in order. An item that fails has its exception in its place.

    The box and the other arguments of `solve` hold for each item by itself. `executor` is any
    `concurrent.futures.Executor`, and is left running. `progress` is told the items done and
    their total. After Ctrl-C, the items not reached come back unresolved.
    """
    if isinstance(systems, str | bytes | Mapping | System) or not isinstance(systems, Iterable):
        raise InputError("solve_many takes a list of systems; for one, use solve")
    if progress is not None and not callable(progress):
        raise InputError("progress must be a function of the items done and their total")
    limits = make_budget(max_patches, timeout)
    basis = None if basis is None else get_basis(basis).name
    job = _Job(checked_method(method), basis, checked_digits(digits), limits)
    items = [_posed(item, box, variables) for item in systems]
    problems = [item for item in items if isinstance(item, Problem)]
    size = _LARGEST_CHUNK
    if executor is not None:
        size = max(1, min(size, len(problems) // _FEWEST_CHUNKS))
    chunks = (problems[start : start + size] for start in range(0, len(problems), size))
    solved: list[Result | Exception] = []
    with interruptible(limits), contextlib.closing(in_order(job, chunks, executor)) as outcomes:
        for outcome in outcomes:
            solved += outcome
            if progress is not None:
                progress(len(solved) + len(items) - len(problems), len(items))
            if limits.interrupted:
                break
    results = iter(solved + job(problems[len(solved) :]))
    return [next(results) if isinstance(item, Problem) else item for item in items]


def _posed(item: Any, box: Any, variables: Any) -> Problem | InputError:
    try:
        problem = pose(item, box, variables)
        check_square(problem.system)
    except InputError as error:
        return error
    return problem


@dataclass
class _ItemBudget(Budget):
    """An item's own budget, which also ends when the whole batch is interrupted."""

    batch: Budget | None = None

    def stop_reason(self) -> Reason | None:
        self.interrupted |= self.batch is not None and self.batch.interrupted
        return super().stop_reason()


@dataclass(frozen=True)
class _Job:
    """What is done to each chunk. It pickles, so that any executor can run it."""

    method: str
    basis: str | None
    digits: int
    limits: Budget

    def __call__(self, problems: list[Problem]) -> list[Result | Exception]:
        # A process of a pool gets the terminal's Ctrl-C too, and must outlive it.
        with interruptible(self.limits):
            found = self._shared(problems)
            return [self._solve(problem, found.get(i)) for i, problem in enumerate(problems)]

    def _budget(self) -> Budget:
        return _ItemBudget(self.limits.max_patches, self.limits.timeout, batch=self.limits)

    def _shared(self, problems: list[Problem]) -> dict[int, Findings]:
        boxed = {i: (p.system, p.box) for i, p in enumerate(problems) if p.box is not None}
        if self.method != "fast" or len(boxed) < 2:
            return {}
        try:
            found = search_together(list(boxed.values()), self._budget())
        except InputError:
            # Solved one at a time, the item at fault is the only one to fail.
            return {}
        return {index: found[position] for position, index in enumerate(boxed) if position in found}

    def _solve(self, problem: Problem, findings: Findings | None) -> Result | Exception:
        system, box = problem.system, problem.box
        options: dict[str, Any] = {
            "method": self.method,
            "basis": self.basis,
            "digits": self.digits,
        }
        try:
            if findings is None or box is None:
                return solve_system(system, box, budget=self._budget(), **options)
            return conclude(system, box, findings, budget=self._budget(), **options)
        except Exception as error:
            return error
