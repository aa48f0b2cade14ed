"""Draws the quotes of other markets."""

from exchange.core.commands import SetAwayQuote
from exchange.core.quotes import AwayQuote
from exchange.core.routing.venues import BX, NYSE, PSX
from tests.combinations.values import in_shares

_SIZES = [100, 100, 100, 200, 500, 50, 6_000]
_MIDPOINT_SIZES = [0, 0, 0, 100, 300]
# In increments behind the center.
_DISTANCES = [(0, 1, 1, 2, 2, 3), (1, 2, 3, 4), (1, 2, 3, 4), (3, 5, 7)]


class Quotes:
    def __init__(self, rng, book, prices):
        self._rng, self._book, self._prices = rng, book, prices
        self.venues = rng.sample([BX, PSX, NYSE, "BATY", "ARCX"], rng.choice([1, 2, 2, 2, 3, 3]))
        if rng.random() < 0.5:
            self.venues.append("DARK")
        self._distances = rng.choice(_DISTANCES)
        self._missing = rng.choice([0.02, 0.02, 0.1, 0.5])
        self._locking = rng.choice([0, 0.05, 0.2, 0.6])

    def quote(self, time):
        rng, book, prices = self._rng, self._book, self._prices
        prices.drift()
        bid, ask = prices.at(-rng.choice(self._distances)), prices.at(rng.choice(self._distances))
        if rng.random() < self._locking:
            bid, ask = self._lock(bid, ask)
        if bid >= ask:  # a venue does not lock itself
            ask = book.increments.behind(-1, bid)
        quote = AwayQuote(
            bid * (rng.random() >= self._missing),
            ask * (rng.random() >= self._missing),
            in_shares(rng.choice(_SIZES), book),
            in_shares(rng.choice(_SIZES), book),
            in_shares(rng.choice(_MIDPOINT_SIZES), book),
            in_shares(rng.choice(_MIDPOINT_SIZES), book),
        )
        return SetAwayQuote(time, book.symbol, rng.choice(self.venues), quote)

    def _lock(self, bid, ask):
        """Move one side to the other side of the NBBO or of the away market, or through it."""
        rng, book = self._rng, self._book
        sign = rng.choice([1, -1])
        price = book.away.best[-sign] if rng.random() < 0.5 else book.national_best(-sign)
        if not self._prices.at(-7) <= price <= self._prices.at(7):
            return bid, ask
        if rng.random() < 0.3:
            price = book.increments.behind(-sign, price) or price
        price = book.increments.round(sign, price)
        return (price, ask) if sign > 0 else (min(bid, book.increments.behind(1, price)), price)
