"""Samples each account's profit as exchange time passes, for the console."""

from collections.abc import Callable
from decimal import Decimal
from itertools import islice
from time import monotonic, thread_time
from typing import Final

from exchange.core.events import AnyEvent
from exchange.core.terms import SECOND_NS
from exchange.monitoring.positions import Positions

MAX_POINTS: Final = 240
MAX_CURVES: Final = 100
_LONG_SAMPLE_S: Final = 0.001
_REST: Final = 100  # times the length of a long sample, so that sampling takes 1% of a core


class ProfitCurves:
    """A full curve drops every other point and samples half as often, so it spans the whole run."""

    def __init__(self, positions: Positions, profit_of: Callable[[str, str], Decimal]) -> None:
        self._positions, self._profit_of = positions, profit_of
        self.clear()

    def clear(self) -> None:
        self.points: dict[tuple[str, str], list[tuple[int, Decimal]]] = {}  # by port and account
        self._intervals: dict[tuple[str, str], int] = {}
        self._due = 0
        self._rested_s = 0.0

    def record(self, batch: list[AnyEvent]) -> None:
        now = batch[-1].time
        if now < self._due or not self._positions.accounts:
            return
        self._due = now + SECOND_NS
        if monotonic() < self._rested_s:
            return
        start_s = thread_time()
        for account in islice(self._positions.accounts, MAX_CURVES):
            self._sample(account, now)
        if (took_s := thread_time() - start_s) > _LONG_SAMPLE_S:
            self._rested_s = monotonic() + _REST * took_s

    def _sample(self, account: tuple[str, str], now: int) -> None:
        points = self.points.setdefault(account, [])
        interval = self._intervals.get(account, SECOND_NS)
        if points and now < points[-1][0] + interval:
            return
        if len(points) >= MAX_POINTS:
            del points[1::2]
            self._intervals[account] = 2 * interval
        points.append((now, self._profit_of(*account)))
