"""Reads request bodies, and gives routes the running exchange.

Every handler is `async`, so that none runs on another thread.
"""

import json
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from fastapi.routing import APIRoute
from pydantic import BaseModel, ValidationError

from exchange.monitoring.client_warnings import WarningKind
from exchange.operations.operator import NotFoundError, Operator


class Problem(BaseModel):
    detail: str


async def _exchange(request: Request) -> Operator:
    exchange: Operator = request.app.state.exchange
    await exchange.sequencer.until_free()  # so no request sees or stalls on half of them
    if failure := exchange.storage_failure():
        raise HTTPException(503, failure)
    return exchange


Running = Annotated[Operator, Depends(_exchange)]


class _ExactRequest(Request):
    """A request whose body has a size limit, and whose numbers are read as Decimal, not float."""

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
    """Turns the ValueError with which the exchange refuses a value into a 422 reply."""
    try:
        yield
    except (NotFoundError, ValidationError):
        raise  # the first is a 404, and the second is a bug in a view
    except ValueError as error:
        raise HTTPException(422, str(error)) from None
