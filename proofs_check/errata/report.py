"""The report of `proofs-check errata`."""

from proofs_check.errata.repairs import REPAIRS
from proofs_check.errata.slips import SLIPS
from proofs_check.output.report import Note, Report, Status, Table


def errata_report() -> Report:
    parts: list[Table | Note] = []
    entries = []
    for kind, errata in (("repair", REPAIRS), ("slip", SLIPS)):
        for name, source, fault, demonstrate in errata:
            shown, evidence = demonstrate()
            title = f"{name} ({kind}, {source}): {'shown' if shown else 'NOT SHOWN'}"
            # The account is written for a computation that came out as expected.
            parts.append(Note(title, [fault, evidence] if shown else [fault]))
            entry = {"id": name, "kind": kind, "source": source, "fault": fault, "shown": shown}
            entries.append({**entry, "evidence": evidence} if shown else entry)
    count = sum(entry["shown"] is True for entry in entries)
    parts.append(Note(f"{count} of {len(entries)} shown"))
    status = Status.HOLDS if count == len(entries) else Status.UNDECIDED
    return Report(parts, {"errata": entries}, status)
