"""run.py installs when it must, and only then. A stand-in takes the place of venv and pip."""

import importlib.util
from pathlib import Path

import pytest


@pytest.fixture
def script(tmp_path, monkeypatch):
    path = Path(__file__).parent.parent / "run.py"
    specification = importlib.util.spec_from_file_location("run", path)
    module = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    module.ROOT, module.ENVIRONMENT = tmp_path, tmp_path / ".venv"
    module.RECORD, module.PYTHON = tmp_path / "record", str(tmp_path / "python")
    (tmp_path / "pyproject.toml").write_text("first")
    module.installs, module.online = [], True

    def succeeds(*command, quiet=False):
        if "venv" in command:
            Path(module.PYTHON).touch()
        if "install" in command:
            module.installs.append(command[-1].removeprefix(str(tmp_path)))
            return module.online
        return Path(module.PYTHON).exists()

    module.succeeds = succeeds
    module.run = lambda name, arguments: 3
    return module


def test_each_command_installs_what_it_lacks(script):
    for words in (["kts"], ["kts"], ["kts", "--plot=a.png"], ["test"], ["kts"], ["test"]):
        assert script.main(words) == 3
    assert script.installs == ["", "[plot]", "[plot,test]"]


def test_a_failed_install_is_retried(script, capsys):
    script.online = False
    assert script.main(["kts"]) == 2
    assert "again" in capsys.readouterr().err
    script.online = True
    assert script.main(["kts"]) == script.main(["kts"]) == 3
    assert len(script.installs) == 2


@pytest.mark.parametrize(
    "change",
    [
        lambda script: (script.ROOT / "pyproject.toml").write_text("second"),
        lambda script: script.RECORD.write_text("{"),
        lambda script: Path(script.PYTHON).unlink(),
    ],
)
def test_a_change_reinstalls(script, change, capsys):
    script.main(["kts"])
    change(script)
    script.main(["kts"])
    assert len(script.installs) == 2
    assert capsys.readouterr().out == ""


def test_an_unknown_command_installs_nothing(script):
    assert (script.main(["solve"]), script.main([]), script.main(["--help"])) == (2, 2, 0)
    assert script.installs == []
