"""Describes a run in words, for the terminal and for reports."""

from collections.abc import Iterable, Iterator
from itertools import zip_longest
from textwrap import wrap
from typing import Final

from exchange.inputs.text import printable
from exchange.scenarios.checks import Mismatch
from exchange.scenarios.runner import Result, StepResult

_INDENT: Final = " " * 5
_LABEL_WIDTH: Final = 10
_WHY_WIDTH: Final = 80


def heading(result: Result) -> str:
    verdict = "PASS" if result.passed else "ERROR" if result.error else "FAIL"
    return printable(f"{verdict} {result.run.document.path} [{result.run.variant}]")


def transcript(result: Result) -> str:
    """Describes every step that was run, and then what went wrong, if anything did."""
    lines, book = [result.run.title, ""], None
    for number, step in enumerate(result.steps, 1):
        lines += _step(number, step, show_book=book != (step.book, step.nbbo))
        book = step.book, step.nbbo
    return _joined([*lines, *_failure(result)])


def failure(result: Result) -> str:
    return _joined(_failure(result))


def _joined(lines: Iterable[str]) -> str:
    return "\n".join(printable(line).rstrip() for line in lines).rstrip()


def _step(number: int, step: StepResult, show_book: bool) -> Iterator[str]:
    resolved = step.resolved
    by = f" on {resolved.target.port}" if resolved.action and resolved.action.reply else ""
    yield (
        f"{number:>3}. {resolved.verb}{by}: {resolved.action}"
        if resolved.action
        else f"{number:>3}. check"
    )
    yield from _labeled("note", wrap(resolved.step.note, _WHY_WIDTH))
    yield from _labeled("messages", [f"{each.port}: {each}" for each in step.received])
    yield from _labeled("rules", _rules(step))
    yield from _labeled("market", step.market)
    if show_book or resolved.step.book:
        yield from _labeled("book", step.book or ["empty"])
        yield from _labeled("nbbo", [step.nbbo])
    yield ""


def _rules(step: StepResult) -> Iterator[str]:
    for text, event in step.events:
        yield f"{text}, by {event.reason.rule}"
        yield from (f"  {line}" for line in wrap(event.reason.why, _WHY_WIDTH))


def _labeled(label: str, rows: Iterable[str]) -> Iterator[str]:
    for at, row in enumerate(rows):
        yield f"{_INDENT}{'' if at else label:<{_LABEL_WIDTH}}{row}"


def _failure(result: Result) -> Iterator[str]:
    if result.error:
        yield result.error
    for mismatch in result.mismatches:
        where = f"{result.run.document.path}: line {result.steps[-1].line}"
        yield f"{where}: step {len(result.steps)}: mismatch in the {mismatch.subject}"
        yield from _side_by_side(mismatch)
    if result.resumed and not result.passed:
        yield (
            f"This run carried on from the data folder {result.run.settings.data.folder}, so "
            "earlier orders and used tokens still count. To start afresh, name an empty folder."
        )


def _side_by_side(mismatch: Mismatch) -> Iterator[str]:
    expected, actual = mismatch.expected or ["(nothing)"], mismatch.actual or ["(nothing)"]
    width = max(map(len, ["expected", *expected]))
    yield f"{_INDENT}{'expected':<{width}} | actual"
    for wanted, got, same in zip_longest(expected, actual, mismatch.same, fillvalue=""):
        yield f"{_INDENT if same else '   ! '}{wanted:<{width}} | {got}"
