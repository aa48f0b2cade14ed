import logging
from textwrap import dedent

import pytest
import structlog

from exchange.cli import main
from tests.support.itch import watched_by_itch_fixture  # noqa: F401


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a scenario in the working directory. Its first step is on line 4."""
    monkeypatch.chdir(tmp_path)

    def write(steps, ports="{trader: ouch42}", rest="", name="s.yaml"):
        path = (tmp_path / name).relative_to(tmp_path)
        path.parent.mkdir(parents=True, exist_ok=True)
        text = f"title: A test\nports: {ports}\nsteps:\n{dedent(steps).strip()}\n{rest}\n"
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def openbell(capsys, monkeypatch):
    """Runs the command, and then takes back its set-up of the logs."""
    monkeypatch.setattr(logging.root, "handlers", [])
    logs = structlog.get_config()

    def openbell(*words):
        status = main(["scenario", *map(str, words)])
        return status, *capsys.readouterr()

    yield openbell
    structlog.configure(**logs)
