"""Prints a run's progress and instructions as they come, and then its summary."""

from collections.abc import Callable
from textwrap import wrap
from typing import Final

from exchange.certification.cases.base import Case
from exchange.certification.results import DISCLAIMER, Outcome, Result, Verdict

_WIDTH: Final = 100


class Terminal:
    def __init__(self, print_line: Callable[[str], None], total: int) -> None:
        self._print = print_line
        self._total = total
        self._begun = 0

    def ready(self, address: str, url: str) -> None:
        self._print(
            f"The exchange is on {address}. Instructions are below, and at {url}/instruction"
        )

    def page(self, url: str) -> None:
        self._print(f"Follow the run in a browser at {url}")

    def begin(self, case: Case) -> None:
        self._begun += 1
        self._print("")
        self._print(f"[{self._begun}/{self._total}] {case.number} {case.title}")

    def say(self, text: str) -> None:
        self._print(f"  > {text}")

    def end(self, result: Result) -> None:
        verdict = result.verdict.words
        self._print(
            f"  {verdict.upper() if result.failure else verdict} ({result.duration_s:.1f} s)"
        )
        if result.remark:
            self._explain(Note=result.remark)
        if failure := result.failure:
            self._explain(Expected=failure.expected, Got=failure.seen, Fix=result.advice)

    def summarize(self, outcome: Outcome) -> None:
        self._print("")
        for result in outcome.results:
            if result.verdict is Verdict.FAILED:
                self._print(f"failed: {result.case.number} {result.case.title}: {result.failure}")
        for verdict in (Verdict.NOT_REACHED, Verdict.UNPROVEN, Verdict.NOT_MET, Verdict.LEFT_OUT):
            if numbers := [str(it.case.number) for it in outcome.results if it.verdict is verdict]:
                self._print(f"{verdict.words}: {' '.join(numbers)}")
        if left_out := outcome.opt_in_left_out:
            self._print(f"opt-in cases not run: {left_out} of those left out; --also all runs them")
        if outcome.stopped:
            self._print(f"The run ended early: {outcome.stopped}.")
            for line in outcome.output.splitlines()[-10:]:
                self._print(f"  client | {line}")
        verdict_word = "FAILED" if outcome.failed else "UNPROVEN"
        if outcome.passed:
            verdict_word = "NOTHING PROVED WRONG" if outcome.watched else "PASSED"
        self._print(f"{verdict_word} on {outcome.protocol}: {outcome.summary}.")
        self._print(DISCLAIMER)

    def _explain(self, **parts: str) -> None:
        for name, text in parts.items():
            head = f"    {name + ':':<10}"
            for line in wrap(text, _WIDTH, initial_indent=head, subsequent_indent=" " * len(head)):
                self._print(line)
