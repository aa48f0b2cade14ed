"""Reports scenario runs as JUnit XML, with a suite for each file and a case for each run."""

from collections import defaultdict
from pathlib import Path

from exchange.markup import junit
from exchange.scenarios.runner import Result
from exchange.scenarios.transcript import failure, transcript


class JUnitReport:
    """Collects results as they come, and writes the report at the end."""

    def __init__(self) -> None:
        self._cases: dict[str, list[junit.Case]] = defaultdict(list)

    def add(self, result: Result) -> None:
        run, problem, output = result.run, None, None
        if not result.passed:
            problem, output = _problem(failure(result), bool(result.error)), transcript(result)
        file, name = run.document.path.as_posix(), f"{run.title} [{run.variant}]"
        self._cases[file].append(junit.Case(file, name, result.duration_s, problem, output))

    def add_unreadable(self, path: Path, message: str) -> None:
        file, problem = path.as_posix(), _problem(message, is_error=True)
        self._cases[file].append(junit.Case(file, "reading the file", 0, problem))

    def to_bytes(self) -> bytes:
        suites = [
            junit.Suite(file, cases, sum(case.duration_s for case in cases))
            for file, cases in self._cases.items()
        ]
        return junit.render("openbell scenario", suites).encode()


def _problem(text: str, is_error: bool) -> junit.Problem:
    return junit.Problem("error" if is_error else "failure", text.partition("\n")[0], text)
