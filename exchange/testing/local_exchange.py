"""`LocalExchange`, which runs an exchange on its own thread for a test or a script."""

import inspect
import time
from collections.abc import Callable
from decimal import Decimal
from typing import Any, Self, TypeVar

from pydantic import TypeAdapter, ValidationError

from exchange.inputs.values import Mic, quoted
from exchange.monitoring.client_warnings import ClientWarning
from exchange.operations.actions import trading
from exchange.operations.actions.clock import ClockChange
from exchange.operations.actions.entry import OtherOrder
from exchange.operations.actions.market import ActivityChange, HandBackQuote, Quote, Shock
from exchange.operations.actions.orders import Break, Fill, SupervisoryCancel
from exchange.operations.views.books import BookState, read_book
from exchange.operations.views.clock import read_clock
from exchange.operations.views.orders import OrderHistory, read_order
from exchange.operations.views.positions import Position, list_positions
from exchange.operations.views.text import wire_token
from exchange.server import Exchange
from exchange.settings import Fault
from exchange.testing.loop import ExchangeThread
from exchange.testing.settings import refusal, settings_at_rest
from exchange.control.summary import MAX_ORDERS, summarize

_Result = TypeVar("_Result")
_Dollars = str | Decimal | None
_Seconds = float | str | Decimal
_MIC = TypeAdapter[str](Mic)
_POLL_S = 0.005


class InternalError(AssertionError):
    """Reports a bug in openbell, not in the code under test."""


class LocalExchange:
    """Runs an exchange in this process, as in `with LocalExchange(rulebook="2015") as openbell:`.

    It takes the keys of a settings file. Each call first lets the exchange read what clients have
    sent, and returns once its own effects are written to them. A call that raises ValueError has
    changed nothing.
    """

    def __init__(self, *, http: bool = False, **settings: Any) -> None:
        self._settings = settings_at_rest(settings)
        self._http = http
        self._thread: ExchangeThread | None = None
        self.host = self._settings.host
        self.ports: dict[str, int] = {}

    def __enter__(self) -> Self:
        if self._thread is not None:
            raise RuntimeError("the exchange is already running")
        self._thread = ExchangeThread(self._settings, self._http)
        self.ports = dict(self._thread.exchange.ports)
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        thread = self._running()
        try:
            if isinstance(error, Exception):
                error.add_note(self.summary())
        finally:
            self._thread = None
            thread.stop()
        if found := _internal_error(thread):
            raise found

    @property
    def url(self) -> str:
        """The address of the control API."""
        if (port := self._running().exchange.control_port) is None:
            raise RuntimeError("the control API is off; ask for it with http=True")
        return f"http://[{self.host}]:{port}" if ":" in self.host else f"http://{self.host}:{port}"

    def set_quote(
        self, symbol: str, bid: _Dollars, ask: _Dollars, venue: str = "ARCX", **sizes: int
    ) -> None:
        """Replaces another market's quote. None empties a side."""
        quote = {"bid": bid, "ask": ask, **sizes}
        self._call(
            lambda it: Quote.model_validate(quote).apply(it, symbol, _MIC.validate_python(venue))
        )

    def hand_back_quote(self, symbol: str, venue: str = "ARCX") -> None:
        """Withdraws a quote of `set_quote`, and lets the background market quote there again."""
        self._call(lambda it: HandBackQuote().apply(it, symbol, _MIC.validate_python(venue)))

    def set_activity(self, symbol: str, activity: str) -> None:
        """Sets how much the background market trades."""
        self._apply(ActivityChange, symbol, activity=activity)

    def enter(
        self, side: str, shares: int, symbol: str, price: _Dollars = None, **terms: Any
    ) -> OrderHistory:
        """Enters another party's order, and returns it. The terms are those of `Order`."""
        order = {"side": side, "shares": shares, "symbol": symbol, "price": price, **terms}
        return self._call(lambda it: OtherOrder.model_validate(order).apply(it))

    def now(self) -> str:
        """Returns exchange time, in ISO 8601 and US Eastern."""
        return self._call(read_clock).time

    def advance(self, seconds: _Seconds) -> None:
        """Moves the clock forward. Everything due on the way happens, in order."""
        self._apply(ClockChange, advance=seconds)

    def advance_to(self, moment: str) -> None:
        """Moves the clock to "16:00:00" today, or to "2019-09-04 09:30:00"."""
        self._apply(ClockChange, to=str(moment))

    def set_speed(self, speed: float) -> None:
        """Sets the clock's speed: 0 stands still, and 1 is real time."""
        self._apply(ClockChange, speed=speed)

    def shock(self, symbol: str, percent: float) -> None:
        """Moves the background market's price at once and for good. A fall is negative."""
        self._apply(Shock, symbol, percent=percent)

    def halt(self, symbol: str, code: str = "T1") -> None:
        """Halts trading in a symbol until `resume`."""
        self._apply(trading.Halt, symbol, code=code)

    def resume(self, symbol: str, quoting_s: _Seconds = 0) -> None:
        """Reopens a symbol through the Halt Cross: at once, or after a period of quoting."""
        self._apply(trading.Resumption, symbol, quoting_s=quoting_s)

    def ipo(self, symbol: str, price: str | Decimal, wait_s: _Seconds = 0) -> None:
        """Halts a symbol for its IPO at an offering price. Quoting begins after `wait_s`."""
        self._apply(trading.Ipo, symbol, price=price, wait_s=wait_s)

    def release_ipo(
        self,
        symbol: str,
        *,
        expected_price: _Dollars = None,
        upper_band: str | Decimal = "0",
        lower_band: str | Decimal = "0",
    ) -> None:
        """Runs the IPO cross, if its price is within the bands around the expected price."""
        bands = {"upper_band": upper_band, "lower_band": lower_band}
        self._apply(trading.IpoRelease, symbol, expected_price=expected_price, **bands)

    def postpone_ipo(self, symbol: str) -> None:
        self._apply(trading.IpoPostponement, symbol)

    def pause(self, symbol: str, limit: str) -> None:
        """Starts a Limit Up-Limit Down pause at the band "up" or "down"."""
        self._apply(trading.Pause, symbol, limit=limit)

    def set_reference_price(self, symbol: str, price: str | Decimal) -> None:
        """Centers the price bands on a price, until trading moves them."""
        self._apply(trading.ReferencePrice, symbol, price=price)

    def set_short_sale_test(self, symbol: str, on: bool = True) -> None:
        self._apply(trading.ShortSaleTest, symbol, on=on)

    def corporate_action(
        self, symbol: str, *, dividend: _Dollars = None, split: str | None = None
    ) -> None:
        """Announces a dividend, or a split such as "3:2", for the next trading day."""
        self._apply(trading.CorporateAction, symbol, dividend=dividend, split=split)

    def trip_circuit_breaker(self, level: int) -> None:
        self._apply(trading.CircuitBreaker, level=level)

    def break_trade(self, match_number: int, cause: str = "erroneous") -> None:
        self._apply(Break, match_number, cause=cause)

    def reset(self) -> None:
        """Returns the exchange to its state at start, and disconnects every client."""
        self._call(Exchange.reset)

    def inject(self, kind: str, **keys: Any) -> int:
        """Injects a fault, as in `inject("cut", account="BOT", after=3)`. Returns its id."""
        return self._call(lambda it: it.inject(Fault.model_validate({"kind": kind, **keys})))

    def remove_fault(self, fault_id: int) -> None:
        self._call(lambda it: it.remove_fault(fault_id))

    def clear_faults(self) -> None:
        self._call(Exchange.clear_faults)

    def fill(self, order: int | str, shares: int | None = None) -> None:
        """Executes a resting order at its own price, out of turn. By default, all of it."""
        self._call(lambda it: Fill(shares=shares).apply(it, _id_of(it, order)))

    def cancel(self, order: int | str) -> None:
        """Cancels an order although its client did not ask."""
        self._call(lambda it: SupervisoryCancel().apply(it, _id_of(it, order)))

    def book(self, symbol: str) -> BookState:
        """Returns the NBBO and every entry of the book, hidden ones too, in priority order."""
        return self._call(lambda it: read_book(it, symbol))

    def order(self, order: int | str) -> OrderHistory:
        """Returns an order with its history, by its token or reference number."""
        return self._call(lambda it: read_order(it, _id_of(it, order)))

    def orders(self, account: str | None = None) -> list[OrderHistory]:
        """Returns the orders that clients have sent, oldest first; finished and rejected too."""
        return self._call(lambda it: _histories(it, _client_orders(it, account)))

    def positions(self, account: str | None = None) -> list[Position]:
        """Returns a position for each account and symbol that has traded, with fees and profit."""
        return self._call(lambda it: list_positions(it, account).positions)

    def warnings(self) -> list[ClientWarning]:
        """Returns clients' mistakes that their protocols let pass, oldest first."""
        return self._call(lambda it: list(it.warnings))

    def wait_until(self, condition: Callable[[], _Result], timeout_s: float = 10) -> _Result:
        """Polls `condition`, and returns its first true value.

        Use it to wait for a client in another thread or process.
        """
        deadline_s = time.monotonic() + timeout_s
        while not (result := condition()):
            if time.monotonic() >= deadline_s:
                raise TimeoutError(f"the condition was still {result!r} after {timeout_s:g} s")
            time.sleep(_POLL_S)
        return result

    def summary(self) -> str:
        """Describes the latest orders' histories with their rules, and the client warnings."""
        return self._call(_summary)

    def _take_internal_error(self) -> InternalError | None:
        """Returns the internal errors since the last call, so that each is reported once."""
        self._call(lambda _: None)
        return _internal_error(self._running())

    def _running(self) -> ExchangeThread:
        if self._thread is None:
            raise RuntimeError("the exchange is not running; use it inside its `with` block")
        return self._thread

    def _apply(self, action: Any, *target: object, **fields: object) -> None:
        """Builds an operator action from `fields`, and applies it to `target`."""
        self._call(lambda it: action.model_validate(fields).apply(it, *target))

    def _call(self, work: Callable[[Exchange], _Result]) -> _Result:
        """Runs `work` on the exchange's thread, and words a wrong argument as ValueError."""
        __tracebackhide__ = True

        async def run(exchange: Exchange) -> Any:
            result = work(exchange)
            return await result if inspect.isawaitable(result) else result

        try:
            result: _Result = self._running().call(run)
        except ValidationError as error:
            raise refusal(error) from None
        return result


def _internal_error(thread: ExchangeThread) -> InternalError | None:
    errors, thread.errors = thread.errors, []
    heading = "openbell had an internal error; the bug is openbell's, not yours"
    return InternalError("\n".join([heading, *errors])) if errors else None


def _id_of(exchange: Exchange, order: int | str) -> int:
    if not isinstance(order, str):
        return order
    found = _client_orders(exchange, None, wire_token(order))
    if not found:
        raise ValueError(f"no order has the token {quoted(order)}")
    if len(found) > 1:
        numbers = ", ".join(map(str, found))
        raise ValueError(f"orders {numbers} have the token {quoted(order)}; give one's number")
    return found[0]


def _client_orders(
    exchange: Exchange, account: str | None = None, token: bytes | None = None
) -> list[int]:
    """Returns the ids of clients' orders, leaving out the operator's and the background's."""
    found = (order_history.order for order_history in exchange.history.search(account, token))
    return sorted(order.id for order in found if order.account.port in exchange.ports)


def _histories(exchange: Exchange, order_ids: list[int]) -> list[OrderHistory]:
    return [read_order(exchange, order_id) for order_id in order_ids]


def _summary(exchange: Exchange) -> str:
    order_ids = _client_orders(exchange)
    latest = _histories(exchange, order_ids[-MAX_ORDERS:])
    return summarize(latest, len(order_ids), list(exchange.warnings))
