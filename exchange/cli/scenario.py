"""`openbell scenario` runs scenario files through real gateways and checks what they expect."""

import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Final

from exchange.inputs.text import InputError, printable

if TYPE_CHECKING:
    from exchange.scenarios.junit import JUnitReport
    from exchange.scenarios.runner import Result

MISMATCH: Final = 1
MISTAKE: Final = 2


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="a scenario file, or a folder of them"
    )
    parser.add_argument("--junit", type=Path, metavar="FILE", help="write a JUnit XML report")
    parser.add_argument("--quiet", action="store_true", help="print only failures and the total")


def run(arguments: Namespace) -> int:
    from exchange.cli.logs import configure_logging
    from exchange.scenarios.junit import JUnitReport
    from exchange.scenarios.runs import find_files
    from exchange.settings.models import LogSettings

    configure_logging(LogSettings(level="error"))
    files, report, verdicts = find_files(arguments.files), JUnitReport(), Counter[str]()
    if arguments.junit:
        _check_report_path(arguments.junit, files)
    for path in files:
        verdicts.update(_run_file(path, report, arguments.quiet))
    print(", ".join(f"{count} {verdict}" for verdict, count in sorted(verdicts.items())))
    if arguments.junit:
        _write(arguments.junit, report.to_bytes())
    return MISTAKE if verdicts["in error"] else MISMATCH if verdicts["failed"] else 0


def _run_file(path: Path, report: "JUnitReport", quiet: bool) -> list[str]:
    """Runs one file and returns each run's outcome. A mistake in it does not stop other files."""
    from exchange.scenarios.runner import play
    from exchange.scenarios.runs import load

    try:
        runs = load(path)
    except InputError as error:
        report.add_unreadable(path, str(error))
        sys.stdout.flush()
        for line in str(error).split("\n"):
            print(f"openbell: {printable(line)}", file=sys.stderr)
        return ["in error"]
    verdicts: list[str] = []
    for result in map(play, runs):
        report.add(result)
        _print(result, quiet, first=not verdicts)
        verdicts.append("passed" if result.passed else "in error" if result.error else "failed")
    if not quiet:
        print()
    return verdicts


def _print(result: "Result", quiet: bool, first: bool) -> None:
    """Prints a result. Only a file's first run, and any that fails, gets a full transcript."""
    from exchange.scenarios.transcript import failure, heading, transcript

    if quiet:
        if not result.passed:
            print(heading(result), failure(result), "", sep="\n")
    elif first or not result.passed:
        print(*[""] * (not first), transcript(result), "", heading(result), sep="\n")
    else:
        print(heading(result))


def _check_report_path(path: Path, files: list[Path]) -> None:
    """Refuses a report path that is a scenario's, as `--junit *.yaml` would overwrite one."""
    if path.suffix.lower() in (".yaml", ".yml") or path.resolve() in map(Path.resolve, files):
        raise InputError(f"--junit: {path} is a scenario's name; give one such as report.xml")


def _write(path: Path, report: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(report)
    except OSError as error:
        raise InputError(f"--junit: {path} cannot be written: {error.strerror}") from None
