"""Computes the fair price's random walk, and the price levels that traders quote around it.

It is all in integers, so that a seed gives the same prices on every platform.
"""

from math import isqrt
from random import Random
from typing import Final

from exchange.core.book import Book
from exchange.core.prices import MAX_PRICE, divide, less_aggressive, locks

FINE: Final = 10_000  # the fair price has this many parts to 1/10,000 dollar
LEVELS: Final = 5
_MILLISECOND_NS: Final = 1_000_000
_PULL_MS: Final = 30 * 60_000  # how long the pull toward the previous close takes
_RANGE_PERCENT: Final = 3
_GAPS_IN_PRICE: Final = 4_000
_SHOCK: Final = 1732  # a uniform draw to this bound has a deviation of 1,000

Ladders = dict[int, list[int]]  # by sign, best first


def wander(fair: int, book: Book, elapsed_ns: int, volatility_bp: int, random: Random) -> int:
    """Move the fair price at random, with a pull toward the previous close.

    `volatility_bp` is the deviation over one second.
    """
    close, ms = book.previous_close * FINE, min(elapsed_ns // _MILLISECOND_NS, _PULL_MS)
    shock = random.randint(-_SHOCK, _SHOCK) * volatility_bp * isqrt(ms * 1000)
    fair += (close - fair) * ms // _PULL_MS + close * shock // (10_000 * 1000 * 1000)
    return confine(fair, book)


def confine(fair: int, book: Book) -> int:
    """Keep the fair price near the previous close and, above all, well inside the price bands."""
    close, bands = book.previous_close * FINE, book.bands
    for sign in (1, -1):
        fair = less_aggressive(sign, fair, close + sign * close * _RANGE_PERCENT // 100)
    for sign, band in bands.limits.items():
        if band:
            fair = less_aggressive(sign, fair, (bands.reference + 2 * band) * FINE // 3)
    return max(fair, FINE)


def gap(book: Book) -> int:
    """Return the distance between two levels: one increment, or more for a high price."""
    increment = book.increments.at(book.previous_close)
    return max(book.previous_close // _GAPS_IN_PRICE // increment, 1) * increment


def ladders(book: Book, center: int, by_hand: dict[int, int]) -> Ladders:
    """Return the price levels to quote on each side of `center`.

    `by_hand` is the best price set by hand on each side, or 0. No level improves on it.
    """
    step, sides = gap(book), {}
    for sign in (1, -1):
        price = divide(sign, center + (sign < 0), step) * step
        price -= 0 if book.in_continuous_trading else 2 * sign * step
        price = by_hand[sign] or price
        if locks(sign, price, by_hand[-sign]):
            price = by_hand[-sign] - sign
        levels = []
        for _ in range(LEVELS):
            levels.append(price := book.increments.round(sign, price))
            price -= sign * step
        sides[sign] = [price for price in levels if _is_safe(price, book)]
    return sides


def _is_safe(price: int, book: Book) -> bool:
    """Return whether a price is inside the bands.

    A quote at a price band could start a Limit State.
    """
    limits = book.bands.limits
    return limits[-1] < price < (limits[1] or MAX_PRICE)
