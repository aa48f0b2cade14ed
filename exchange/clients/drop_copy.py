"""A reader of the FIX drop copy."""

from typing import Self

from exchange.clients.base import Report
from exchange.clients.fix_reports import Requests
from exchange.clients.fix_session import FixConnection, Logon


class DropCopyClient:
    """Reads a firm's drop copy.

    Its reports are of kind `executed` or `broken`, with `fields` by tag number.
    """

    def __init__(self, connection: FixConnection) -> None:
        self._connection = connection

    @classmethod
    async def connect(
        cls,
        host: str,
        port: int,
        username: str,
        password: str = "",
        *,
        reset: bool = True,
        heartbeat_s: int = 30,
        comp_id: str = "INET",
        resume: "DropCopyClient | None" = None,
    ) -> Self:
        """Log on as SenderCompID `username`. `resume` is as for `FixClient`."""
        logon = Logon(username, password, reset, heartbeat_s, comp_id)
        previous = resume._connection if resume else None
        return cls(await FixConnection.log_on(host, port, logon, Requests().read, previous))

    async def receive(self) -> Report:
        """Returns the next report. Safe to cancel, as with `asyncio.timeout`."""
        return await self._connection.receive()

    async def close(self) -> None:
        await self._connection.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *error: object) -> None:
        await self.close()
