"""One symbol's latest trades, and its candles."""

from array import array
from collections import deque
from typing import Final

from exchange.core.events import Executed, ExecutedInCross
from exchange.core.terms import SECOND_NS

MAX_TRADES: Final = 50
MAX_CANDLES: Final = 120
INTERVALS_S: Final = (5, 60, 300)  # each a multiple of the first
_FINEST_NS: Final = INTERVALS_S[0] * SECOND_NS
_WIDTH: Final = 6  # of a candle: start in seconds, open, high, low, close and shares

# Time, price, shares, match number, the taker's sign (0 in a cross), and a client's order or 0.
Trade = tuple[int, int, int, int, int, int]


class Tape:
    """One symbol's trades and candles.

    A trade updates only the current shortest candle, which is merged into every interval when it
    ends.
    """

    def __init__(self) -> None:
        self.trades: deque[Trade] = deque(maxlen=MAX_TRADES)
        self.broken: set[int] = set()  # match numbers, only of trades still in `trades`
        self._series = {interval_s: array("q") for interval_s in INTERVALS_S}
        self._ends = self._open = self._high = self._low = self._close = self._shares = 0

    def add(self, maker: Executed, taker: Executed) -> None:
        time, price, shares = taker.time, taker.price, taker.shares
        sign = 0 if type(taker) is ExecutedInCross else taker.order.sign
        order = taker.order if taker.order.account.port else maker.order
        client = order.id if order.account.port else 0
        self.trades.append((time, price, shares, taker.match_number, sign, client))
        if time >= self._ends:
            self._begin_candle(time, price)
        elif price > self._high:
            self._high = price
        elif price < self._low:
            self._low = price
        self._close = price
        self._shares += shares

    def mark_broken(self, match_number: int) -> None:
        self.broken = (self.broken | {match_number}) & {trade[3] for trade in self.trades}

    def candles(self, interval_s: int) -> list[list[int]]:
        """Return the candles, oldest first. An interval without a trade has none."""
        series = self._series[interval_s][:]
        self._fold(series, interval_s)
        flat = series.tolist()
        return [flat[at : at + _WIDTH] for at in range(0, len(flat), _WIDTH)]

    def _begin_candle(self, time: int, price: int) -> None:
        for interval_s, series in self._series.items():
            self._fold(series, interval_s)
        self._ends = (time // _FINEST_NS + 1) * _FINEST_NS
        self._open = self._high = self._low = price
        self._shares = 0

    def _fold(self, series: "array[int]", interval_s: int) -> None:
        if not self._shares:
            return
        start_s = (self._ends - _FINEST_NS) // SECOND_NS // interval_s * interval_s
        if series and series[-_WIDTH] == start_s:
            series[-4] = max(series[-4], self._high)
            series[-3] = min(series[-3], self._low)
            series[-2] = self._close
            series[-1] += self._shares
        else:
            series.extend([start_s, self._open, self._high, self._low, self._close, self._shares])
            del series[: -MAX_CANDLES * _WIDTH]
