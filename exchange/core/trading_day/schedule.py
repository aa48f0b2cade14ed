"""The periods of a trading day, 4701(g). Dates and time zones are left to the calendar."""

from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Final, Protocol

from exchange.core.reasons import Reason
from exchange.core.terms import SECOND_NS

MINUTE_NS: Final = 60 * SECOND_NS

STAYS: Final = Reason("4702(b)(1)(B)", "It was slid in Market Hours, and is adjusted no more.")


class Phase(StrEnum):
    CLOSED = auto()
    PRE_MARKET = auto()
    MARKET_HOURS = auto()
    POST_MARKET = auto()


@dataclass(frozen=True, slots=True)
class TradingDay:
    """The times of one trading day.

    On a day that closes early, the closing cut-offs move with the close.
    """

    start: int
    open: int
    close: int
    end: int

    @property
    def opening_cut_off(self) -> int:
        return self.open - 2 * MINUTE_NS

    @property
    def closing_cut_off(self) -> int:
        return self.close - 5 * MINUTE_NS

    @property
    def late_limit_on_close_cut_off(self) -> int:
        return self.close - 2 * MINUTE_NS

    @property
    def narrow_from(self) -> int:
        """Give the time at which the bands narrow after the open.

        Price bands and market makers' bands are wider near the open and the close.
        """
        return self.open + 15 * MINUTE_NS

    @property
    def narrow_until(self) -> int:
        return self.close - 25 * MINUTE_NS

    def phase(self, time: int) -> Phase:
        if not self.start <= time < self.end:
            return Phase.CLOSED
        if time < self.open:
            return Phase.PRE_MARKET
        return Phase.MARKET_HOURS if time < self.close else Phase.POST_MARKET


class Calendar(Protocol):
    def trading_day(self, time: int) -> TradingDay | None:
        """Give the first day that ends after `time`, or None if the market never closes."""

    def next_midnight(self, time: int) -> int: ...
