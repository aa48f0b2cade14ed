"""Runs the Soup session under the OUCH and RASH clients."""

import asyncio
from collections.abc import Iterator
from contextlib import suppress
from time import monotonic
from typing import Final, Self

from exchange.clients.base import ClientError, NotEncodableError
from protocols import soup
from protocols.soup.client import Received

_TIMEOUT_S: Final = 15.0  # to connect, to log in, and of silence from the server
_LOGOUT_TIMEOUT_S: Final = 2.0
_POLL_S: Final = 0.01
_READ_SIZE: Final = 65_536
_REJECT_REASONS: Final = {"A": "not authorized", "S": "session not available"}


class _Reader(asyncio.StreamReader):
    """Keeps what has arrived when a write fails, as a heartbeat after End of Session does."""

    def set_exception(self, exc: Exception) -> None:
        self.feed_eof()


class SoupClient:
    """A logged-in connection. It sends its own heartbeats."""

    def __init__(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, framing: soup.Framing
    ) -> None:
        self._reader, self._writer = reader, writer
        self._liveness = soup.Liveness(monotonic(), _TIMEOUT_S, _TIMEOUT_S)
        self._session = soup.ClientSession(self._liveness, framing)
        self._received: Iterator[Received] = iter(())
        self._heartbeat: asyncio.TimerHandle | None = None
        self._ended = "the exchange closed the connection"
        self._debug = ""  # the server's last word, which may say why it closed

    @classmethod
    async def connect(
        cls,
        host: str,
        port: int,
        username: str,
        password: str = "",
        *,
        session: str = "",
        sequence: int = 1,
        framing: soup.Framing | str = soup.Framing.BINARY,
    ) -> Self:
        """Log in and replay from message `sequence`; 0 asks for new messages only."""
        try:
            framing = soup.Framing(framing.lower())
            login = soup.LoginRequest(username, password, session, sequence).encode(framing)
        except ValueError as error:
            raise NotEncodableError(str(error)) from None
        client = cls(*await _open(host, port), framing)
        try:
            await client._log_in(login)
        except BaseException:
            client._writer.close()
            raise
        return client

    @property
    def session(self) -> str:
        return self._session.name

    @property
    def next_sequence(self) -> int:
        """The number of the message that `receive` returns next: the one to reconnect with."""
        return self._session.next_sequence

    async def send(self, message: bytes) -> None:
        if self._writer.is_closing():
            raise ClientError("the connection is closed")
        self._writer.write(self._session.unsequenced(message, monotonic()))
        try:
            await self._writer.drain()
        except OSError as error:
            raise self._fail(f"the connection was lost: {error}") from error

    async def receive(self) -> bytes:
        """Returns the next sequenced message. Safe to cancel."""
        item = await self._next()
        if not isinstance(item, bytes):
            raise self._fail("the exchange ended the session")
        return item

    async def close(self) -> None:
        """Log out, and wait for the server to let go, so that the account may log in at once."""
        self._ended = "the connection is closed"
        if self._heartbeat is not None:
            self._heartbeat.cancel()
        try:
            if not self._writer.is_closing():
                self._writer.write(self._session.logout(monotonic()))
                await self._until_closed()
        finally:
            self._writer.close()

    async def _until_closed(self) -> None:
        # RuntimeError: another task is in `receive`, and is the one to see the end.
        with suppress(TimeoutError, RuntimeError):
            async with asyncio.timeout(_LOGOUT_TIMEOUT_S):
                while await self._reader.read(_READ_SIZE):
                    pass

    async def _log_in(self, login: bytes) -> None:
        self._writer.write(login)
        reply = await self._next()
        if isinstance(reply, soup.LoginRejected):
            with suppress(soup.ProtocolError):
                self._take()  # an explanation may have come with it
            reason = _REJECT_REASONS.get(reply.code, "unknown reason")
            raise self._fail(f"login rejected with code {reply.code}, {reason}")
        self._beat()

    def _beat(self) -> None:
        if self._writer.is_closing():
            return
        now_s = monotonic()
        if self._liveness.heartbeat_due(now_s):
            self._writer.write(self._session.heartbeat(now_s))
        delay_s = max(self._liveness.until_heartbeat_s(now_s), _POLL_S)
        self._heartbeat = asyncio.get_running_loop().call_later(delay_s, self._beat)

    async def _next(self) -> Received:
        try:
            while (item := self._take()) is None:
                self._received = self._session.receive(await self._read(), monotonic())
        except soup.ProtocolError as error:
            raise self._fail(f"the server does not speak Soup: {error}") from error
        return item

    def _take(self) -> Received | None:
        for item in self._received:
            if not isinstance(item, soup.Debug):
                return item
            self._debug = item.text
        return None

    async def _read(self) -> bytes:
        try:
            # However long the caller was away, what has arrived meanwhile is read first.
            async with asyncio.timeout(max(self._liveness.timeout_at_s - monotonic(), _POLL_S)):
                data = await self._reader.read(_READ_SIZE)
        except TimeoutError:
            raise self._fail(f"the exchange was silent for {_TIMEOUT_S:g} s") from None
        if not data:
            raise self._fail(self._ended)
        return data

    def _fail(self, what: str) -> ClientError:
        self._ended = what
        self._writer.close()
        return ClientError(f"{what} ({self._debug})" if self._debug else what)


async def _open(host: str, port: int) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
    loop, reader = asyncio.get_running_loop(), _Reader()
    protocol = asyncio.StreamReaderProtocol(reader)
    try:
        async with asyncio.timeout(_TIMEOUT_S):
            transport, _ = await loop.create_connection(lambda: protocol, host, port)
    except OSError as error:
        why = str(error) or "timed out"
        raise ClientError(f"cannot connect to {host}:{port}: {why}") from error
    return reader, asyncio.StreamWriter(transport, protocol, reader, loop)
