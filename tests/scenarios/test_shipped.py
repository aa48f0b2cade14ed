"""The scenarios in config/scenarios, and those in the manual."""

import re
from pathlib import Path

import pytest

from exchange.scenarios.runner import play
from exchange.scenarios.runs import find_files, load
from exchange.scenarios.transcript import transcript

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "config" / "scenarios"
RUNS = [run for path in find_files([FOLDER]) for run in load(path)]


def name(run):
    return f"{run.document.path.relative_to(FOLDER).as_posix()} {run.variant}"


@pytest.mark.parametrize("run", RUNS, ids=name)
def test_shipped_scenario(run, watched_by_itch):
    result = play(run)
    assert result.passed, transcript(result)


def test_the_manuals_scenarios_pass(tmp_path):
    manual = (ROOT / "docs" / "scenarios.md").read_text()
    texts = re.findall(r"```yaml\n(title:.*?)```", manual, re.DOTALL)
    assert texts
    for text in texts:
        (tmp_path / "s.yaml").write_text(text)
        for result in map(play, load(tmp_path / "s.yaml")):
            assert result.passed, transcript(result)
