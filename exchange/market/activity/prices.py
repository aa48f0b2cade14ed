"""Computes the fair price, and the price levels that traders quote around it."""

from typing import Any, Final

from exchange.core.book import Book
from exchange.core.prices import MAX_PRICE, crosses, locks
from exchange.core.terms import SECOND_NS
from exchange.market.activity.profile import LEVELS, Profile, spread_at
from exchange.market.activity.underlying import Underlying

IMPACT_HALF_LIFE_NS: Final = 300 * SECOND_NS
_WIDER_OUT_OF_HOURS: Final = 4  # gaps

Ladders = dict[int, list[int]]  # by sign, best first


class FairPrice:
    """The underlying price, plus the impact of clients' trades.

    Impact is linear in shares, decays exponentially, and is never steeper than the book. So a
    client pays at least as much to move the price as it can get back (Obizhaeva and Wang, 2013).
    """

    def __init__(
        self, path: Underlying, base: float, impact: float = 0.0, impact_time: int = 0
    ) -> None:
        self._path, self._base = path, base
        self._impact, self._impact_time = impact, impact_time

    def underlying(self, time: int) -> float:
        return _valid(self._base * self._path.at(time))

    def at(self, time: int) -> float:
        return _valid(self.underlying(time) + self._impact_at(time))

    def push(self, time: int, shares: int, profile: Profile) -> None:
        """Add the impact of shares that clients bought, or sold if it is negative."""
        self._impact = self._impact_at(time) + shares * profile.gap / profile.depth
        self._impact_time = time

    def scale(self, time: int, factor: float) -> None:
        """Move the underlying price for good, as news or a split does."""
        self._base = _valid(self.underlying(time) * factor) / self._path.at(time)
        self._impact *= min(factor, 1)

    def state(self) -> dict[str, Any]:
        impact = {"impact": self._impact, "impact_time": self._impact_time}
        return {"since": self._path.since, "base": self._base} | impact

    def _impact_at(self, time: int) -> float:
        return self._impact * float(0.5 ** ((time - self._impact_time) / IMPACT_HALF_LIFE_NS))


def ladders(book: Book, fair: float, now: int, by_hand: dict[int, int]) -> Ladders:
    """Return the price levels to quote: no bid above `fair`, and no offer below it.

    `by_hand` is the best price set by hand on each side, or 0. No level improves on it.
    Beyond a price band, one side quotes at the band and the other not at all: a Limit State.
    """
    profile, sides = Profile.of(book), {}
    gap, width = profile.gap, max(int(profile.spread * spread_at(book.exchange_state.day, now)), 1)
    width += _WIDER_OUT_OF_HOURS if book.trading and not book.in_continuous_trading else 0
    bid = int((fair - (width - 1) * gap / 2) // gap) * gap
    bands = book.bands.limits if book.trading else {1: 0, -1: 0}
    for sign, best in (1, bid), (-1, bid + width * gap):
        price = by_hand[sign] or best
        if locks(sign, price, by_hand[-sign]):
            price = by_hand[-sign] - sign
        if crosses(sign, price, bands[sign]):
            price = bands[sign]
        levels = []
        for _ in range(LEVELS):
            levels.append(price := book.increments.round(sign, price))
            price -= sign * gap
        lowest, highest = bands[-1] or 1, bands[1] or MAX_PRICE
        sides[sign] = [price for price in levels if lowest <= price <= highest]
    return sides


def inside_bands(book: Book, fair: float) -> float:
    """Return the nearest price whose levels are all inside the price bands."""
    room, limits = 2 * LEVELS * Profile.of(book).gap, book.bands.limits
    lowest, highest = limits[-1] + room, (limits[1] or MAX_PRICE) - room
    return min(max(fair, lowest), highest) if limits[1] and lowest < highest else fair


def _valid(price: float) -> float:
    return min(max(price, 1.0), MAX_PRICE)
