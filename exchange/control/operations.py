"""Routes for what the exchange's operator sets off, and for the state that it leaves."""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Self

from pydantic import BaseModel, BeforeValidator, Field, WithJsonSchema, model_validator

from exchange.control.market import find_book
from exchange.control.requests import Running, new_router, price_text, refusals, time_text
from exchange.core import commands
from exchange.core.book import Book
from exchange.core.events import Broken
from exchange.core.events.market import TradingState
from exchange.core.reasons import BreakCause
from exchange.core.terms import SECOND_NS
from exchange.core.trading_day.schedule import Phase
from exchange.inputs.problems import Table
from exchange.inputs.values import Price, read_number
from exchange.operations import actions

_QuotingSeconds = Annotated[
    Decimal,
    BeforeValidator(lambda value: read_number(value, 0, actions.MAX_QUOTING_S)),
    WithJsonSchema({"type": "number", "minimum": 0, "maximum": actions.MAX_QUOTING_S}),
]

router = new_router()


class Halt(Table):
    code: actions.HaltCode = Field(default="T1", description=", ".join(actions.HALT_CODES))


class Resumption(Table):
    quoting_s: _QuotingSeconds = Field(Decimal(0), description="of quoting before the cross")


class Pause(Table):
    limit: actions.Limit = Field(description="the band that was hit: up or down")


class ReferencePrice(Table):
    price: Price


class ShortSaleTest(Table):
    on: bool


class CorporateAction(Table):
    dividend: Price | None = Field(None, description="dollars a share")
    split: actions.Split | None = Field(None, description='new shares for old, such as "3:2"')

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.dividend is None and self.split in (None, 1):
            raise ValueError(actions.NO_CORPORATE_ACTION)
        return self


class Break(Table):
    cause: actions.Cause = BreakCause.ERRONEOUS


class CircuitBreaker(Table):
    level: actions.Level = Field(description="1, 2 or 3")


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


class BrokenTrade(BaseModel):
    order_ids: list[int] = Field(description="of its sides; a routed trade has one")


class Tripped(BaseModel):
    halted: list[str] = Field(description="the symbols that are now halted, for any reason")


@router.get("/api/symbols/{symbol}")
async def read_symbol(exchange: Running, symbol: str) -> SymbolState:
    """The phase of the day, and the symbol's halt, price bands and short sale price test."""
    return _state(find_book(exchange, symbol))


@router.post("/api/symbols/{symbol}/halt")
async def halt(exchange: Running, symbol: str, body: Halt | None = None) -> SymbolState:
    """Halts trading until it is resumed."""
    return _operate(exchange, symbol, commands.Halt, (body or Halt()).code)


@router.post("/api/symbols/{symbol}/resume")
async def resume(exchange: Running, symbol: str, body: Resumption | None = None) -> SymbolState:
    """Ends a halt or a pause through the Halt Cross: at once, or after a period of quoting."""
    quoting_ns = round(body.quoting_s * SECOND_NS) if body else 0
    return _operate(exchange, symbol, commands.Resume, quoting_ns)


@router.post("/api/symbols/{symbol}/pause")
async def pause(exchange: Running, symbol: str, body: Pause) -> SymbolState:
    """A Limit Up-Limit Down pause, as if a Limit State had lasted 15 seconds."""
    return _operate(exchange, symbol, commands.Pause, body.limit == "up")


@router.put("/api/symbols/{symbol}/reference-price")
async def set_reference_price(exchange: Running, symbol: str, body: ReferencePrice) -> SymbolState:
    """Centers the price bands here, until trading moves them."""
    return _operate(exchange, symbol, commands.SetReferencePrice, body.price)


@router.put("/api/symbols/{symbol}/short-sale-test")
async def set_short_sale_test(exchange: Running, symbol: str, body: ShortSaleTest) -> SymbolState:
    """Turns the short sale price test on, for this day and the next, or off."""
    return _operate(exchange, symbol, commands.SetShortSaleTest, body.on)


@router.post("/api/symbols/{symbol}/corporate-actions")
async def announce(exchange: Running, symbol: str, body: CorporateAction) -> SymbolState:
    """Applies as the next trading day starts; in a market that is always open, at once."""
    values = body.dividend or 0, body.split or Fraction(1)
    return _operate(exchange, symbol, commands.CorporateAction, *values)


@router.post("/api/trades/{match_number}/break")
async def break_trade(
    exchange: Running, match_number: int, body: Break | None = None
) -> BrokenTrade:
    """Breaks a trade, once. Its shares do not return to the book."""
    with refusals():
        events = exchange.break_trade(match_number, (body or Break()).cause)
    return BrokenTrade(order_ids=[each.order.id for each in events if isinstance(each, Broken)])


@router.post("/api/circuit-breaker")
async def trip_circuit_breaker(exchange: Running, body: CircuitBreaker) -> Tripped:
    """Halts every symbol: for 15 minutes at levels 1 and 2, and for the day at level 3."""
    with refusals():
        exchange.operate(lambda now: commands.TripCircuitBreaker(now, body.level))
    books = exchange.sequencer.engine.books
    return Tripped(halted=[symbol for symbol, book in books.items() if book.halted])


def _operate(
    exchange: Running, symbol: str, kind: Callable[..., commands.Operation], *values: object
) -> SymbolState:
    book = find_book(exchange, symbol)
    with refusals():
        exchange.operate(lambda now: kind(now, book.symbol, *values))
    return _state(book)


def _state(book: Book) -> SymbolState:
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
