"""Actions on the state of trading: halts, IPOs, price bands, short sales, corporate actions."""

from abc import abstractmethod
from decimal import Decimal
from fractions import Fraction
from typing import Self

from pydantic import Field, model_validator

from exchange.core import commands
from exchange.core.terms import SECOND_NS
from exchange.inputs.problems import Table
from exchange.inputs.values import Price
from exchange.operations.actions import values
from exchange.operations.operator import Operator
from exchange.operations.views.books import find_book
from exchange.operations.views.market import (
    SymbolState,
    Tripped,
    read_symbol,
)


class SymbolAction(Table):
    """An action that is one core command about one symbol."""

    @abstractmethod
    def command(self, now: int, symbol: str) -> commands.Operation: ...

    def apply(self, exchange: Operator, symbol: str) -> SymbolState:
        symbol = find_book(exchange, symbol).symbol
        exchange.operate(lambda now: self.command(now, symbol))
        return read_symbol(exchange, symbol)


class Halt(SymbolAction):
    """Halts trading in a symbol until it is resumed."""

    code: values.HaltCode = Field(default="T1", description=", ".join(values.HALT_CODES))

    def command(self, now: int, symbol: str) -> commands.Operation:
        return commands.Halt(now, symbol, self.code)


class Resumption(SymbolAction):
    """Ends a halt or a pause through the Halt Cross: at once, or after a period of quoting."""

    quoting_s: values.QuotingSeconds = Field(Decimal(0), description="of quoting before the cross")

    def command(self, now: int, symbol: str) -> commands.Operation:
        return commands.Resume(now, symbol, round(self.quoting_s * SECOND_NS))


class Pause(SymbolAction):
    """Starts a Limit Up-Limit Down pause, as if a Limit State had lasted 15 seconds."""

    limit: values.Limit = Field(description="the band that was hit: up or down")

    def command(self, now: int, symbol: str) -> commands.Operation:
        return commands.Pause(now, symbol, self.limit == "up")


class Ipo(SymbolAction):
    """Halts a symbol for its IPO. It takes orders at once, and quotes for at least 10 minutes."""

    price: Price = Field(description="the offering price")
    wait_s: values.JumpSeconds = Field(Decimal(0), description="until quoting begins")

    def command(self, now: int, symbol: str) -> commands.Operation:
        return commands.AnnounceIpo(now, symbol, self.price, round(self.wait_s * SECOND_NS))


class IpoRelease(SymbolAction):
    """Runs the IPO cross, if all market orders fill and its price is near the expected one."""

    expected_price: Price | None = Field(None, description="by default, the cross's price now")
    upper_band: values.IpoBand = Field(0, description="dollars above that price, up to 0.50")
    lower_band: values.IpoBand = Field(0, description="dollars below that price, up to 0.50")

    def command(self, now: int, symbol: str) -> commands.Operation:
        bands = self.upper_band, self.lower_band
        return commands.ReleaseIpo(now, symbol, self.expected_price or 0, *bands)


class IpoPostponement(SymbolAction):
    """Stops an IPO's quoting until it is announced again. Its orders stay."""

    def command(self, now: int, symbol: str) -> commands.Operation:
        return commands.PostponeIpo(now, symbol)


class ReferencePrice(SymbolAction):
    """Centers the price bands on a price, until trading moves them."""

    price: Price

    def command(self, now: int, symbol: str) -> commands.Operation:
        return commands.SetReferencePrice(now, symbol, self.price)


class ShortSaleTest(SymbolAction):
    """Turns the short sale price test on, for this day and the next, or off."""

    on: bool

    def command(self, now: int, symbol: str) -> commands.Operation:
        return commands.SetShortSaleTest(now, symbol, self.on)


class CorporateAction(SymbolAction):
    """Announces a dividend or a split, which applies as the next trading day starts.

    In a market that is always open, it applies at once.
    """

    dividend: Price | None = Field(None, description="dollars a share")
    split: values.Split | None = Field(None, description='new shares for old, such as "3:2"')

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.dividend is None and self.split in (None, 1):
            raise ValueError("give a dividend, a split or both")
        return self

    def command(self, now: int, symbol: str) -> commands.Operation:
        return commands.CorporateAction(now, symbol, self.dividend or 0, self.split or Fraction(1))


class CircuitBreaker(Table):
    """Halts every symbol: for 15 minutes at levels 1 and 2, and for the day at level 3."""

    level: values.Level = Field(description="1, 2 or 3")

    def apply(self, exchange: Operator) -> Tripped:
        exchange.operate(lambda now: commands.TripCircuitBreaker(now, self.level))
        books = exchange.sequencer.engine.books
        return Tripped(halted=[symbol for symbol, book in books.items() if book.halted])
