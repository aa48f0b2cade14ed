"""Runs the control API under uvicorn, in the loop that the exchange runs in."""

import asyncio
import socket
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from typing import TYPE_CHECKING

import uvicorn
from starlette.types import ASGIApp

from exchange.control.app import create_app
from exchange.control.guard import Guard, choose_token
from exchange.listening import BACKLOG

if TYPE_CHECKING:
    from exchange.server import Exchange


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Signals are for whoever started the exchange."""
        yield


@asynccontextmanager
async def serve_control(exchange: "Exchange", listener: socket.socket) -> AsyncIterator[str | None]:
    """Gives the bearer token that requests need, or None."""
    settings = exchange.settings
    token = choose_token(settings.control, listener.getsockname()[0])
    app = Guard(create_app(exchange), token, (settings.host, *settings.control.allowed_hosts))
    async with serve_app(app, listener):
        yield token


@asynccontextmanager
async def serve_app(app: ASGIApp, listener: socket.socket) -> AsyncIterator[None]:
    config = uvicorn.Config(
        app,
        backlog=BACKLOG,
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
