import json
import tomllib
from pathlib import Path

import pytest

from tests.support.judges import require_module, require_program


@pytest.mark.parametrize("require", [require_module, require_program])
@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip), ("true", pytest.fail)])
def test_a_missing_judge_skips_but_fails_in_ci(monkeypatch, require, ci, outcome):
    monkeypatch.setenv("CI", ci)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match="absent") as raised:
        require("absent_judge")
    assert raised.type is outcome.Exception


def test_an_installed_module_is_returned():
    assert require_module("json") is json


def test_every_test_tool_and_judge_is_pinned():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    assert [each for each in extras["test"] + extras["judges"] if "==" not in each] == []
