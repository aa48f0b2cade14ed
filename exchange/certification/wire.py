"""Decodes every byte between the client and the exchange, and lets a case act in between."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic
from typing import Final, cast

from exchange.certification.dialects.base import Dialect
from exchange.certification.meaning import Kind, Meaning
from exchange.certification.results import FailedError, Message, Note
from exchange.decoding import Decoded, Decoder
from exchange.gateways.connection import Connection
from exchange.gateways.fix.session import FixAccountState
from exchange.gateways.fix.session.connection import FixConnection
from exchange.settings.feeds import FEED_PROTOCOLS

MAX_ENTRIES: Final = 2000  # in one case
_LOGIN_SIZE: Final = 1024
_MAX_PASSWORDS: Final = 20


@dataclass(slots=True, eq=False)
class Line:
    """Records one connection of the client under test."""

    number: int
    version: str
    decoders: dict[bool, Decoder]  # by whether the bytes are inbound
    first_bytes: bytes = b""
    login: Message | None = None
    is_deaf: bool = False  # the exchange does not get its input


class Wire:
    """Records the traffic of a run. It sees each read before the exchange does."""

    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect
        self.changed = asyncio.Event()
        self.passwords: set[str] = set()
        self.lines: dict[Connection, Line] = {}  # the open ones
        self.connections = 0
        self.line: Line | None = None  # the one that is logged in
        self.login: Message | None = None  # the latest that was accepted
        self.on_message: Callable[[Message], None] = lambda _: None
        self.begin_session()
        self.begin_case()

    def begin_session(self, new_name: bool = False) -> None:
        """Expects a new session.

        Until a login starts from the first message, one that carries on is cut.
        """
        self.last_report = 0  # the highest number that the client should come to handle
        self._is_new, self._new_name = True, new_name

    def begin_case(self) -> None:
        self.entries: list[Message | Note] = []
        self._began_s = monotonic()
        self.cuts_old_numbers = True  # or else a login that carries on may join a new session
        self._trap: tuple[Kind, Callable[[], None]] | None = None

    @property
    def elapsed_s(self) -> float:
        return monotonic() - self._began_s

    @property
    def connection(self) -> Connection | None:
        """Returns the connection that is logged in."""
        return next((each for each, line in self.lines.items() if line is self.line), None)

    @property
    def logged_in(self) -> Connection:
        """Returns that connection, or raises FailedError."""
        if (connection := self.connection) is None:
            raise FailedError("the client to be logged in", "no connection")
        return connection

    @property
    def fix_connection(self) -> FixConnection:
        return cast(FixConnection, self.logged_in)

    @property
    def fix_account(self) -> FixAccountState:
        """Returns the exchange's side of the FIX session that is logged in."""
        return self.fix_connection._application.state

    @property
    def is_new(self) -> bool:
        """Says whether the session still waits for its first login."""
        return self._is_new

    @property
    def latest_report(self) -> Message:
        messages = (each for each in reversed(self.entries) if isinstance(each, Message))
        return next(each for each in messages if each.meaning.kind is Kind.REPORT)

    def sent(self, *kinds: Kind) -> list[Message]:
        """Lists the client's messages of these kinds in this case, resends among them."""
        messages = (each for each in self.entries if isinstance(each, Message) and each.inbound)
        return [each for each in messages if each.meaning.kind in kinds]

    def resend_requests(self, after: int) -> list[Message]:
        """Lists the client's Resend Requests that begin past this number.

        One for an earlier case's gap may still be on its way.
        """
        asked = self.sent(Kind.RESEND_REQUEST)
        return [each for each in asked if int(each.decoded.fields["BeginSeqNo"]) > after]

    async def until(self, ready: Callable[[], object]) -> None:
        while not ready():
            self.changed.clear()
            await self.changed.wait()

    def record_note(self, sender: str, text: str) -> None:
        self._add(Note(self.elapsed_s, sender, text))

    def on_next(self, kind: Kind, act: Callable[[], None]) -> None:
        """Act once, after the client has sent such a message and before the exchange reads it."""
        self._trap = kind, act

    def __call__(self, connection: Connection, inbound: bool, data: bytes) -> None:
        if connection.port.protocol in FEED_PROTOCOLS:
            return
        if not data:
            self._close(connection)
            return
        line = self.lines.get(connection) or self._open(connection)
        if inbound and line.login is None:
            line.first_bytes = (line.first_bytes + data)[:_LOGIN_SIZE]
        messages = [self._record(line, each, inbound) for each in line.decoders[inbound].feed(data)]
        for message in messages:
            if inbound:
                self._intercept(connection, line, message)
            else:
                self._sync_session(line, message.meaning)
        for message in messages:
            message.lost = inbound and (connection.closed or line.is_deaf)

    def _open(self, connection: Connection) -> Line:
        port = connection.port
        decoders = {way: Decoder(port.protocol, way, port.version) for way in (True, False)}
        self.connections += 1
        self.lines[connection] = line = Line(self.connections, port.version, decoders)
        self.record_note("network", f"Connection {line.number} opens.")
        return line

    def _close(self, connection: Connection) -> None:
        if (line := self.lines.pop(connection, None)) is None:
            return
        if line is self.line:
            self.line = None
        for unfinished in line.decoders[False].finish():
            unfinished.name = "Part of a message"
            self._record(line, unfinished, inbound=False)
        for unfinished in line.decoders[True].finish():
            self.record_note(
                "warning", f"The client's last message is not whole: {unfinished.error}."
            )
        self.record_note("network", f"Connection {line.number} ends.")

    def _record(self, line: Line, decoded: Decoded, inbound: bool) -> Message:
        meaning = Meaning(Kind.OTHER)
        if not decoded.error:
            meaning = self.dialect.read(decoded, inbound, line.version)
        self._add(message := Message(self.elapsed_s, inbound, decoded, meaning))
        self.on_message(message)
        return message

    def _add(self, entry: Message | Note) -> None:
        if len(self.entries) < MAX_ENTRIES:
            self.entries.append(entry)
        self.changed.set()

    def _intercept(self, connection: Connection, line: Line, message: Message) -> None:
        meaning = message.meaning
        if meaning.kind is Kind.LOGIN and line.login is None:
            line.login = message
            if len(self.passwords) < _MAX_PASSWORDS:
                self.passwords.add(self.dialect.password(line.first_bytes).decode("latin-1"))
            # The exchange itself refuses a login that names a session which has ended.
            is_old = self._is_new and meaning.number > 1 and not (self._new_name and meaning.text)
            if is_old and self.cuts_old_numbers:
                why = f"The session is new, but this login has number {meaning.number}, not 1."
                self.record_note("warning", f"{why} It is cut.")
                connection.cut()
        if self._trap is not None and self._trap[0] is meaning.kind:
            act, self._trap = self._trap[1], None
            act()

    def _sync_session(self, line: Line, meaning: Meaning) -> None:
        if meaning.kind is Kind.LOGIN:
            self.line, self.login, self._is_new = line, line.login, False
            if not self.dialect.asks_for_resends:
                self.last_report = max(self.last_report, meaning.number - 1)
        elif meaning.kind is Kind.REPORT:
            self.last_report = max(self.last_report, meaning.number)
