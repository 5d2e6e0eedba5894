import io
import json
import sys
from dataclasses import dataclass

import pytest

from kts_exact.cli.main import run


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def rows(self):
        return [line.split() for line in self.out.splitlines()]

    def refused(self, cause):
        one_line = self.err.startswith("error: ") and self.err.count("\n") == 1
        return self.status == 2 and not self.out and one_line and cause in self.err


@pytest.fixture
def kts(capsys, monkeypatch, tmp_path):
    """Runs `kts` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FORCE_COLOR", raising=False)

    def call(*words, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        return Outcome(run(words), *capsys.readouterr())

    return call
