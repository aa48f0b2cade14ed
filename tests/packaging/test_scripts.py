"""scripts/run and scripts/test, with a stand-in for Python that records what it is asked to do."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the scripts need a POSIX shell")

# Every tool in the stand-in's virtual environment is a copy of this one script.
STAND_IN = """#!/bin/sh
call="${0##*/}$(printf ' [%s]' "$@")"
case "$1 $2" in
    "-c "*) exec "$REAL_PYTHON" "$@" ;;
    "-m venv")
        mkdir -p "$3/bin"
        for tool in python openbell ruff mypy lint-imports pytest; do cp "$0" "$3/bin/$tool"; done
esac
printf '%s\\n' "$call" >>"$CALLS"
case $call in *"${FAIL:-nothing fails}"*) exit 1 ;; esac
"""


class Clone:
    def __init__(self, folder):
        self.folder = folder
        self.root = folder / "a clone"
        shutil.copytree(ROOT / "scripts", self.root / "scripts")
        shutil.copy(ROOT / "pyproject.toml", self.root)
        self.bin = folder / "bin"
        self.bin.mkdir()
        for program in ("cat", "cp", "dirname", "mkdir", "rm"):
            (self.bin / program).symlink_to(shutil.which(program))
        self.add_program("python3", STAND_IN)

    def add_program(self, name, text):
        (self.bin / name).write_text(text)
        (self.bin / name).chmod(0o755)

    def run(self, script, *arguments, **variables):
        log = self.folder / "calls"
        log.write_text("")
        environment = {"PATH": str(self.bin), "CALLS": str(log), "REAL_PYTHON": sys.executable}
        result = subprocess.run(
            [self.root / "scripts" / script, *arguments],
            cwd=self.folder,
            env=environment | variables,
            capture_output=True,
            text=True,
        )
        self.calls = log.read_text()
        return result


@pytest.fixture
def clone(tmp_path):
    return Clone(tmp_path)


def test_run_sets_up_once_and_passes_arguments_on(clone):
    assert clone.run("run").returncode == 0
    assert "[--editable] [.]" in clone.calls
    assert clone.run("run", "--config", "my desk.toml").returncode == 0
    assert clone.calls == "openbell [serve] [--config] [my desk.toml]\n"


def test_a_changed_pyproject_is_installed_again(clone):
    clone.run("run")
    with (clone.root / "pyproject.toml").open("a") as file:
        file.write("# changed\n")
    clone.run("run")
    assert "[install]" in clone.calls
    assert "[venv]" not in clone.calls


def test_a_moved_clone_gets_a_new_environment(clone):
    clone.run("run")
    clone.root = clone.root.rename(clone.folder / "moved")
    assert clone.run("run").returncode == 0
    assert "[venv]" in clone.calls
    assert "[install]" in clone.calls


@pytest.mark.parametrize(("step", "advice"), [("[venv]", "python3-venv"), ("[install]", "pip")])
def test_a_failed_step_is_named_and_tried_again(clone, step, advice):
    result = clone.run("run", FAIL=step)
    assert result.returncode == 1
    assert advice in result.stderr.splitlines()[-1]
    assert "[serve]" not in clone.calls
    assert clone.run("run").returncode == 0
    assert step in clone.calls


def test_an_old_python_is_passed_over(clone):
    clone.add_program("python3", "#!/bin/sh\nexit 1\n")
    result = clone.run("run")
    assert result.returncode == 1
    assert "Python 3.11 or later is needed" in result.stderr
    clone.add_program("python3.12", STAND_IN)
    assert clone.run("run").returncode == 0
    assert clone.calls.startswith("python3.12 [-m] [venv]")


def test_the_users_own_environment_is_never_deleted(clone):
    kept = clone.root / ".venv" / "kept"
    kept.mkdir(parents=True)
    result = clone.run("run")
    assert result.returncode == 1
    assert "Remove it" in result.stderr
    assert kept.exists()


def test_a_judge_that_cannot_be_installed_stops_nothing(clone):
    result = clone.run("test", "-m", "not install", FAIL="[nasdaq-protocols")
    assert result.returncode == 0
    assert "the judge nasdaq-protocols" in result.stderr
    assert "[quickfix-py==" in clone.calls
    assert clone.calls.endswith("[-m] [not install]\n")


@pytest.mark.parametrize(
    ("call", "name"),
    [
        ("ruff [check]", "lint"),
        ("ruff [format]", "format"),
        ("mypy [", "types"),
        ("lint-imports [", "imports"),
        ("pytest [", "tests"),
    ],
)
def test_any_failed_check_fails_the_run(clone, call, name):
    result = clone.run("test", FAIL=call)
    assert result.returncode == 1
    assert result.stderr.endswith(f"failed: {name}\n")
    assert "pytest [" in clone.calls


def test_a_whole_run_tests_the_compiled_package_too(clone):
    assert clone.run("test", CI="true").returncode == 0
    assert "[--compiled]" in clone.calls
    assert clone.run("test", CI="true", FAIL="[--compiled]").stderr.endswith(": compiled tests\n")
    assert clone.run("test", FAIL="[--target]").stderr.endswith("failed: compiling\n")
