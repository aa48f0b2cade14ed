"""The periods of a trading day, 4701(g). Dates and time zones are left to the calendar."""

from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Final, Protocol

from exchange.core.reasons import Reason
from exchange.core.terms import SECOND_NS

MINUTE_NS: Final = 60 * SECOND_NS
HOUR_NS: Final = 60 * MINUTE_NS
DAY_NS: Final = 24 * HOUR_NS

STAYS: Final = Reason("4702(b)(1)(B)", "It was slid in Market Hours, and is adjusted no more.")


class Phase(StrEnum):
    CLOSED = auto()
    PRE_MARKET = auto()
    MARKET_HOURS = auto()
    POST_MARKET = auto()
    NIGHT = auto()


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


@dataclass(frozen=True, slots=True)
class NightSession:
    """The session that comes before each trading day, and has its date: Equity 1, 1(a)(19).

    Clocks change on Sunday mornings, so its times can be counted from the day's start.
    """

    ports: frozenset[str]  # by name
    gap_ns: int = 0  # from its end to 04:00

    def start(self, day: TradingDay) -> int:
        return day.start - 7 * HOUR_NS

    def end(self, day: TradingDay) -> int:
        """Give the instant, just before the session's end, at which its orders are canceled."""
        return day.start - self.gap_ns - 1

    def last_sale_cut_off(self, day: TradingDay) -> int:
        """Give the time before which a sale counts for the next night's bands: 19:30 at most."""
        return min(day.start + 15 * HOUR_NS + 30 * MINUTE_NS, day.end - 1)

    def reopening(self, day: TradingDay) -> int:
        """Give the time at which a halt for a corporate action ends: 08:00."""
        return day.start + 4 * HOUR_NS


class Calendar(Protocol):
    def trading_day(self, time: int) -> TradingDay | None:
        """Give the first day that ends after `time`, or None if the market never closes."""

    def next_midnight(self, time: int) -> int: ...
