"""An event loop that knows when a step is over, without a sleep or a guess.

The exchange and its clients all run on it. Once every byte written to a connection has been read
at the other end, and no task or callback is ready to run, nothing more can follow from the step.
"""

import asyncio
import selectors
from collections.abc import Callable
from typing import Any, Final, cast

_Address = tuple[str, int]
_STUCK_S: Final = 30.0  # only ends a run that a bug of ours would hang


class _End(asyncio.Protocol):
    """Counts the bytes read and written at one end of a connection, by wrapping its transport."""

    def __init__(self, protocol: asyncio.Protocol, ends: "_Ends") -> None:
        self.protocol = protocol
        self.written = self.read = 0
        self.lost = self.at_eof = False
        self._ends = ends

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self._ends[self.get_extra_info("sockname"), self.get_extra_info("peername")] = self
        self.protocol.connection_made(cast(asyncio.Transport, self))

    def data_received(self, data: bytes) -> None:
        self.read += len(data)
        self.protocol.data_received(data)

    def eof_received(self) -> bool | None:
        self.at_eof = True
        return self.protocol.eof_received()

    def connection_lost(self, exc: Exception | None) -> None:
        self.lost = True
        self.protocol.connection_lost(exc)

    def pause_writing(self) -> None:
        self.protocol.pause_writing()

    def resume_writing(self) -> None:
        self.protocol.resume_writing()

    def write(self, data: bytes) -> None:
        self.written += len(data)
        self.transport.write(data)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.transport, name)

    def has_all_from(self, peer: "_End") -> bool:
        if self.lost or self.at_eof:
            return True
        return self.read == peer.written and not peer.transport.is_closing()


_Ends = dict[tuple[_Address, _Address], _End]  # by own address and the peer's


class _Selector(selectors.DefaultSelector):  # type: ignore[misc,valid-type,unused-ignore]
    def __init__(self, on_idle: Callable[[], bool]) -> None:
        super().__init__()
        self._on_idle = on_idle

    def select(self, timeout: float | None = None) -> Any:
        # The loop asks to wait only when it has nothing ready to run.
        return super().select(0 if timeout == 0 or self._on_idle() else timeout)


class ScenarioLoop(asyncio.SelectorEventLoop):
    def __init__(self) -> None:
        super().__init__(_Selector(self._on_idle))
        self._ends: _Ends = {}
        self._clients: list[tuple[_Address, _Address]] = []
        self._waiter: asyncio.Future[None] | None = None

    async def until_quiet(self) -> None:
        self._waiter = self.create_future()
        async with asyncio.timeout(_STUCK_S):
            await self._waiter

    async def create_server(self, factory: Any, *address: Any, **options: Any) -> Any:  # type: ignore[override]
        return await super().create_server(lambda: _End(factory(), self._ends), *address, **options)

    async def create_connection(self, factory: Any, *address: Any, **options: Any) -> Any:  # type: ignore[override]
        transport, end = await super().create_connection(
            lambda: _End(factory(), self._ends), *address, **options
        )
        own, peer = transport.get_extra_info("sockname"), transport.get_extra_info("peername")
        self._clients.append((own, peer))
        return end, end.protocol

    def _on_idle(self) -> bool:
        """Wakes the waiting task if every byte has been delivered, and returns whether it did."""
        if self._waiter is None or self._waiter.done() or not self._all_delivered():
            return False
        self._waiter.set_result(None)
        return True

    def _all_delivered(self) -> bool:
        for own, peer in self._clients:
            client, server = self._ends[own, peer], self._ends.get((peer, own))
            if server is None or not (server.has_all_from(client) and client.has_all_from(server)):
                return False
        return True
