"""What a case is, and how one is declared."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from datetime import time
from typing import TYPE_CHECKING, Any, Final

if TYPE_CHECKING:
    from exchange.certification.steps import Steps

Play = Callable[["Steps"], Awaitable[None]]

# A case's hundreds digit is its group's place here.
GROUPS: Final = ("session", "recovery", "orders", "fills", "types", "quotes", "day")

OUCH: Final = ("ouch42", "ouch50", "flite")
SOUP: Final = (*OUCH, "rash", "qix")
FIX: Final = ("fix", "flite-fix")
ALL: Final = (*SOUP, *FIX)
FIXED: Final = (*OUCH, "flite-fix")
MANAGED: Final = ("rash", "qix", "fix")
REPLACING: Final = (*OUCH, *FIX)
PEGGING: Final = ("ouch50", *MANAGED)


@dataclass(frozen=True, slots=True)
class Case:
    number: int
    title: str
    play: Play
    set_up: str
    action: str
    passes: str
    advice: str  # how to fix a failure
    on: tuple[str, ...] = ALL
    hours: tuple[time, time] = (time(10), time(15))  # of exchange time, in which it may begin
    logs_in: bool = False  # it begins a new session itself

    @property
    def group(self) -> str:
        return GROUPS[self.number // 100 - 1]


class Cases(list[Case]):
    def add(self, number: int, title: str, **details: Any) -> Callable[[Play], Play]:
        def declare(play: Play) -> Play:
            self.append(Case(number, title, play, **details))
            return play

        return declare
