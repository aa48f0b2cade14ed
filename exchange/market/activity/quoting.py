"""Quotes one symbol on the simulated away venues."""

from dataclasses import replace
from random import Random
from typing import Final

from exchange.core.book import Book
from exchange.core.prices import crosses, locks
from exchange.core.quotes import AwayQuote
from exchange.core.terms import ROUND_LOT
from exchange.market.activity.prices import Ladders
from exchange.market.desk import NO_QUOTE, Desk

_USUAL: Final = ("ARCX", "BATS", "EDGX", "XBOS", "XPSX", "DARK")


class Venues:
    """One symbol's simulated venues.

    Those in `held` have the operator's quote, and are left alone.
    """

    def __init__(self, desk: Desk, book: Book, random: Random, held: set[str]) -> None:
        self._desk, self._book, self._random, self._held = desk, book, random, held
        table = book.rulebook.routing_table
        ranked = sorted(table, key=lambda venue: venue.mic not in _USUAL)
        self._venues = ranked[: len(_USUAL)]

    def fade(self, ladders: Ladders) -> None:
        """Pull back quotes that are better than the new levels.

        Do this before any quote improves, so that the NBBO never locks on the way.
        """
        for mic in self._free():
            quote = self._book.away.quotes.get(mic, NO_QUOTE)
            bid, ask = (_faded(sign, quote.price(sign), ladders[sign]) for sign in (1, -1))
            if (bid, ask) != (quote.price(1), quote.price(-1)):
                self._desk.quote(self._book, mic, replace(quote, bid=bid, ask=ask))

    def refresh(self, ladders: Ladders, every: bool) -> None:
        """Requote every venue, or one at random. The first always joins the best price."""
        free = [venue for venue in self._venues if venue.mic not in self._held]
        random, book = self._random, self._book
        for venue in free if every or not free else [random.choice(free)]:
            behind = 0 if venue is free[0] else random.randint(0, 1)
            bid, ask = (self._price(sign, ladders[sign], behind) for sign in (1, -1))
            sizes = [random.randint(1, 8) * ROUND_LOT for _ in (1, -1)]
            hidden = [0, 0]
            if venue.midpoint and book.in_continuous_trading:
                hidden[random.randint(0, 1)] = random.randint(0, 5) * ROUND_LOT
            self._desk.quote(book, venue.mic, AwayQuote(bid, ask, *sizes, *hidden))

    def withdraw(self) -> None:
        for mic in self._free():
            self._desk.quote(self._book, mic, NO_QUOTE)

    def _free(self) -> list[str]:
        return [venue.mic for venue in self._venues if venue.mic not in self._held]

    def _price(self, sign: int, ladder: list[int], behind: int) -> int:
        contra = self._book.national_best(-sign)
        prices = [price for price in ladder if not locks(sign, price, contra)]
        return prices[min(behind, len(prices) - 1)] if prices else 0


def _faded(sign: int, price: int, ladder: list[int]) -> int:
    if not (price and ladder):
        return 0
    return ladder[0] if crosses(sign, price, ladder[0]) else price
