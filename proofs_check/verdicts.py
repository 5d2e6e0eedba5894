"""What a check is asked, how it records its steps, and what it concludes."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NoReturn, TypeAlias

from flint import fmpq

from proofs_check.exact.numbers import Interval

Witness: TypeAlias = dict[str, Any]


class Verdict(StrEnum):
    PROVED = "proved"
    SAMPLED = "sampled"
    REFUTED = "refuted"
    UNDECIDED = "undecided"


class Ground(StrEnum):
    """What one step rests on."""

    PROOF = "proof"
    INSTANCES = "instances"


@dataclass(frozen=True)
class Case:
    """One run of a check. `constant` stands in for the paper's ξ or θ."""

    degrees: tuple[int, ...]
    constant: fmpq | None = None
    seed: int = 1
    samples: int | None = None


@dataclass(frozen=True)
class Step:
    text: str
    ground: Ground
    holds: bool


class Stopped(Exception):
    """The check ends here: refuted if there is a witness, else undecided."""

    def __init__(self, text: str, witness: Witness | None) -> None:
        super().__init__(text)
        self.witness = witness


@dataclass
class Proof:
    """The record that a check writes. The first step that fails ends the check."""

    degrees: tuple[int, ...]
    steps: list[Step] = field(default_factory=list)
    # Set by a check that shows more, or less, than its claim's usual scope.
    scope: str | None = None
    constant: fmpq | None = None
    paper: Interval | None = None
    sharp: Interval | None = None
    extremal: Witness | None = None
    instances: list[Witness] = field(default_factory=list)

    def step(self, text: str, failures: Iterable[Witness], ground: Ground = Ground.PROOF) -> None:
        """A statement, and all the exact counterexamples to it."""
        witness = next(iter(failures), None)
        self.steps.append(Step(text, ground, witness is None))
        if witness is not None:
            raise Stopped(text, {"step": text, **witness})

    def sample(self, text: str, failures: Iterable[Witness]) -> None:
        """A statement that is tried on instances only."""
        self.step(text, failures, Ground.INSTANCES)

    def require(self, text: str, holds: bool, **witness: Any) -> None:
        """A statement that an exact computation has decided."""
        self.step(text, [] if holds else [witness])

    def require_here(self, text: str, holds: bool, **witness: Any) -> None:
        """A statement that has been decided for one instance."""
        self.sample(text, [] if holds else [witness])

    def close(self, text: str, shown: bool | None) -> None:
        """A statement whose failure to be shown, as by SymPy, does not make it false."""
        if not shown:
            self.give_up(f"it was not shown that {text}")
        self.step(text, [])

    def give_up(self, reason: str) -> NoReturn:
        raise Stopped(reason, None)


@dataclass(frozen=True)
class Outcome:
    id: str
    source: str
    statement: str
    verdict: Verdict
    scope: str
    proof: Proof
    witness: Witness | None = None


def degree_text(degrees: Iterable[int]) -> str:
    return ",".join(map(str, degrees))
