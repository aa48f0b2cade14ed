"""Runs an exchange on its own thread. A call waits until it has read what clients sent."""

import asyncio
import logging
import selectors
import socket
import sys
import threading
import traceback
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any, Final, TypeVar

from structlog.typing import EventDict

from exchange.log import SINK
from exchange.server import Exchange
from exchange.settings import Settings

_Result = TypeVar("_Result")
_MAX_SETTLING_S: Final = 2.0  # a client that never stops sending must not hang the test
_MAX_ERRORS: Final = 10
_QUICK_ACK: Final[int | None] = getattr(socket, "TCP_QUICKACK", None)


class _Selector(selectors.DefaultSelector):  # type: ignore[misc,valid-type,unused-ignore]
    """Wakes its waiters when no callback is ready and no socket has anything to read."""

    def __init__(self) -> None:
        super().__init__()
        self.waiters: list[asyncio.Event] = []

    def select(self, timeout: float | None = None) -> Any:
        # The loop asks to wait only when it has nothing ready to run.
        if timeout == 0 or not self.waiters:
            return super().select(timeout)
        self._acknowledge()
        if not (ready := super().select(0)):
            while self.waiters:
                self.waiters.pop().set()
        return ready

    def _acknowledge(self) -> None:
        """Sends TCP acknowledgements now, as Nagle's algorithm holds a client's next write."""
        if _QUICK_ACK is None:
            return
        for fd in (key.fd for key in self.get_map().values()):
            # Not all of them are TCP.
            with suppress(OSError), socket.fromfd(fd, socket.AF_INET, socket.SOCK_STREAM) as each:
                each.setsockopt(socket.IPPROTO_TCP, _QUICK_ACK, 1)


class _Loop(asyncio.SelectorEventLoop):
    def __init__(self) -> None:
        selector = _Selector()
        super().__init__(selector)
        self._waiters = selector.waiters

    async def settle(self) -> None:
        """Returns once all that clients have sent is handled. `call_route` uses it too."""
        quiet = asyncio.Event()
        self._waiters.append(quiet)
        with suppress(TimeoutError):
            async with asyncio.timeout(_MAX_SETTLING_S):
                await quiet.wait()


class ExchangeThread:
    """Starts an exchange on a new thread. `errors` has the traceback of each internal error."""

    def __init__(self, settings: Settings, http: bool) -> None:
        self.errors: list[str] = []
        self._started: Future[Exchange] = Future()
        self._stopping = asyncio.Event()
        self._thread = threading.Thread(
            target=self._run, args=(settings, http), name="openbell", daemon=True
        )
        with _keeping_access_log(http):
            self._thread.start()
            self.exchange = self._started.result()

    def call(self, work: Callable[[Exchange], Awaitable[_Result]]) -> _Result:
        return asyncio.run_coroutine_threadsafe(self._in_turn(work), self._loop).result()

    def stop(self) -> None:
        self._loop.call_soon_threadsafe(self._stopping.set)
        self._thread.join()

    def _run(self, settings: Settings, http: bool) -> None:
        SINK.set(self._on_log)
        try:
            with asyncio.Runner(debug=False, loop_factory=self._new_loop) as runner:
                runner.run(self._serve(settings, http))
        except BaseException as error:
            if self._started.done():
                self._record_error("while stopping", error)
            else:
                self._started.set_exception(error)

    def _new_loop(self) -> asyncio.AbstractEventLoop:
        self._loop = _Loop()
        self._loop.set_exception_handler(
            lambda _, context: self._record_error(context["message"], context.get("exception"))
        )
        return self._loop

    async def _serve(self, settings: Settings, http: bool) -> None:
        async with Exchange(settings, control=http) as exchange:
            self._started.set_result(exchange)
            await self._stopping.wait()
            await self._loop.settle()

    async def _in_turn(self, work: Callable[[Exchange], Awaitable[_Result]]) -> _Result:
        SINK.set(self._on_log)  # the task has the context of the calling thread
        await self._loop.settle()
        try:
            return await work(self.exchange)
        finally:
            await self._loop.settle()  # a socket closes on a later turn of the loop

    def _on_log(self, _level: str, entry: EventDict) -> None:
        if entry.get("event") == "internal error":
            error = entry.get("exc_info")
            where = f"on port {entry['port']}" if "port" in entry else "in the exchange"
            self._record_error(
                where, error if isinstance(error, BaseException) else sys.exception()
            )

    def _record_error(self, where: str, error: BaseException | None) -> None:
        if len(self.errors) < _MAX_ERRORS:
            lines = traceback.format_exception(error) if error else []
            self.errors.append("".join([f"{where}:\n", *lines]))


@contextmanager
def _keeping_access_log(http: bool) -> Iterator[None]:
    """Restores uvicorn's access log, which starting ours turns off for the user's apps too."""
    if not http:
        yield
        return
    logger = logging.getLogger("uvicorn.access")
    before = logger.handlers, logger.propagate
    try:
        yield
    finally:
        logger.handlers, logger.propagate = before
