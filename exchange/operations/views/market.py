"""Views of a symbol's trading state, the background market and a replay."""

from pydantic import BaseModel, Field

from exchange.core.events.market import TradingState
from exchange.core.trading_day.schedule import Phase
from exchange.operations.operator import NotFoundError, Operator
from exchange.operations.views.books import find_book
from exchange.operations.views.text import price_text, time_text
from exchange.settings.market import Activity


class SymbolState(BaseModel):
    symbol: str
    phase: Phase
    state: TradingState
    halt_code: str | None
    reopens: str | None = Field(description="when the Halt Cross is due, if that is known")
    reference_price: str | None = Field(description="the center of the price bands")
    lower_band: str | None
    upper_band: str | None
    limit_state: bool
    short_sale_test: bool
    previous_close: str | None
    last_sale: str | None
    tick_pilot_group: int | None


class Tripped(BaseModel):
    halted: list[str] = Field(description="the symbols that are now halted, for any reason")


class ActivityState(BaseModel):
    activity: Activity
    set_by_hand: list[str] = Field(description="venues whose quotes the market leaves alone")


class ReplayState(BaseModel):
    ended: bool
    bytes_read: int
    bytes: int
    refused: int = Field(description="recorded orders and quotes that the rules here do not allow")
    error: str | None = Field(description="why it ended early")


def read_symbol(exchange: Operator, symbol: str) -> SymbolState:
    """Returns the phase of the day, and the symbol's halt, price bands and short sale test."""
    book = find_book(exchange, symbol)
    return SymbolState(
        symbol=book.symbol,
        phase=book.exchange_state.phase,
        state=book.halt.state,
        halt_code=book.halt.code or None,
        reopens=time_text(book.halt.reopens) if book.halt.reopens else None,
        reference_price=price_text(book.bands.reference),
        lower_band=price_text(book.bands.limits[-1]),
        upper_band=price_text(book.bands.limits[1]),
        limit_state=bool(book.bands.pauses),
        short_sale_test=bool(book.short_sale.days_left),
        previous_close=price_text(book.previous_close),
        last_sale=price_text(book.last_sale),
        tick_pilot_group=book.security.tick_pilot_group or None,
    )


def read_activity(exchange: Operator, symbol: str) -> ActivityState:
    """Returns how much the background market trades, and which quotes were set by hand."""
    symbol, market = find_book(exchange, symbol).symbol, exchange.market
    return ActivityState(activity=market.activity(symbol), set_by_hand=market.held_venues(symbol))


def read_replay(exchange: Operator) -> ReplayState:
    """Returns how far the recordings have been played."""
    if (playback := exchange.market.playback) is None:
        raise NotFoundError("nothing is being replayed; start with `openbell replay FILE`")
    (read, size), ended = playback.progress(), playback.next_due is None
    return ReplayState(
        ended=ended, bytes_read=read, bytes=size, refused=playback.refused, error=playback.error
    )
