"""Views of a symbol's book, its NBBO and the away markets' quotes."""

from pydantic import BaseModel, Field

from exchange.core import order as core
from exchange.core.book import Book
from exchange.core.quotes import AwayQuote
from exchange.core.routing.venues import Venue
from exchange.inputs.problems import suggest
from exchange.inputs.values import quoted
from exchange.operations.operator import NotFoundError, Operator
from exchange.operations.views.text import price_text, token_text
from protocols.prices import format_price


class Nbbo(BaseModel):
    bid: str | None
    ask: str | None


class QuoteResult(BaseModel):
    nbbo: Nbbo


class VenueQuote(BaseModel):
    venue: str
    protected: bool
    bid: str | None
    ask: str | None
    bid_size: int
    ask_size: int
    midpoint_buy_size: int
    midpoint_sell_size: int


class AwayQuotes(BaseModel):
    nbbo: Nbbo
    venues: list[VenueQuote]


class BookEntry(BaseModel):
    order_id: int
    account: str
    port: str
    token: str
    shares: int
    ranked_price: str
    displayed_price: str | None = Field(description="null if hidden")


class BookState(BaseModel):
    nbbo: Nbbo
    bids: list[BookEntry]
    asks: list[BookEntry]


def read_away_quotes(exchange: Operator, symbol: str) -> AwayQuotes:
    """Returns each venue's quote, less what routed orders took, in routing table order."""
    book = find_book(exchange, symbol)
    venues = [_venue_quote(venue, book.away.quotes[venue.mic]) for venue in book.away.venues]
    return AwayQuotes(nbbo=nbbo_of(book), venues=venues)


def read_book(exchange: Operator, symbol: str) -> BookState:
    """Returns every entry of the book, hidden ones too, in priority order.

    A reserve order has one entry for each part.
    """
    book = find_book(exchange, symbol)
    bids, asks = ([_entry(entry) for entry in book.sides[sign].entries()] for sign in (1, -1))
    return BookState(nbbo=nbbo_of(book), bids=bids, asks=asks)


def find_book(exchange: Operator, symbol: str) -> Book:
    books = exchange.sequencer.engine.books
    if symbol.upper() not in books:
        raise NotFoundError(f"no symbol {quoted(symbol)}; {suggest(symbol, books)}")
    return books[symbol.upper()]


def nbbo_of(book: Book) -> Nbbo:
    return Nbbo(bid=price_text(book.national_best(1)), ask=price_text(book.national_best(-1)))


def _venue_quote(venue: Venue, quote: AwayQuote) -> VenueQuote:
    return VenueQuote(
        venue=venue.mic,
        protected=venue.protected,
        bid=price_text(quote.price(1)),
        ask=price_text(quote.price(-1)),
        bid_size=quote.bid and quote.bid_size,
        ask_size=quote.ask and quote.ask_size,
        midpoint_buy_size=quote.midpoint_buy_size,
        midpoint_sell_size=quote.midpoint_sell_size,
    )


def _entry(entry: core.BookEntry) -> BookEntry:
    order = entry.order
    return BookEntry(
        order_id=order.id,
        account=order.account.name,
        port=order.account.port,
        token=token_text(order.token),
        shares=entry.shares,
        ranked_price=format_price(entry.ranked),
        displayed_price=price_text(entry.displayed),
    )
