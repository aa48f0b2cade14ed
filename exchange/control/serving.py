"""Runs the control API under uvicorn, in the loop that the exchange runs in."""

import asyncio
import socket
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager
from typing import Final

import uvicorn
from starlette.types import ASGIApp
from uvicorn.protocols.http.h11_impl import H11Protocol

from exchange.control.app import create_app
from exchange.control.guard import Guard, choose_token
from exchange.listening import BACKLOG
from exchange.monitoring.client_warnings import WarningKind
from exchange.operations.operator import Operator
from exchange.settings.limits import LimitSettings

_BUSY: Final = b"HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nContent-Length: 0\r\n\r\n"
REQUEST_TIMEOUT_S = 10.0  # for the whole of a request to arrive
_DEFAULTS: Final = LimitSettings()


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Installs no signal handlers, which belong to whoever started the exchange."""
        yield


def _bounded(most: int, on_refusal: Callable[[], None]) -> type[asyncio.Protocol]:
    """Returns an HTTP protocol that refuses connections beyond `most` as they are made.

    uvicorn's own limit waits for a request, so silent clients could use up every descriptor.
    Nor does it limit the time that a request takes to arrive.
    """

    class Bounded(H11Protocol):
        _deadline: asyncio.TimerHandle | None = None

        def handle_events(self) -> None:
            super().handle_events()
            cycle = self.cycle
            if cycle is not None and not (cycle.more_body or cycle.response_complete):
                self._cancel_deadline()
            elif self._deadline is None:
                self._deadline = self.loop.call_later(REQUEST_TIMEOUT_S, self.transport.close)

        def connection_lost(self, exc: Exception | None) -> None:
            self._cancel_deadline()
            super().connection_lost(exc)

        def _cancel_deadline(self) -> None:
            if self._deadline is not None:
                self._deadline.cancel()
                self._deadline = None

        def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
            super().connection_made(transport)
            if len(self.connections) > most:
                on_refusal()
                transport.write(_BUSY)
                transport.close()
            else:
                self.timeout_keep_alive_task = self.loop.call_later(
                    self.timeout_keep_alive, self.timeout_keep_alive_handler
                )

    return Bounded


@asynccontextmanager
async def serve_control(exchange: Operator, listener: socket.socket) -> AsyncIterator[str | None]:
    """Serves the control API, and yields the bearer token that requests need, or None."""
    settings = exchange.settings
    token = choose_token(settings.control, listener.getsockname()[0])
    app = Guard(create_app(exchange), token, (settings.host, *settings.control.allowed_hosts))
    most = settings.limits.http_connections

    def warn() -> None:
        why = f"a connection was refused: the API has {most:,} (limits.http_connections)"
        exchange.warnings.add(exchange.sequencer.now, "control", "", WarningKind.LIMIT, why)

    async with serve_app(app, listener, most, warn):
        yield token


@asynccontextmanager
async def serve_app(
    app: ASGIApp,
    listener: socket.socket,
    max_connections: int = _DEFAULTS.http_connections,
    on_refusal: Callable[[], None] = lambda: None,
) -> AsyncIterator[None]:
    config = uvicorn.Config(
        app,
        backlog=BACKLOG,
        http=_bounded(max_connections, on_refusal),
        lifespan="off",
        ws="none",
        log_config=None,
        access_log=False,
        proxy_headers=False,
        timeout_graceful_shutdown=1,
    )
    server = _Server(config)
    serving = asyncio.create_task(server.serve([listener]))
    try:
        yield
    finally:
        server.should_exit = True
        await serving
