"""Defines a certification case, and the sets of protocols that one can apply to."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from datetime import time
from typing import TYPE_CHECKING, Any, Final

from exchange.core.rulebook import EDITIONS, Edition
from exchange.settings import Settings, ports

if TYPE_CHECKING:
    from exchange.certification.steps import Steps

Play = Callable[["Steps"], Awaitable[None]]

# Cases 1xx are in the first group, cases 2xx in the second, and so on.
GROUPS: Final = ("session", "recovery", "orders", "fills", "types", "quotes", "day")
_WATCHED: Final = "watch"  # the situations of --watch, 8xx

# The list of cases prints a case's protocols in this order, with like ones together.
OUCH: Final = tuple(name for name in ports.SOUP_PROTOCOLS if name in ports.FIXED_PROTOCOLS)
SOUP: Final = (*OUCH, *(name for name in ports.SOUP_PROTOCOLS if name not in OUCH))
FIX: Final = ports.FIX_PROTOCOLS
ALL: Final = (*SOUP, *FIX)
FIXED: Final = tuple(name for name in ALL if name in ports.FIXED_PROTOCOLS)
MANAGED: Final = tuple(name for name in ALL if name in ports.MANAGED_PROTOCOLS)
REPLACING: Final = (*OUCH, *FIX)
PEGGING: Final = ("ouch50", *MANAGED)


def edition(settings: Settings) -> Edition:
    return EDITIONS[settings.rulebook]


def is_2026(settings: Settings) -> bool:
    return settings.rulebook == "2026"


@dataclass(frozen=True, slots=True)
class Case:
    """Describes one numbered test of a client, and holds the function that runs it."""

    number: int
    title: str
    play: Play
    set_up: str
    action: str
    passes: str
    advice: str  # how to fix a failure
    on: tuple[str, ...] = ALL
    hours: tuple[time, time] = (time(10), time(15))  # when it may begin, in exchange time
    logs_in: bool = False  # it begins a new session itself
    opt_in: bool = False  # it needs more than the first release asked of a rig
    needs: Callable[[Settings], bool] = lambda _: True  # of the edition, or of the symbols

    @property
    def group(self) -> str:
        return (*GROUPS, _WATCHED)[self.number // 100 - 1]


class Cases(list[Case]):
    """Collects the cases that a module declares with the `add` decorator."""

    def add(self, number: int, title: str, **details: Any) -> Callable[[Play], Play]:
        def declare(play: Play) -> Play:
            self.append(Case(number, title, play, **details))
            return play

        return declare
