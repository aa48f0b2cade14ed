"""Computes a symbol's underlying price from the seed, the symbol and exchange time alone.

The log of the price is a random walk with jumps, or with a pull an Ornstein-Uhlenbeck process.
Each day's path is drawn from its ends inward, by halving (Lévy's construction), so the price at
any time is found without visiting the times before it.
"""

from math import cosh, exp, expm1, log, sqrt, tanh
from typing import Final

from exchange.core.trading_day.schedule import DAY_NS, MINUTE_NS, Calendar, TradingDay
from exchange.market.activity import draws
from exchange.market.activity.profile import HALF_HOUR_NS, volume_at
from exchange.settings.symbols import SymbolSettings

_SESSION_NS: Final = 390 * MINUTE_NS  # settings are for a session: 6.5 hours of usual trading
_SPAN: Final = 4.0  # sessions; more than any day holds
_HALVINGS: Final = 24  # down to about 5 ms
_MAX_LOG: Final = 30.0  # far beyond any valid price


class Underlying:
    """One symbol's price path, as a multiple of its price at the time `since`."""

    def __init__(self, seed: int, settings: SymbolSettings, calendar: Calendar, since: int) -> None:
        self.since = since
        self._name, self._settings = f"{seed} {settings.symbol}", settings
        self._calendar = calendar
        self._volatility, self._pull = settings.volatility / 100, settings.pull
        # Without this, a walk of the log would make the price itself rise on average.
        self._drift = settings.drift / 100 - (0 if self._pull else self._volatility**2 / 2)
        self._enter_day(since, 0.0)

    def at(self, time: int) -> float:
        """Return the multiple at a time, which must not be on an earlier day than the last."""
        while time >= self._end:
            self._enter_day(self._end, self._log_at(self._end))
        return exp(min(max(self._log_at(time), -_MAX_LOG), _MAX_LOG))

    def _enter_day(self, time: int, level: float) -> None:
        day = self._day = self._calendar.trading_day(time)
        self._start = time - time % DAY_NS if day is None else day.start
        self._end = self._start + DAY_NS if day is None else day.end
        name = self._day_name = f"{self._name} {self._start}"
        self._middles = [(0, 0.0)] * _HALVINGS  # the last point drawn at each depth
        variance = self._decayed(2 * self._pull, _SPAN)
        self._last = self._volatility * sqrt(variance) * draws.normal(f"{name} end")
        self._from = self._sessions(time)
        self._level = level - self._walk(self._from)
        has_gap = day is not None and self.since < day.start
        self._gap = _move(self._settings.overnight_gap, f"{name} gap") if has_gap else 0.0
        self._jumps: list[tuple[float, float]] = []
        at, rate, count = 0.0, self._settings.jumps, 0
        while rate and (at := at - log(draws.uniform(f"{name} wait {count}")) / rate) < _SPAN:
            count += 1
            if at > self._from:
                self._jumps.append((at, _move(self._settings.jump_size, f"{name} jump {count}")))

    def _log_at(self, time: int) -> float:
        now, pull = self._sessions(time), self._pull
        level = self._level + (self._gap if time >= self._start else 0)
        jumps = sum(size * exp(pull * (at - now)) for at, size in self._jumps if at <= now)
        drift = self._drift * self._decayed(pull, now - self._from)
        return level * exp(pull * (self._from - now)) + self._walk(now) + jumps + drift

    def _sessions(self, time: int) -> float:
        """Return how much of the day's trading is done. The price moves most when trading does."""
        if self._day is None:
            return (time - self._start) / _SESSION_NS
        return _weighted_ns(self._day, time) / _SESSION_NS

    def _walk(self, sessions: float) -> float:
        point = int(sessions / _SPAN * 2**_HALVINGS)
        left, right, node = 0.0, self._last, 1
        for depth in range(_HALVINGS):
            drawn, middle = self._middles[depth]
            if drawn != node:
                half, pull = _SPAN / 2 ** (depth + 1), self._pull
                variance = tanh(pull * half) / (2 * pull) if pull else half / 2
                noise = sqrt(variance) * draws.normal(f"{self._day_name} {node}")
                middle = (left + right) / (2 * cosh(pull * half)) + self._volatility * noise
                self._middles[depth] = node, middle
            later = point >> (_HALVINGS - 1 - depth) & 1
            left, right = (middle, right) if later else (left, middle)
            node = 2 * node + later
        return left

    @staticmethod
    def _decayed(rate: float, sessions: float) -> float:
        """Return the integral of an exponential decay."""
        return -expm1(-rate * sessions) / rate if rate else sessions


def _weighted_ns(day: TradingDay, time: int) -> float:
    return sum(
        min(time - at, HALF_HOUR_NS) * volume_at(day, at)
        for at in range(day.start, time, HALF_HOUR_NS)
    )


def _move(percent: float, name: str) -> float:
    """Draw a change in the log of the price that leaves its mean as it was."""
    deviation = percent / 100
    return deviation * draws.normal(name) - deviation**2 / 2
