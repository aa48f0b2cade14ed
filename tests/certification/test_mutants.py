"""The plain clients pass, and a seeded handful of their mutants do not."""

import subprocess
import sys
from pathlib import Path

import pytest

from scripts.mutations import mutations


def test_the_mutator_changes_statements_operators_and_constants():
    found = {each.text for each in mutations("m", "def f(a):\n    a.b += 2\n")}
    changes = {"a.b += 2  ->  pass", "a.b += 2  ->  a.b -= 2", "2  ->  3", "2  ->  1"}
    assert found == changes


@pytest.mark.skipif(sys.platform == "win32", reason="the mutator forks")
def test_a_logon_with_a_wrong_encrypt_method_fails(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts")
    from mutate import Mutant, judge_all, source

    line = next(at for at, text in enumerate(source("fix").splitlines(), 1) if "98: 0" in text)
    wrong = next(
        it for it in mutations("fix", source("fix")) if (it.line, it.text) == (line, "0  ->  -1")
    )
    assert "EncryptMethod (98) 0" in judge_all([Mutant("fix", wrong)], 1)[0]


@pytest.mark.skipif(sys.platform == "win32", reason="the mutator forks")
def test_a_seeded_handful_of_mutants_fail():
    command = [sys.executable, "scripts/mutate.py", "--sample", "6", "--seed", "1"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert "6 of 6 mutants failed" in done.stdout, done.stdout + done.stderr
