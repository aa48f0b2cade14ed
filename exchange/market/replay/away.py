"""Plays recorded quotes: other markets' as away quotes, and Nasdaq's own as orders on the book."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from exchange.core.book import Book
from exchange.core.events import Executed
from exchange.core.lifecycle.validation import check_price
from exchange.core.quotes import AwayQuote
from exchange.core.recorded import MeetQuote
from exchange.inputs.cells import MAX_COUNT
from exchange.log import log
from exchange.market.desk import NO_QUOTE, RECORDED, Desk
from exchange.market.replay.orders import RecordedOrders
from exchange.market.replay.records import NASDAQ, Depth, Record

_Key = tuple[str, str, int]  # symbol, venue and sign


class RecordedQuotes:
    """Shares that a bot takes from a quote stay gone until the venue quotes another price."""

    def __init__(
        self,
        desk: Desk,
        orders: RecordedOrders,
        held: Mapping[str, set[str]],
        with_orders: Collection[str],
        taken: Iterable[list[Any]],
    ) -> None:
        self._desk, self._orders, self._held = desk, orders, held
        self._with_orders = with_orders  # symbols whose book comes from another file
        self._taken: dict[_Key, tuple[int, int]] = {(s, v, g): (p, n) for s, v, g, p, n in taken}
        self._shown: dict[_Key, tuple[int, int]] = {}  # price and size, before any routed order
        self.refused = 0

    def taken(self) -> list[list[Any]]:
        for key in self._shown:
            self._count_routed(key)
        return [[*key, *value] for key, value in self._taken.items()]

    def play(self, record: Record, book: Book) -> None:
        assert record.quote is not None, "a quote's record has one"
        quote = record.quote
        for price in quote.bid, quote.ask:
            if price and (reason := check_price(price, book)):
                self._leave_out(book, reason.why)
                return
        if record.in_lots:
            lot = book.round_lot
            quote = replace(quote, bid_size=quote.bid_size * lot, ask_size=quote.ask_size * lot)
            if max(quote.bid_size, quote.ask_size) > MAX_COUNT:
                self._leave_out(book, f"Its size is over {MAX_COUNT:,} shares.")
                return
        quotes = {record.name: quote}
        if record.ask_venue:  # the row is the NBBO, so every earlier quote is over
            quotes = dict.fromkeys(book.away.quotes, NO_QUOTE) | quotes
            if record.ask_venue != record.name:
                quotes[record.name] = replace(quote, ask=0)
                quotes[record.ask_venue] = replace(quote, bid=0)
        own = quotes.pop(NASDAQ, NO_QUOTE if record.ask_venue else None)
        if own is not None and book.symbol not in self._with_orders:
            bids, offers = (_own_level(own, quote, sign) for sign in (1, -1))
            self._orders.reconcile(Depth(bids, offers, 1), book)
        for venue, each in quotes.items():
            if venue not in self._held.get(book.symbol, ()):
                self._set(venue, each, book)

    def _leave_out(self, book: Book, why: str) -> None:
        self.refused += 1
        if self.refused == 1:
            log.warning("a recorded quote is left out", symbol=book.symbol, why=why)

    def _set(self, venue: str, quote: AwayQuote, book: Book) -> None:
        bid_size, ask_size = (self._size_left(venue, quote, sign, book) for sign in (1, -1))
        if (bid_size, ask_size) != (quote.bid_size, quote.ask_size):
            quote = replace(quote, bid_size=bid_size, ask_size=ask_size)
        self._desk.quote(book, venue, quote)
        for sign in (1, -1):
            self._shown[book.symbol, venue, sign] = quote.price(sign), quote.size(sign)

    def _size_left(self, venue: str, quote: AwayQuote, sign: int, book: Book) -> int:
        """Fill the bots that one side of a quote reaches, and return the size that is left."""
        key, price = (book.symbol, venue, sign), quote.price(sign)
        self._count_routed(key)
        if not price:
            return quote.size(sign)
        at, taken = self._taken.pop(key, (0, 0))
        taken = taken if at == price else 0
        left = max(quote.size(sign) - taken, 0)
        if left and book.symbol not in self._with_orders and book.sides[-sign].reaches(price):
            sequencer = self._desk.sequencer
            command = MeetQuote(sequencer.now, book.symbol, RECORDED, left, price, sign)
            fills = (it for it in sequencer.submit(command) if isinstance(it, Executed))
            met = sum(it.shares for it in fills if self._desk.owns(it.order) and not it.order.token)
            left, taken = left - met, taken + met
        if taken:
            self._taken[key] = price, taken
        return left

    def _count_routed(self, key: _Key) -> None:
        """Count as taken what routed orders have executed against a quote since it was set."""
        (symbol, venue, sign), (price, size) = key, self._shown.get(key, (0, 0))
        if not price or venue in self._held.get(symbol, ()):
            return
        standing = self._desk.sequencer.engine.books[symbol].away.quotes.get(venue, NO_QUOTE)
        if (routed := size - standing.size(sign)) > 0:
            self._taken[key] = price, self._taken.get(key, (0, 0))[1] + routed
            self._shown[key] = price, size - routed


def _own_level(own: AwayQuote, best: AwayQuote, sign: int) -> dict[int, int]:
    """Return Nasdaq's best level. Behind another market, it is known only to have none better."""
    if price := own.price(sign):
        return {price: own.size(sign)}
    return {best.price(sign) + sign: 0} if best.price(sign) else {}
