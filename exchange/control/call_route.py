"""The route that runs a call of the pytest fixture for `openbell_remote`. It is not public."""

import asyncio
from typing import Final, Protocol, runtime_checkable

from fastapi import Request, Response
from fastapi.responses import JSONResponse

from exchange.control.calls import perform
from exchange.control.requests import Running, new_router
from openbell_remote import wire

_TURNS: Final = 8  # of the loop: enough to accept a connection, and read what it has sent

router = new_router()


@runtime_checkable
class _Settling(Protocol):
    """A loop that knows when it has nothing left to read, as that of `exchange.testing` does."""

    async def settle(self) -> None: ...


@router.post("/calls/{name}")
async def call(exchange: Running, name: str, request: Request) -> Response:
    body = await request.body()
    await _settle()
    try:
        target, fields = wire.loads(body)
        result = await perform(exchange, name, target, fields)
    except wire.REFUSALS as error:
        kind = next(each for each in wire.REFUSALS if isinstance(error, each))
        detail = str(error).encode(errors="backslashreplace").decode()
        return JSONResponse({"detail": detail, "error": kind.__name__}, 422)
    finally:
        await _settle()  # a socket closes on a later turn of the loop
    return Response(wire.dumps(result), media_type="application/json")


async def _settle() -> None:
    if isinstance(loop := asyncio.get_running_loop(), _Settling):
        await loop.settle()
        return
    for _ in range(_TURNS):
        await asyncio.sleep(0)
