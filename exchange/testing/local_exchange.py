"""`LocalExchange`, which runs an exchange on its own thread for a test or a script."""

from collections.abc import Callable
from decimal import Decimal
from inspect import isawaitable
from typing import Any, Self, cast

from pydantic import ValidationError

from exchange.control.calls import perform
from exchange.monitoring.client_warnings import ClientWarning
from exchange.operations.views.books import BookState
from exchange.operations.views.orders import OrderHistory
from exchange.operations.views.positions import Position
from exchange.server import Exchange
from exchange.testing.loop import ExchangeThread
from exchange.testing.settings import settings_at_rest
from openbell_remote.calls import API_IS_OFF, NOT_RUNNING, Calls, InternalError, internal_error


class LocalExchange(Calls):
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
        if found := internal_error(thread.errors):
            raise found

    @property
    def url(self) -> str:
        """The address of the control API."""
        if (port := self._running().exchange.control_port) is None:
            raise RuntimeError(API_IS_OFF)
        return f"http://[{self.host}]:{port}" if ":" in self.host else f"http://{self.host}:{port}"

    # These only name the results' types, which `Calls` may not import.

    def enter(
        self, side: str, shares: int, symbol: str, price: str | Decimal | None = None, **terms: Any
    ) -> OrderHistory:
        return cast(OrderHistory, super().enter(side, shares, symbol, price, **terms))

    def book(self, symbol: str) -> BookState:
        return cast(BookState, super().book(symbol))

    def order(self, order: int | str) -> OrderHistory:
        return cast(OrderHistory, super().order(order))

    def orders(self, account: str | None = None) -> list[OrderHistory]:
        return super().orders(account)

    def positions(self, account: str | None = None) -> list[Position]:
        return super().positions(account)

    def warnings(self) -> list[ClientWarning]:
        return super().warnings()

    def _perform(self, name: str, /, *target: object, **fields: object) -> Any:
        __tracebackhide__ = True
        return self._call(lambda it: perform(it, name, target, fields))

    def _take_internal_error(self) -> InternalError | None:
        return internal_error(self._take_errors())

    def _take_errors(self) -> list[str]:
        self._call(lambda _: None)
        thread = self._running()
        errors, thread.errors = thread.errors, []
        return errors

    def _running(self) -> ExchangeThread:
        if self._thread is None:
            raise RuntimeError(NOT_RUNNING)
        return self._thread

    def _call(self, work: Callable[[Exchange], object]) -> Any:
        """Runs `work` on the exchange's thread."""
        __tracebackhide__ = True

        async def run(exchange: Exchange) -> Any:
            result = work(exchange)
            return await result if isawaitable(result) else result

        try:
            return self._running().call(run)
        except ValueError as error:
            if isinstance(error.__context__, ValidationError):
                error.__traceback__ = None  # the mistake is in the caller's arguments
            raise
