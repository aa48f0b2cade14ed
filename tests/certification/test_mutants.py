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
def test_a_seeded_handful_of_mutants_fail():
    command = [sys.executable, "-m", "scripts.mutate", "--sample", "6", "--seed", "1"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert "6 of 6 mutants failed" in done.stdout, done.stdout + done.stderr
