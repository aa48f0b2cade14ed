"""Draws what the operator does: halts, price bands, the short sale test and the like."""

from collections import deque
from fractions import Fraction

from exchange.core import commands
from exchange.core.events import Executed
from exchange.core.prices import CENT
from exchange.core.reasons import BreakCause
from exchange.core.terms import SECOND_NS

_DIVIDENDS = [0, 40, 200, 500]
_SPLITS = [Fraction(1)] * 4 + [Fraction(101, 100)] * 3 + [Fraction(99, 100), Fraction(2)]


class Operations:
    def __init__(self, rng, book, prices):
        self._rng, self._book, self._prices = rng, book, prices
        self.recent_events = deque(maxlen=40)  # a list for each command
        self._broken = set()
        usual = [self._halt, self._pause, self._band, self._short_sale_test, self._break_trade]
        self._kinds = [*usual * 2, self._circuit_breaker, self._corporate_action]
        self._kinds += [rng.choice([*usual, self._band, self._short_sale_test])] * 10
        if book.rulebook.edition.ipo_cross:
            self._kinds.append(self._ipo)

    def operation(self, time):
        return self._rng.choice(self._kinds)(time)

    def remedy(self, time):
        """End a halt, or bring back bands that bar most orders. Gives None if all is well."""
        book, rng = self._book, self._rng
        if book.halt.ipo_price:
            return self._advance_ipo(time)
        if book.halt.reopens and book.rulebook.edition.halt_collars and rng.random() < 0.6:
            # Let the collars decide, if that comes soon.
            return None if book.halt.reopens - time > 3 * SECOND_NS else self._to_reopening(time)
        if book.halted:
            quoting_ns = rng.choice([0, 0, 0, SECOND_NS // 2, 3 * SECOND_NS])
            return commands.Resume(time, book.symbol, quoting_ns)
        upper, lower = book.bands.limits[1], book.bands.limits[-1]
        if 0 < upper < self._prices.at(-3) or lower > self._prices.at(3):
            return commands.SetReferencePrice(time, book.symbol, self._prices.at(0))
        return None

    def announce_ipo(self, time):
        wait_ns = self._rng.choice([0, 0, SECOND_NS])
        return commands.AnnounceIpo(time, self._book.symbol, self._prices.at(0), wait_ns)

    def _ipo(self, time):
        """Any of the three actions, whether or not it is the time for it."""
        if self._rng.random() < 0.4:
            return commands.PostponeIpo(time, self._book.symbol)
        return self._rng.choice([self.announce_ipo, self._release_ipo])(time)

    def _advance_ipo(self, time):
        status = self._book.halt
        if not status.reopens:
            return self.announce_ipo(time)
        return self._to_reopening(time) if time < status.reopens else self._release_ipo(time)

    def _to_reopening(self, time):
        return commands.Tick(max(time, self._book.halt.reopens))

    def _release_ipo(self, time):
        rng = self._rng
        expected = rng.choice([0, self._prices.at(0), self._prices.at(2)])
        bands = (rng.choice([0, 2 * CENT, 50 * CENT]) for _ in range(2))
        return commands.ReleaseIpo(time, self._book.symbol, expected, *bands)

    def _halt(self, time):
        return commands.Halt(time, self._book.symbol, self._rng.choice(["T1", "T1", "H4"]))

    def _pause(self, time):
        return commands.Pause(time, self._book.symbol, self._rng.random() < 0.5)

    def _circuit_breaker(self, time):
        return commands.TripCircuitBreaker(time, self._rng.choice([1, 1, 2, 3]))

    def _short_sale_test(self, time):
        return commands.SetShortSaleTest(time, self._book.symbol, self._rng.random() < 0.7)

    def _corporate_action(self, time):
        details = self._rng.choice(_DIVIDENDS), self._rng.choice(_SPLITS)
        return commands.CorporateAction(time, self._book.symbol, *details)

    def _band(self, time):
        """Move the reference price so that a band falls among the orders."""
        book, sign = self._book, self._rng.choice([1, -1])
        reference, band = book.bands.reference, book.bands.limits[sign]
        price = self._prices.at(sign * self._rng.randint(-1, 3))
        if band and book.previous_close < 75 * CENT:  # where a band is a fixed distance away
            price += reference - band
        elif band:
            price = round(price * reference / band)
        return commands.SetReferencePrice(time, book.symbol, price)

    def _break_trade(self, time):
        for events in self.recent_events:
            fills = [e for e in events if isinstance(e, Executed)]
            if fills and (number := fills[0].match_number) not in self._broken:
                self._broken.add(number)
                sides = tuple(fill for fill in fills if fill.match_number == number)
                cause = self._rng.choice(list(BreakCause))
                return commands.BreakTrade(time, self._book.symbol, sides, cause)
        return self._band(time)
