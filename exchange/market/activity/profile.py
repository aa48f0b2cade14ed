"""Holds the figures that are fitted to real trading. `scripts/market_fit.py` checks them."""

from typing import Final, NamedTuple

from exchange.core.book import Book
from exchange.core.trading_day.schedule import MINUTE_NS, TradingDay

LEVELS: Final = 5
MAX_AT_LEVEL: Final = 4  # orders
VENUES: Final = 6
HALF_HOUR_NS: Final = 30 * MINUTE_NS
# For each half hour of Market Hours, as a share of the day's mean. The volume is smoothed.
_VOLUME: Final = (1.3, 1.25, 1.2, 1.0, 0.65, 0.55, 0.55, 0.55, 0.6, 0.65, 0.75, 1.15, 2.8)
_SPREAD: Final = (1.6, 1.2, *(1.0,) * 10, 0.7)
_OUT_OF_HOURS: Final = 0.1
_NATURAL_SPREAD: Final = 0.00058  # of the price, where the increment does not force a wider one
_GAPS_IN_SPREAD: Final = 3
# The increment as a share of the natural spread, from which on the queues grow no longer.
_LARGE_TICK: Final = 0.55
_LARGE_TICK_ORDER_LOTS: Final = 40


class Profile(NamedTuple):
    """The spread and the sizes of a symbol. The larger its increment, the longer its queues."""

    gap: int  # between two levels
    spread: float  # in gaps
    lot: int
    order_lots: int  # the mean of a displayed order
    trade_lots: int  # multiplies the size of a marketable order
    hidden_chance: float  # that a trader rests a midpoint peg, given the chance

    @classmethod
    def of(cls, book: Book) -> "Profile":
        close = max(book.previous_close, 1)
        increment, natural = book.increments.at(close), close * _NATURAL_SPREAD
        gap = max(int(natural / _GAPS_IN_SPREAD / increment), 1) * increment
        queue = min(increment / natural / _LARGE_TICK, 1) ** 2
        order_lots = max(round(_LARGE_TICK_ORDER_LOTS * queue), 1)
        sizes = book.round_lot, order_lots, 1 + round(2 * queue)
        return cls(gap, natural / gap, *sizes, hidden_chance=0.42 - 0.38 * queue)

    @property
    def quote_lots(self) -> int:
        """The most that a venue shows on a side."""
        return (self.order_lots + 1) // 2

    @property
    def away_depth(self) -> int:
        """The most shares at a level in the venues' quotes, and in all hidden interest."""
        return (VENUES * self.quote_lots + (VENUES + 1) * self.trade_lots) * self.lot

    @property
    def depth(self) -> int:
        """The most shares that the background ever has at a level, here and away."""
        return MAX_AT_LEVEL * (self.order_lots * 3 // 2) * self.lot + self.away_depth


def volume_at(day: TradingDay | None, time: int) -> float:
    """Return the rate of trading, as a share of its mean in Market Hours."""
    if day is None:
        return 1
    return _VOLUME[_half_hour(day, time)] if day.open <= time < day.close else _OUT_OF_HOURS


def spread_at(day: TradingDay | None, time: int) -> float:
    """Return the spread in Market Hours, as a share of its usual width."""
    return _SPREAD[_half_hour(day, time)] if day and day.open <= time < day.close else 1


def _half_hour(day: TradingDay, time: int) -> int:
    """Number a half hour. The last is the busiest, even on a day that closes early."""
    return -1 if day.close - time <= HALF_HOUR_NS else (time - day.open) // HALF_HOUR_NS
