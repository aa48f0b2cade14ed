"""Runs the FIX session under a client. It answers the exchange even while no one is receiving."""

import asyncio
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from math import inf
from time import monotonic, time_ns
from typing import Final, NamedTuple, Self, cast

from exchange.clients.base import ClientError, NotEncodableError, Report
from exchange.clients.terms import read_count
from exchange.codes.writing import encode_text
from protocols.fix import Fields, Initiator, Journal, Now, codes

_TIMEOUT_S: Final = 15.0  # to connect, and to log on
_LOGOUT_TIMEOUT_S: Final = 2.0
_POLL_S: Final = 0.01
_MAX_WAITING_REPORTS: Final = 10_000
_REFUSED: Final = (
    "the exchange closed the connection instead of answering the Logon: "
    "wrong SenderCompID, TargetCompID or password, or already logged on"
)


def _now() -> Now:
    return Now(monotonic(), time_ns())


class Logon(NamedTuple):
    username: str
    password: str
    reset: bool
    heartbeat_s: int
    comp_id: str
    begin_string: str = "FIX.4.2"


class FixConnection(asyncio.Protocol):
    """Runs one FIX session. `read` turns each message into a report, which waits in `reports`."""

    def __init__(self, read: Callable[[Fields], Report], reports: deque[Report]) -> None:
        self.session = Initiator(self, _TIMEOUT_S, _now())
        self.reports = reports
        self._read = read
        self._ended = ""  # why
        self._writable = True
        self._changed = asyncio.Event()
        self._timer: asyncio.TimerHandle | None = None

    @classmethod
    async def log_on(
        cls,
        host: str,
        port: int,
        logon: Logon,
        read: Callable[[Fields], Report],
        previous: "FixConnection | None",
    ) -> Self:
        """Connects and logs on.

        It takes over the unread reports of `previous` and, with no reset, its numbers.
        """
        if (version := logon.begin_string.encode()) not in codes.BEGIN_STRINGS:
            why = f"begin_string {logon.begin_string!a} is not FIX.4.0, 4.1 or 4.2"
            raise NotEncodableError(why)
        connection = cls(read, previous.reports if previous else deque())
        connection.session.log_on(
            previous._journal_to_resume() if previous and not logon.reset else Journal(),
            version,
            encode_text(logon.username, "username"),
            encode_text(logon.comp_id, "comp_id"),
            heartbeat_s=read_count(logon.heartbeat_s, "heartbeat_s"),
            reset=logon.reset,
            password=encode_text(logon.password, "password") if logon.password else b"",
        )
        await connection._open(host, port)
        return connection

    def _journal_to_resume(self) -> Journal:
        session = self.session
        return Journal() if session.logout_text == codes.END_OF_DAY.encode() else session.journal

    async def _open(self, host: str, port: int) -> None:
        """Connect, send the session's Logon and wait for the answer."""
        try:
            async with asyncio.timeout(_TIMEOUT_S):
                await asyncio.get_running_loop().create_connection(lambda: self, host, port)
        except OSError as error:
            why = str(error) or "timed out"
            raise ClientError(f"cannot connect to {host}:{port}: {why}") from error
        try:
            await self._until(lambda: self.session.logged_on)
        except BaseException:
            self._transport.abort()
            raise

    def send(self, kind: bytes, body: bytes) -> None:
        if self._ended:
            raise ClientError(self._ended)
        self.session.journal.outbox.append((kind, body))
        self._sync_session()

    async def drain(self) -> None:
        await self._until(lambda: self._writable)

    async def receive(self) -> Report:
        await self._until(lambda: bool(self.reports))
        if len(self.reports) <= _MAX_WAITING_REPORTS and not self._ended:
            self._transport.resume_reading()
        return self.reports.popleft()

    async def close(self) -> None:
        """Log out, and wait for the answer, so that the account may log on again at once."""
        try:
            if not self._ended:
                self.session.log_out(_now())
                self._sync_session()
                self._transport.resume_reading()
                with suppress(TimeoutError, ClientError):
                    async with asyncio.timeout(_LOGOUT_TIMEOUT_S):
                        await self._until(lambda: False)
        finally:
            self._end("the connection is closed")

    def on_logon(self) -> None:
        self._set_timer()

    def on_message(self, fields: Fields) -> None:
        self.reports.append(self._read(fields))

    def on_protocol_error(self, why: str) -> None:
        """Ignores a protocol error, since the session has told the exchange or will recover by a
        resend.
        """

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._ring()

    def data_received(self, data: bytes) -> None:
        self.session.receive(data, _now())
        if len(self.reports) > _MAX_WAITING_REPORTS:
            self._transport.pause_reading()
        self._sync_session()
        self._changed.set()

    def connection_lost(self, exc: Exception | None) -> None:
        why = f"the connection was lost: {exc}" if exc else "the exchange closed the connection"
        self._end(self._ended or (why if self.session.logged_on else _REFUSED))

    def pause_writing(self) -> None:
        self._writable = False

    def resume_writing(self) -> None:
        self._writable = True
        self._changed.set()

    async def _until(self, ready: Callable[[], bool]) -> None:
        while not ready():
            if self._ended:
                raise ClientError(self._ended)
            self._changed.clear()
            await self._changed.wait()

    def _ring(self) -> None:
        self.session.tick(_now(), reading=self._transport.is_reading())
        self._sync_session()
        self._set_timer()

    def _set_timer(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        if not self._ended and (due_at_s := self.session.due_at_s) < inf:
            delay_s = max(due_at_s - monotonic(), _POLL_S)
            self._timer = asyncio.get_running_loop().call_later(delay_s, self._ring)

    def _sync_session(self) -> None:
        if data := self.session.drain(_now()):
            self._transport.write(data)
        if self.session.ended:
            self._end(f"the session ended: {self.session.ended}")

    def _end(self, why: str) -> None:
        self._ended = why
        self._set_timer()
        self._transport.close()
        self._changed.set()
