"""What all routes share. Every handler is `async`, so that none runs on another thread."""

import json
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from fastapi.routing import APIRoute
from pydantic import BaseModel

from exchange.monitoring.client_warnings import WarningKind
from exchange.timekeeping import eastern
from protocols.prices import format_price

if TYPE_CHECKING:
    from exchange.server import Exchange
else:
    Exchange = Any  # The server imports this package, and FastAPI evaluates annotations.


class Problem(BaseModel):
    detail: str


def storage_failure(exchange: Any) -> str:
    """Why the exchange has stopped for good, if it has."""
    store = getattr(exchange, "store", None)
    return (store and store.failure) or ""


async def _exchange(request: Request) -> Any:
    if failure := storage_failure(request.app.state.exchange):
        raise HTTPException(503, failure)
    return request.app.state.exchange


Running = Annotated[Exchange, Depends(_exchange)]


class _ExactRequest(Request):
    """Its body is bounded, and none of its numbers passes through a float."""

    async def body(self) -> bytes:
        if not hasattr(self, "_body"):
            body = bytearray()
            async for chunk in self.stream():
                body += chunk
                self._check_size(len(body))
            self._body = bytes(body)
        return self._body

    def _check_size(self, size: int) -> None:
        exchange = self.app.state.exchange
        if size > (most := exchange.settings.limits.http_body_bytes):
            why = f"the body is over {most} bytes (limits.http_body_bytes)"
            exchange.warnings.add(exchange.sequencer.now, "control", "", WarningKind.LIMIT, why)
            raise HTTPException(413, why)

    async def json(self) -> Any:
        try:
            return json.loads(await self.body(), parse_float=Decimal, parse_constant=Decimal)
        except (ValueError, ArithmeticError, RecursionError) as error:
            raise HTTPException(422, f"the body is not valid JSON: {error}") from None


class _ExactRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_exactly(request: Request) -> Response:
            # `curl -d` calls every body a form. The guard, not the type, keeps other sites out.
            headers = [(b"content-type", b"application/json"), *request.scope["headers"]]
            request.scope["headers"] = headers
            return await handle(_ExactRequest(request.scope, request.receive))

        return handle_exactly


def new_router() -> APIRouter:
    return APIRouter(route_class=_ExactRoute)


@contextmanager
def refusals() -> Iterator[None]:
    """The exchange refuses a value with ValueError."""
    try:
        yield
    except ValueError as error:
        raise HTTPException(422, str(error)) from None


def price_text(price: int) -> str | None:
    return format_price(price) if price else None


def time_text(time: int) -> str:
    return eastern.to_datetime(time).isoformat(timespec="microseconds")


def token_text(token: bytes) -> str:
    return token.rstrip().decode("latin-1")
