"""Writes the report files of a certification run."""

from pathlib import Path
from typing import Final

from exchange.certification.reports import data, junit, page
from exchange.certification.results import Outcome
from exchange.inputs.text import InputError

PAGE: Final = "report.html"
_WRITERS: Final = {PAGE: page.render, "report.json": data.render, "junit.xml": junit.render}


def prepare(folder: Path) -> None:
    """Check before the run that the reports can be written, and delete any earlier ones."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in _WRITERS:
            (folder / name).write_bytes(b"")
            (folder / name).unlink()
    except OSError as error:
        raise _unwritable(folder, error) from None


def write(folder: Path, outcome: Outcome) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, render in _WRITERS.items():
            (folder / name).write_bytes(render(outcome).encode())
    except OSError as error:
        raise _unwritable(folder, error) from None


def _unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(f"--report: {folder} cannot be used as a folder: {error.strerror}")
