"""Holds the results of a run, for the reports."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum, auto
from typing import TYPE_CHECKING, Final

from exchange.certification.meaning import Meaning
from exchange.decoding import Decoded

if TYPE_CHECKING:
    from exchange.certification.cases.base import Case

DISCLAIMER: Final = (
    "This is openbell's own test. It is not Nasdaq's certification, and does not stand in for it."
)


@dataclass(slots=True, eq=False)
class Message:
    at_s: float  # since its case began
    inbound: bool
    decoded: Decoded
    meaning: Meaning
    lost: bool = False  # the exchange never read it

    @property
    def sender(self) -> str:
        return "client" if self.inbound else "exchange"


@dataclass(frozen=True, slots=True)
class Note:
    at_s: float
    sender: str  # instruction, market, network or warning
    text: str


class FailedError(Exception):
    """Raised when the client fails a case. With no `advice`, the case's own applies."""

    def __init__(
        self, expected: str, seen: str, message: Message | None = None, advice: str = ""
    ) -> None:
        super().__init__(f"expected {expected}; got {seen}")
        self.expected, self.seen, self.message, self.advice = expected, seen, message, advice


class Verdict(StrEnum):
    PASSED = auto()
    HANDLED = auto()  # a watched client was seen to carry on
    FAILED = auto()
    NOT_REACHED = auto()
    UNPROVEN = auto()  # nothing was wrong, but the point was not tested
    NOT_MET = auto()  # the situation never arose for a watched client
    LEFT_OUT = auto()

    @property
    def words(self) -> str:
        return self.replace("_", " ")


@dataclass(slots=True)
class Result:
    case: "Case"
    verdict: Verdict
    failure: FailedError | None = None
    duration_s: float = 0.0
    conversation: list[Message | Note] = field(default_factory=list)
    remark: str = ""  # why it is unproven, or which attempt this was

    @property
    def advice(self) -> str:
        return (self.failure.advice if self.failure else "") or self.case.advice


@dataclass(slots=True)
class Outcome:
    protocol: str
    started: datetime
    results: list[Result] = field(default_factory=list)
    duration_s: float = 0.0
    stopped: str = ""  # why the run ended early
    command: str = ""
    output: str = ""  # the command's
    watched: bool = False

    @property
    def counts(self) -> Counter[Verdict]:
        return Counter(result.verdict for result in self.results)

    @property
    def passed(self) -> bool:
        is_shown = bool(self.counts[Verdict.PASSED] or self.counts[Verdict.HANDLED])
        return is_shown and not self.failed

    @property
    def failed(self) -> bool:
        """Says whether a case failed. A run that proves nothing has neither passed nor failed."""
        return any(result.failure for result in self.results)

    @property
    def opt_in_left_out(self) -> int:
        return sum(it.case.opt_in and it.verdict is Verdict.LEFT_OUT for it in self.results)

    @property
    def summary(self) -> str:
        counts = self.counts
        return ", ".join(f"{counts[each]} {each.words}" for each in Verdict if counts[each])
