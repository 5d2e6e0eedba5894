#!/usr/bin/env python3
"""Run kts-exact from this folder, in a virtual environment (.venv) that is made on first use.

    python3 run.py kts solve "x^2 + y^2 - 1" "y = x^2"
    python3 run.py proofs-check --degree 4,4
    python3 run.py test [PYTEST ARGUMENTS]
    python3 run.py lint
    python3 run.py benchmark [ARGUMENTS]
    python3 run.py python [ARGUMENTS]

Each command installs only what it needs. Python 3.11 or later is the one requirement.
"""

# This file must parse on an old Python, to be able to say that it is too old.
from __future__ import annotations

import contextlib
import hashlib
import json
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(PROGRAMS / ("python.exe" if os.name == "nt" else "python"))
RECORD = ENVIRONMENT / "kts-installed.json"
OLDEST_PYTHON = (3, 11)
CANNOT_RUN = 2

EXTRAS = {
    "kts": [],
    "proofs-check": [],
    "python": ["plot"],
    "test": ["test"],
    "lint": ["lint", "plot"],
    "benchmark": ["benchmark"],
}
LINTERS = [
    [PYTHON, "-m", "ruff", "check", "."],
    [PYTHON, "-m", "ruff", "format", "--check", "."],
    [PYTHON, "-m", "mypy"],
    [str(PROGRAMS / "lint-imports")],
]


class SetupError(Exception):
    pass


def succeeds(*command: str, quiet: bool = False) -> bool:
    """Run a step of the set-up, leaving standard input and output to the user's own command."""
    output = subprocess.DEVNULL if quiet else sys.stderr
    try:
        return not subprocess.call(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
    except OSError:
        return False


def make_environment() -> None:
    """Keep an environment that works. One that was moved does not: its programs name their path."""
    new_enough = f"import sys; sys.exit(sys.version_info < {OLDEST_PYTHON})"
    pip = [str(PROGRAMS / "pip"), "--version"]
    if succeeds(PYTHON, "-c", new_enough, quiet=True) and succeeds(*pip, quiet=True):
        return
    # Only what is plainly a virtual environment is cleared away.
    clear = ["--clear"] if (ENVIRONMENT / "pyvenv.cfg").exists() else []
    if not succeeds(sys.executable, "-m", "venv", *clear, str(ENVIRONMENT)):
        raise SetupError(f"could not make {ENVIRONMENT}; Debian and Ubuntu need python3-venv")


def install(extras: set[str]) -> None:
    """The record is written last, so an install that failed or was cut short is done again."""
    project = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    state = {"project": project, "folder": str(ROOT)}
    with contextlib.suppress(OSError, ValueError, KeyError):
        record = json.loads(RECORD.read_text())
        if record["state"] == state and os.path.exists(PYTHON):
            if extras <= set(record["extras"]):
                return
            extras = extras | set(record["extras"])
    RECORD.unlink(missing_ok=True)
    print(f"Installing into {ENVIRONMENT}; later runs skip this.", file=sys.stderr, flush=True)
    make_environment()
    project = f"{ROOT}[{','.join(sorted(extras))}]" if extras else str(ROOT)
    pip = [PYTHON, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    if not succeeds(*pip, "install", "--editable", project):
        raise SetupError("the installation failed (see above); run the command again to retry")
    # An ordinary install compiles the source; an editable one leaves that to each start.
    sources = (str(ROOT / name) for name in ("kts_exact", "proofs_check"))
    succeeds(PYTHON, "-m", "compileall", "-q", *sources, quiet=True)
    RECORD.write_text(json.dumps({"state": state, "extras": sorted(extras)}))


@contextlib.contextmanager
def taking_turns() -> Iterator[None]:
    """Two commands in one pipeline must not both install."""
    with open(__file__, "rb") as script:
        with contextlib.suppress(ImportError, OSError):
            import fcntl

            fcntl.flock(script, fcntl.LOCK_EX)
        yield


def hand_over(command: list[str]) -> int:
    """Become the command, so that Ctrl-C and the exit status are its own."""
    if os.name != "nt":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda number, frame: None)
    return subprocess.call(command)


def run(name: str, arguments: list[str]) -> int:
    os.environ["PATH"] = os.pathsep.join([str(PROGRAMS), *os.get_exec_path()])
    if name == "lint":
        return max(subprocess.call(command, cwd=ROOT) for command in LINTERS)
    if name == "test":
        os.chdir(ROOT)
        # The workers already fill the cores.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        workers = ["--numprocesses=auto", "--maxprocesses=8"]
        return hand_over([PYTHON, "-m", "pytest", *workers, "-q", "-ra", *arguments])
    if name == "benchmark":
        return hand_over([PYTHON, str(ROOT / "benchmarks" / "solvers.py"), *arguments])
    return hand_over([PYTHON if name == "python" else str(PROGRAMS / name), *arguments])


def main(words: list[str]) -> int:
    if not words or words[0] not in EXTRAS:
        asked = words[:1] in (["-h"], ["--help"])
        print(__doc__, file=sys.stdout if asked else sys.stderr)
        return 0 if asked else CANNOT_RUN
    name, *arguments = words
    plotting = any(argument.partition("=")[0] == "--plot" for argument in arguments)
    try:
        if sys.version_info < OLDEST_PYTHON:
            raise SetupError(f"this is Python {sys.version.split()[0]}; 3.11 or later is needed")
        with taking_turns():
            install({*EXTRAS[name], *["plot"] * plotting})
        return run(name, arguments)
    except (SetupError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return CANNOT_RUN
    except KeyboardInterrupt:
        return 128 + signal.SIGINT


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
