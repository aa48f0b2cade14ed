"""Draws the steps of the clock."""

from exchange.core.commands import Tick
from exchange.core.terms import SECOND_NS
from exchange.core.trading_day.schedule import MINUTE_NS

_MS = 1_000_000
_SHORT = [1, 100_000, 300_000, 600_000, _MS, 5 * _MS, 499 * _MS, 500 * _MS, SECOND_NS]
_STEPS = [*_SHORT * 3, *[2 * SECOND_NS] * 3, 16 * SECOND_NS, 31 * SECOND_NS, 6 * MINUTE_NS]
_DAY_NS = 24 * 60 * MINUTE_NS
_IN_FLIGHT_NS = 200_000  # routed shares are still away at the bell


def _moments(day, edition):
    """Each moment that counts, with the share of a stay to spend there."""
    moments = [
        (day.start, 0.2),
        (day.opening_cut_off - 20 * SECOND_NS, 0.7),
        (day.open - 10 * SECOND_NS, 0.3),
        (day.open - _IN_FLIGHT_NS, 0.05),
        (day.open, 1),
        (day.narrow_from - 5 * SECOND_NS, 1),
        (day.narrow_until - 5 * SECOND_NS, 1),
        (day.closing_cut_off - 20 * SECOND_NS, 1),
        (day.closing_cut_off + SECOND_NS, 0.3),
        (day.close - 10 * SECOND_NS, 0.4),
        (day.close - _IN_FLIGHT_NS, 0.05),
        (day.close, 0.4),
        (day.end - _IN_FLIGHT_NS, 0.05),
        (day.end, 0.03),
    ]
    if edition.extended_trading_close:
        moments.append((day.close + SECOND_NS, 0.5))
        moments.append((day.close + 5 * MINUTE_NS, 0.1))
    return sorted(moments)


class Clock:
    """After about `stay` commands it jumps to the day's next moment; if that is 0, never."""

    def __init__(self, rng, book, stay):
        self._rng, self._book, self._stay = rng, book, stay
        self.commands_left = stay or -1

    def step(self, time):
        book = self._book
        # An imbalance is published every second before a Halt Cross, which is slow to judge.
        slow = book.halt.reopens and self._rng.random() < 0.98
        step = self._rng.choice(_SHORT if slow else _STEPS)
        if self._stay and book.exchange_state.day:
            step = min(step, (self._next(time)[0] - time) // 8)
        return Tick(time + step)

    def jump(self, time):
        moment, share = self._next(time) if self._book.exchange_state.day else (time + _DAY_NS, 1)
        self.commands_left = 1 + int(share * self._stay)
        return Tick(moment)

    def _next(self, time):
        moments = _moments(self._book.exchange_state.day, self._book.rulebook.edition)
        return next(each for each in moments if each[0] > time)
