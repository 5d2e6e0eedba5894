"""The report on a run of checks."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from proofs_check.exact.numbers import Interval, outward
from proofs_check.output.report import Note, Report, Status, Table
from proofs_check.output.text import enclosure_text, exact_text, witness_lines
from proofs_check.verdicts import Ground, Outcome, Proof, Verdict, degree_text

_OVERSHOOT_DIGITS = 4


def claims_report(outcomes: Sequence[Outcome], *, steps: bool) -> Report:
    rows = [[each.id, each.source, each.verdict.value, each.scope] for each in outcomes]
    parts: list[Table | Note] = [Table("Claims", ["claim", "paper", "verdict", "scope"], rows, 3)]
    # Pairs of degrees that share their larger one give the same row for a claim in one unknown.
    distinct = dict.fromkeys(tuple(row) for each in outcomes for row in _constants(each))
    if constants := [list(row) for row in distinct]:
        columns = ["claim", "degree", "paper's", "best", "paper's / best"]
        parts.append(Table("Constants", columns, constants))
    for outcome in outcomes:
        if steps:
            parts.append(_steps(outcome))
        if outcome.witness is not None:
            parts.append(_refutation(outcome, outcome.witness))
    tally = Counter(outcome.verdict for outcome in outcomes)
    parts.append(Note(", ".join(f"{tally[kind]} {kind}" for kind in Verdict if tally[kind])))
    status = Status.UNDECIDED if tally[Verdict.UNDECIDED] else Status.HOLDS
    data = {"claims": list(map(_entry, outcomes))}
    return Report(parts, data, Status.REFUTED if tally[Verdict.REFUTED] else status)


def _overshoot(proof: Proof) -> Interval | None:
    if proof.paper is None or proof.sharp is None:
        return None
    return outward((proof.paper[0] / proof.sharp[1], proof.paper[1] / proof.sharp[0]), 12)


def _constants(outcome: Outcome) -> Iterator[list[str]]:
    proof = outcome.proof
    if proof.paper and proof.sharp and (overshoot := _overshoot(proof)):
        yield [
            outcome.id,
            degree_text(proof.degrees),
            enclosure_text(proof.paper, 7),
            enclosure_text(proof.sharp),
            enclosure_text(overshoot, _OVERSHOOT_DIGITS, fractions=False),
        ]


def _steps(outcome: Outcome) -> Note:
    proof, lines = outcome.proof, []
    for step in proof.steps:
        passed = "proved" if step.ground == Ground.PROOF else "on instances"
        lines.append(f"{passed if step.holds else 'false'}: {step.text}")
    for run in proof.instances:
        lines.append(
            f"{run['basis']} run: {run['patches']} patches, smallest width "
            f"{run['smallest_width']}, theorem's radius {enclosure_text(run['radius'], 2)}"
        )
    if proof.extremal is not None and outcome.witness is None:
        lines += ["the lower bound comes from " + "; ".join(witness_lines(proof.extremal))]
    return Note(f"{outcome.id} at degree {degree_text(proof.degrees)}: {outcome.statement}", lines)


def _refutation(outcome: Outcome, witness: dict[str, Any]) -> Note:
    lines = [f"false: {witness['step']}", *witness_lines(witness)]
    if outcome.proof.constant is not None:
        lines.append(f"constant: {exact_text(outcome.proof.constant)}")
    return Note(
        f"Witness against {outcome.id} at degree {degree_text(outcome.proof.degrees)}", lines
    )


def _entry(outcome: Outcome) -> dict[str, Any]:
    proof = outcome.proof
    entry = {
        "id": outcome.id,
        "verdict": outcome.verdict,
        "scope": outcome.scope,
        "source": outcome.source,
        "statement": outcome.statement,
        "degree": proof.degrees,
        "constant": proof.constant,
        "paper": proof.paper,
        "sharp": proof.sharp,
        "overshoot": _overshoot(proof),
        "extremal": proof.extremal,
        "witness": outcome.witness,
        "runs": proof.instances or None,
        "steps": list(map(asdict, proof.steps)),
    }
    return {key: value for key, value in entry.items() if value is not None}
