"""Quotes one symbol on the simulated away venues."""

from dataclasses import replace
from random import Random
from typing import Final

from exchange.core.book import Book
from exchange.core.prices import crosses, locks
from exchange.core.quotes import AwayQuote
from exchange.core.routing.venues import Venue
from exchange.market.activity.prices import Ladders
from exchange.market.activity.profile import VENUES, Profile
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
        self._venues = ranked[:VENUES]

    def fade(self, ladders: Ladders) -> None:
        """Pull back quotes that are better than the new levels.

        Do this before any quote improves, so that the NBBO never locks on the way.
        """
        for mic in self._free():
            quote = self._book.away.quotes.get(mic, NO_QUOTE)
            bid, ask = (_faded(sign, quote.price(sign), ladders[sign]) for sign in (1, -1))
            if (bid, ask) != (quote.price(1), quote.price(-1)):
                self._desk.quote(self._book, mic, replace(quote, bid=bid, ask=ask))

    def refresh(self, ladders: Ladders, hidden_sign: int) -> None:
        """Requote each venue that is off the best two levels. The first always joins the best.

        Only the side `hidden_sign` may have midpoint interest.
        """
        free = self._free()
        for venue in self._venues:
            if venue.mic not in free:
                continue
            quote = self._book.away.quotes.get(venue.mic, NO_QUOTE)
            levels = 1 if venue.mic == free[0] else 2
            if any(quote.price(sign) not in (ladders[sign][:levels] or [0]) for sign in ladders):
                self._requote(venue, ladders, hidden_sign)
            elif any(quote.midpoint_size(sign) for sign in ladders if sign != hidden_sign):
                shown = replace(quote, midpoint_buy_size=0, midpoint_sell_size=0)
                self._desk.quote(self._book, venue.mic, shown)

    def requote_one(self, ladders: Ladders, hidden_sign: int) -> None:
        if free := [venue for venue in self._venues if venue.mic not in self._held]:
            self._requote(self._random.choice(free), ladders, hidden_sign)

    def _requote(self, venue: Venue, ladders: Ladders, hidden_sign: int) -> None:
        random, book, profile = self._random, self._book, Profile.of(self._book)
        behind = 0 if venue.mic == self._free()[0] else random.randint(0, 1)
        bid, ask = (self._price(sign, ladders[sign], behind) for sign in (1, -1))
        sizes = [random.randint(1, profile.quote_lots) * profile.lot for _ in (1, -1)]
        hidden = [0, 0]
        # A venue's midpoint interest has no limit, so it needs a spread that no client can narrow.
        if venue.midpoint and hidden_sign:
            best = ladders[1][0]
            if ladders[-1][0] - best == book.increments.at(best):
                hidden[hidden_sign < 0] = random.randint(0, profile.trade_lots) * profile.lot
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
