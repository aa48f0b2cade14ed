"""Actions on the away markets' quotes and the background market."""

from typing import Annotated, Final

from pydantic import Field

from exchange.core.quotes import AwayQuote
from exchange.inputs.problems import Table
from exchange.inputs.values import Mic, Price
from exchange.operations.actions import values
from exchange.operations.operator import Operator
from exchange.operations.views.books import QuoteResult, find_book, nbbo_of
from exchange.operations.views.market import ActivityState, SymbolState, read_activity, read_symbol
from exchange.settings import SymbolSettings
from exchange.settings.market import Activity, number

MAX_VENUES: Final = 64


class Quote(Table):
    """Replaces one venue's quote. Venues go by MIC: ARCX, XNYS, BATS, XBOS, XPSX and so on."""

    bid: Price | None = Field(None, description="absent or null for none")
    ask: Price | None = Field(None, description="absent or null for none")
    bid_size: values.Size = 100
    ask_size: values.Size = 100
    midpoint_buy_size: values.Size = Field(0, description="hidden interest at the midpoint")
    midpoint_sell_size: values.Size = 0

    def apply(self, exchange: Operator, symbol: str, venue: Mic) -> QuoteResult:
        book = find_book(exchange, symbol)
        if venue not in book.away.quotes and len(book.away.quotes) >= MAX_VENUES:
            raise ValueError(f"a symbol has at most {MAX_VENUES} venues")
        quote = AwayQuote(**{name: value or 0 for name, value in self})
        exchange.set_away_quote(book.symbol, venue, quote)
        return QuoteResult(nbbo=nbbo_of(book))


class HandBackQuote(Table):
    """Withdraws a quote that was set by hand, and gives the venue back to the market."""

    def apply(self, exchange: Operator, symbol: str, venue: Mic) -> ActivityState:
        exchange.hand_back_quote(find_book(exchange, symbol).symbol, venue)
        return read_activity(exchange, symbol)


class ActivityChange(Table):
    """Sets how much the background market trades. "none" withdraws its orders and quotes."""

    activity: Activity

    def apply(self, exchange: Operator, symbol: str) -> ActivityState:
        exchange.set_activity(find_book(exchange, symbol).symbol, self.activity)
        return read_activity(exchange, symbol)


class NewSymbol(SymbolSettings):
    """Lists one more symbol, until a reset. With a previous close, it is calm by default."""

    def apply(self, exchange: Operator) -> SymbolState:
        values = self.model_dump(exclude_unset=True)
        calm = {"activity": "calm"} if self.previous_close else {}
        exchange.add_symbol(SymbolSettings.model_validate(calm | values))
        return read_symbol(exchange, self.symbol)


class Shock(Table):
    """Moves the background market's price at once and for good, through bands and halts."""

    percent: Annotated[float, number(-99, 1000)] = Field(description="negative for a fall")

    def apply(self, exchange: Operator, symbol: str) -> SymbolState:
        symbol = find_book(exchange, symbol).symbol
        exchange.shock(symbol, self.percent)
        return read_symbol(exchange, symbol)
