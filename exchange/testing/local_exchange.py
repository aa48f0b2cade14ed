"""An exchange for a test or a script, driven by plain calls. docs/pytest.md describes it."""

import time
from collections.abc import Awaitable, Callable
from decimal import Decimal
from typing import Any, Self, TypeVar

from fastapi import HTTPException
from pydantic import TypeAdapter, ValidationError

from exchange.control import clock, market, operations
from exchange.control.orders import Fill, OrderHistory, cancel_order, fill_order, read_order
from exchange.inputs.values import Mic, quoted
from exchange.monitoring.client_warnings import ClientWarning
from exchange.server import Exchange
from exchange.settings import Fault
from exchange.testing.loop import ExchangeThread
from exchange.testing.settings import refusal, settings_at_rest
from exchange.testing.summary import MAX_ORDERS, summarize

_Result = TypeVar("_Result")
_Dollars = str | Decimal | None
_Seconds = float | str | Decimal
_MIC = TypeAdapter[str](Mic)
_POLL_S = 0.005


class InternalError(AssertionError):
    """A bug in openbell, not in the code under test."""


class LocalExchange:
    """`with LocalExchange(rulebook="2015") as openbell:` takes the keys of a settings file.

    Each call first lets the exchange read what clients have sent, and returns once its own effects
    are written to them. One that raises ValueError has changed nothing.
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
        """Of the control API."""
        if (port := self._running().exchange.control_port) is None:
            raise RuntimeError("the control API is off; ask for it with http=True")
        return f"http://[{self.host}]:{port}" if ":" in self.host else f"http://{self.host}:{port}"

    def set_quote(
        self, symbol: str, bid: _Dollars, ask: _Dollars, venue: str = "ARCX", **sizes: int
    ) -> None:
        """Replaces another market's quote. None empties a side."""
        quote = {"bid": bid, "ask": ask, **sizes}
        self._call(
            lambda it: market.set_away_quote(
                it, symbol, _MIC.validate_python(venue), market.Quote.model_validate(quote)
            )
        )

    def now(self) -> str:
        """Exchange time, in ISO 8601 and US Eastern."""
        return self._call(clock.read_clock).time

    def advance(self, seconds: _Seconds) -> None:
        """Everything due on the way happens, in order."""
        self._change_clock(advance=seconds)

    def advance_to(self, moment: str) -> None:
        """To "16:00:00" today, or to "2019-09-04 09:30:00"."""
        self._change_clock(to=str(moment))

    def halt(self, symbol: str, code: str = "T1") -> None:
        self._call(lambda it: operations.halt(it, symbol, operations.Halt(code=code)))

    def resume(self, symbol: str, quoting_s: _Seconds = 0) -> None:
        """Through the Halt Cross: at once, or when the clock has passed a period of quoting."""
        read, body = operations.Resumption.model_validate, {"quoting_s": quoting_s}
        self._call(lambda it: operations.resume(it, symbol, read(body)))

    def inject(self, kind: str, **keys: Any) -> None:
        """As in `inject("cut", account="BOT", after=3)`; docs/faults.md has the kinds."""
        self._do(lambda it: it.inject(Fault.model_validate({"kind": kind, **keys})))

    def clear_faults(self) -> None:
        self._do(Exchange.clear_faults)

    def fill(self, order: int | str, shares: int | None = None) -> None:
        """Executes a resting order at its own price, out of turn. By default, all of it."""
        self._call(lambda it: fill_order(it, _id_of(it, order), Fill(shares=shares)))

    def cancel(self, order: int | str) -> None:
        """A supervisory cancel."""
        self._call(lambda it: cancel_order(it, _id_of(it, order)))

    def book(self, symbol: str) -> market.BookState:
        """The NBBO, and every entry, hidden ones too, in priority order."""
        return self._call(lambda it: market.read_book(it, symbol))

    def order(self, order: int | str) -> OrderHistory:
        """By its token or reference number."""
        return self._call(lambda it: read_order(it, _id_of(it, order)))

    def orders(self, account: str | None = None) -> list[OrderHistory]:
        """Those that clients have sent, oldest first; finished and rejected ones too."""
        return self._call(lambda it: _histories(it, _client_orders(it, account)))

    def warnings(self) -> list[ClientWarning]:
        """Clients' silent mistakes, oldest first."""
        return self._do(lambda it: list(it.warnings))

    def wait_until(self, condition: Callable[[], _Result], timeout_s: float = 10) -> _Result:
        """For a client in another thread or process. Gives the condition's first true value."""
        deadline_s = time.monotonic() + timeout_s
        while not (result := condition()):
            if time.monotonic() >= deadline_s:
                raise TimeoutError(f"the condition was still {result!r} after {timeout_s:g} s")
            time.sleep(_POLL_S)
        return result

    def summary(self) -> str:
        """The latest orders' histories with their rules, and the client warnings."""
        return self._call(_summary)

    def _take_internal_error(self) -> InternalError | None:
        """Each is reported once."""
        self._do(lambda _: None)
        return _internal_error(self._running())

    def _change_clock(self, **change: object) -> None:
        self._call(lambda it: clock.change_clock(it, clock.ClockChange.model_validate(change)))

    def _running(self) -> ExchangeThread:
        if self._thread is None:
            raise RuntimeError("the exchange is not running; use it inside its `with` block")
        return self._thread

    def _do(self, work: Callable[[Exchange], _Result]) -> _Result:
        async def do(exchange: Exchange) -> _Result:
            return work(exchange)

        return self._call(do)

    def _call(self, work: Callable[[Exchange], Awaitable[_Result]]) -> _Result:
        """The control API's own handlers do the work, so the two cannot come to differ."""
        __tracebackhide__ = True
        try:
            return self._running().call(work)
        except ValidationError as error:
            raise refusal(error) from None
        except HTTPException as error:
            raise ValueError(error.detail) from None


def _internal_error(thread: ExchangeThread) -> InternalError | None:
    errors, thread.errors = thread.errors, []
    heading = "openbell had an internal error; the bug is openbell's, not yours"
    return InternalError("\n".join([heading, *errors])) if errors else None


def _id_of(exchange: Exchange, order: int | str) -> int:
    if not isinstance(order, str):
        return order
    found = _client_orders(exchange, None, order.rstrip().encode("latin-1", "backslashreplace"))
    if not found:
        raise ValueError(f"no order has the token {quoted(order)}")
    if len(found) > 1:
        numbers = ", ".join(map(str, found))
        raise ValueError(f"orders {numbers} have the token {quoted(order)}; give one's number")
    return found[0]


def _client_orders(
    exchange: Exchange, account: str | None = None, token: bytes | None = None
) -> list[int]:
    """Not the operator's, nor those of background traders."""
    found = (order_history.order for order_history in exchange.history.search(account, token))
    return sorted(order.id for order in found if order.account.port in exchange.ports)


async def _histories(exchange: Exchange, order_ids: list[int]) -> list[OrderHistory]:
    return [await read_order(exchange, order_id) for order_id in order_ids]


async def _summary(exchange: Exchange) -> str:
    order_ids = _client_orders(exchange)
    latest = await _histories(exchange, order_ids[-MAX_ORDERS:])
    return summarize(latest, len(order_ids), list(exchange.warnings))
