"""Runs the MoldUDP64 session under the ITCH client. It asks again for what is lost."""

import asyncio
from collections import deque
from contextlib import suppress
from time import monotonic
from typing import Any, Final, Self, cast

from exchange.clients.base import ClientError
from protocols import mold

_TIMEOUT_S: Final = 15.0  # of silence, or of a gap that does not close
_RETRY_S: Final = 0.05


class MoldClient(asyncio.DatagramProtocol):
    def __init__(self) -> None:
        self.next_sequence = 1  # of the message that `receive` returns next
        self._server: Any = None  # the re-request server's address
        self._receiver = mold.Receiver()
        self._ready: deque[bytes] = deque()
        self._news = asyncio.Event()
        self._failure = ""
        self._progress_s = monotonic()
        self._asked = 0, 0.0  # for which message, and when

    @classmethod
    async def listen(cls, host: str, port: int, request_server: tuple[str, int] | None) -> Self:
        loop, client = asyncio.get_running_loop(), cls()
        try:
            if request_server is not None:
                client._server = min(await loop.getaddrinfo(*request_server))[4]
            await loop.create_datagram_endpoint(lambda: client, local_addr=(host, port))
        except OSError as error:
            raise ClientError(f"cannot receive MoldUDP64 on {host}:{port}: {error}") from error
        return client

    @property
    def session(self) -> str:
        return self._receiver.session.decode("latin-1").strip()

    async def receive(self) -> bytes:
        """Returns the next message. Safe to cancel."""
        waiting_since_s = monotonic()
        while not self._ready:
            self._check(monotonic() - max(self._progress_s, waiting_since_s))
            self._ask()
            self._news.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(_RETRY_S):
                    await self._news.wait()
        self.next_sequence += 1
        return self._ready.popleft()

    async def close(self) -> None:
        self._failure = "the connection is closed"
        self._transport.close()
        await asyncio.sleep(0)  # A transport closes its socket on the next turn of the loop.

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.DatagramTransport, transport)
        self.port: int = transport.get_extra_info("sockname")[1]

    def datagram_received(self, data: bytes, addr: Any) -> None:
        if self._failure:
            return
        self._server = self._server or addr
        try:
            messages = self._receiver.receive(data)
        except mold.MoldError as error:
            self._failure = f"a MoldUDP64 packet cannot be used: {error}"
        else:
            self._ready += messages
            if messages or self._receiver.request() is None:
                self._progress_s = monotonic()
            self._ask()
        self._news.set()

    def _check(self, stalled_s: float) -> None:
        if self._failure:
            raise ClientError(self._failure)
        if self._receiver.ended:
            raise ClientError("the exchange ended the session")
        if stalled_s > _TIMEOUT_S and self._receiver.request():
            lost = f"message {self.next_sequence} was lost"
            raise ClientError(f"{lost}, and the re-request server gave no answer")
        if stalled_s > _TIMEOUT_S:
            raise ClientError(f"the exchange was silent for {_TIMEOUT_S:g} s")

    def _ask(self) -> None:
        """Requests lost messages: at once for a new gap, and now and then for an old one."""
        wanted, now_s = self._receiver.next_sequence, monotonic()
        asked, asked_s = self._asked
        if (wanted != asked or now_s - asked_s >= _RETRY_S) and (
            packet := self._receiver.request()
        ):
            self._asked = wanted, now_s
            self._transport.sendto(packet, self._server)
