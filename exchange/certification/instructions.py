"""Queues the client's instructions, and serves the HTTP API that a rig reads them from."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, Final

from fastapi import FastAPI, HTTPException, Query, Request, Response
from fastapi.responses import JSONResponse

EVERY_ADDRESS: Final = ("0.0.0.0", "::")  # a client cannot connect to these
_MAX_WAIT_S: Final = 300


class Instructions:
    def __init__(self) -> None:
        self.given: list[dict[str, object]] = []
        self._asked_after: int | None = None  # None while no rig has asked
        self._fetched = 0
        self._closed = False
        self._changed = asyncio.Event()

    def give(self, instruction: dict[str, object]) -> None:
        self.given.append({"id": len(self.given) + 1, **instruction})
        self._wake()

    def close(self) -> None:
        self._closed = True
        self._wake()

    async def fetch(self, after: int, wait_s: float) -> dict[str, object] | None:
        self._asked_after = max(after, self._asked_after or 0)
        self._wake()
        await self._until(lambda: len(self.given) > after or self._closed, wait_s)
        if len(self.given) <= after:
            return None
        self._fetched = max(self._fetched, after + 1)
        self._wake()
        return self.given[after]

    async def obeyed(self, wait_s: float) -> None:
        """Waits until the rig asks for the next instruction, which shows that it carried out the
        last.
        """
        await self._until(lambda: self._asked_after in (None, len(self.given)), wait_s)

    async def fetched(self, wait_s: float) -> None:
        await self._until(
            lambda: self._asked_after is None or self._fetched == len(self.given), wait_s
        )

    def _wake(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()

    async def _until(self, ready: Callable[[], bool], wait_s: float) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(wait_s):
                while not ready():
                    await self._changed.wait()


def create_app(instructions: Instructions) -> FastAPI:
    """Builds the instruction API.

    It has none of the control API, with which a client could look the answers up.
    """
    app = FastAPI(openapi_url=None)

    @app.get("/health")
    async def health() -> dict[str, str]:
        return {"status": "ok"}

    @app.get("/instruction")
    async def instruction(
        request: Request,
        after: Annotated[int, Query(ge=0)] = 0,
        wait_s: Annotated[int, Query(ge=0, le=_MAX_WAIT_S)] = 30,
    ) -> Response:
        if after > (latest := len(instructions.given)):
            raise HTTPException(422, f"after: the latest id is {latest}; a new run starts from 0")
        found = await instructions.fetch(after, wait_s)
        if found and found.get("host") in EVERY_ADDRESS:
            found = found | {"host": request.url.hostname}
        return Response(status_code=204) if found is None else JSONResponse(found)

    return app
