"""Routes for a symbol's away quotes and its book."""

from typing import Annotated

from fastapi import HTTPException
from pydantic import BaseModel, Field

from exchange.control.requests import Running, new_router, price_text, refusals, token_text
from exchange.core import order as core
from exchange.core.book import Book
from exchange.core.quotes import AwayQuote
from exchange.core.routing.venues import Venue
from exchange.inputs.problems import Table, suggest
from exchange.inputs.values import Mic, Price, quoted, whole
from protocols.prices import format_price

_Size = Annotated[int, whole(0, 999_999_999)]
MAX_VENUES = 64

router = new_router()


class Quote(Table):
    bid: Price | None = Field(None, description="absent or null for none")
    ask: Price | None = Field(None, description="absent or null for none")
    bid_size: _Size = 100
    ask_size: _Size = 100
    midpoint_buy_size: _Size = Field(0, description="hidden interest at the midpoint")
    midpoint_sell_size: _Size = 0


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


@router.put("/api/symbols/{symbol}/away/{venue}")
async def set_away_quote(exchange: Running, symbol: str, venue: Mic, quote: Quote) -> QuoteResult:
    """Replaces one venue's quote. Venues go by MIC: ARCX, XNYS, BATS, XBOS, XPSX and so on."""
    book = find_book(exchange, symbol)
    if venue not in book.away.quotes and len(book.away.quotes) >= MAX_VENUES:
        raise HTTPException(422, f"a symbol has at most {MAX_VENUES} venues")
    away = AwayQuote(**{name: value or 0 for name, value in quote})
    with refusals():
        exchange.set_away_quote(book.security.symbol, venue, away)
    return QuoteResult(nbbo=_nbbo(book))


@router.get("/api/symbols/{symbol}/away")
async def read_away_quotes(exchange: Running, symbol: str) -> AwayQuotes:
    """What routed orders have left of each venue's quote, in the order of the routing table."""
    book = find_book(exchange, symbol)
    venues = [_venue_quote(venue, book.away.quotes[venue.mic]) for venue in book.away.venues]
    return AwayQuotes(nbbo=_nbbo(book), venues=venues)


@router.get("/api/symbols/{symbol}/book")
async def read_book(exchange: Running, symbol: str) -> BookState:
    """Every entry, hidden ones too, in priority order. A reserve order has one for each part."""
    book = find_book(exchange, symbol)
    bids, asks = ([_entry(entry) for entry in book.sides[sign].entries()] for sign in (1, -1))
    return BookState(nbbo=_nbbo(book), bids=bids, asks=asks)


def find_book(exchange: Running, symbol: str) -> Book:
    books = exchange.sequencer.engine.books
    if symbol.upper() not in books:
        raise HTTPException(404, f"no symbol {quoted(symbol)}; {suggest(symbol, books)}")
    return books[symbol.upper()]


def _nbbo(book: Book) -> Nbbo:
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
