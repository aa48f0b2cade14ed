"""Serves one Soup connection: login, replay, live messages, heartbeats and time-outs."""

from collections.abc import Callable, Iterator
from itertools import chain
from time import monotonic
from typing import Final, Protocol

from exchange.gateways.connection import Connection, Gateway
from exchange.gateways.soup.stream import Stream
from exchange.monitoring.client_warnings import WarningKind
from exchange.settings import PortSettings
from exchange.settings.faults import FaultKind
from protocols.soup import (
    SESSION_NOT_AVAILABLE,
    Debug,
    Liveness,
    LoginRejected,
    LoginRequest,
    Logout,
    ProtocolError,
    ServerSession,
)
from protocols.spool import Spool

SLICE = 2048  # messages that are framed at a time
_TIMER_RESOLUTION_S: Final = 0.001
_LONG_SILENCE_S = 3.0  # a client owes a heartbeat each second


class LoginRefusedError(Exception):
    def __init__(self, reply: LoginRejected, why: str) -> None:
        super().__init__(why)
        self.reply = reply


class Service(Protocol):
    """Holds the session that a Soup login opens."""

    stream: Stream

    def receive(self, message: bytes) -> None:
        """Handle an application message. ProtocolError closes the connection."""

    def leave(self) -> None:
        """Handles the end of the connection."""


# Raises LoginRefusedError.
LogIn = Callable[[PortSettings, LoginRequest], Service]


class SoupConnection(Connection):
    def __init__(
        self, gateway: Gateway, port: PortSettings, log_in: LogIn, *, allow_text: bool
    ) -> None:
        super().__init__(gateway, port)
        self._liveness = Liveness(monotonic(), port.login_timeout_s, port.silence_timeout_s)
        limits = self.services.limiter.settings
        self._session = ServerSession(
            self._liveness,
            allow_text=allow_text,
            max_packet=limits.frame_bytes,
            max_line=limits.line_bytes,
        )
        self._log_in = log_in
        self._service: Service  # from login on
        self._messages: Spool[bytes] = Spool()  # of the session that it logged in to
        self._due = 0  # the number of the last message that it is to be sent
        self._farewell = b""  # what follows that, at the end
        self._sent = 0  # the number of the last message that the client has or does not want
        self._silent = False  # and warned of it
        self._unread: Iterator[bytes | LoginRequest | Logout] | None = None  # of the last read

    def on_connect(self) -> None:
        self._set_timer()

    def on_data(self, data: bytes) -> None:
        if self.closed:  # the session ended as this batch began
            return
        try:
            self._read(data)
        except LoginRefusedError as refusal:
            self.write(refusal.reply.encode(self._session.framing))
            self._drop(f"login rejected: {refusal}")
        except ProtocolError as error:
            self._drop(f"{error} (the packet at byte {self._session.offset})")

    def on_timer(self) -> None:
        if self.closed:
            return
        now_s = monotonic()
        if not self.is_heard:
            self._liveness.received(now_s)
        if self._liveness.logged_in:
            self._warn_if_silent(now_s)
        if not self._liveness.timed_out(now_s):
            self.keep_alive()
            self._set_timer()
        elif self._liveness.logged_in:
            self._drop(f"no data or heartbeat for {self.port.silence_timeout_s:g} s")
        else:
            self._drop(f"no Login Request within {self.port.login_timeout_s:g} s")

    def keep_alive(self) -> None:
        if self._liveness.heartbeat_due(now_s := monotonic()):
            heartbeat = self._session.heartbeat(now_s)
            if self.line is None or FaultKind.WITHHOLD_HEARTBEATS not in self.line.faults:
                self.write(heartbeat)

    def on_close(self) -> None:
        if self._liveness.logged_in:
            try:
                self.catch_up()
            finally:
                stream = self._service.stream
                stream.subscribers.remove(self)
                stream.delivered = max(stream.delivered, self._sent)
                self._service.leave()

    def abandon(self) -> None:
        super().abandon()
        self._release_messages()

    def connection_lost(self, exc: Exception | None) -> None:
        try:
            super().connection_lost(exc)
        finally:
            self._release_messages()

    def _release_messages(self) -> None:
        self._messages.release()
        self._messages, self._due = Spool(), 0

    def packets(self, data: bytes) -> Iterator[tuple[bytes, bool]]:
        return self._session.split_output(data)

    def packet_end(self, data: bytes) -> int:
        return self._session.packet_end(data)

    def _warn_if_silent(self, now_s: float) -> None:
        silent_s = self._liveness.silent_s(now_s)
        silent = silent_s >= _LONG_SILENCE_S or self._liveness.timed_out(now_s)
        if silent and not self._silent:
            why = f"nothing came for {silent_s:.1f} s; send a heartbeat after each idle second"
            self.warn(WarningKind.MISSED_HEARTBEATS, why)
        self._silent = silent

    def _warn_if_skipping(self, requested: int, first: int, stream: Stream) -> None:
        count = len(stream.messages)
        unseen = max(stream.delivered, 1) + 1  # it may well do without the Start of Day
        if requested > count + 1:
            why = f"the login asked for message {requested}, but the next is {count + 1}"
            self.warn(WarningKind.SKIPPED_MESSAGES, why)
        elif first > unseen and not stream.subscribers:
            why = f"the login asked for {requested}, so never saw messages {unseen} to {first - 1}"
            self.warn(WarningKind.SKIPPED_MESSAGES, why)

    def _read(self, data: bytes) -> None:
        items = self._session.receive(data, monotonic())
        if self._unread is not None:
            items, self._unread = chain(self._unread, items), None
        for item in items:
            if isinstance(item, bytes):
                self._service.receive(item)
                if self.sequencer.due_cancels is not None:
                    self._unread = items
                    return
            elif isinstance(item, LoginRequest):
                self._accept(item)
            else:
                self.close("the client logged out")
                return

    def _accept(self, request: LoginRequest) -> None:
        login = request.username.upper()
        if self.services.faults.refuses_login(self.port.name, login):
            raise LoginRefusedError(SESSION_NOT_AVAILABLE, "a fault refuses logins")
        if why := self.limit_refusal(login):
            raise LoginRefusedError(SESSION_NOT_AVAILABLE, why)
        try:
            self._service = self._log_in(self.port, request)
        except LoginRefusedError as error:
            self.warn(WarningKind.SESSION, f"the login {login!a} was refused: {error}")
            raise
        self.record_login(login)
        stream = self._service.stream
        first = self._session.first_sequence(request.sequence, len(stream.messages))
        self.write(self._session.accept(stream.session, first, monotonic()))
        self._messages, self._sent = stream.messages, first - 1
        self._messages.hold()
        if self.port.takes_orders:  # market data is often joined late
            self._warn_if_skipping(request.sequence, first, stream)
        stream.subscribers.append(self)
        self.catch_up()
        self._set_timer()
        self.log.info("logged in", framing=self._session.framing.value, next_message=first)

    def catch_up(self) -> None:
        known, self._due = self._due, len(self._messages)
        if self.is_congested():
            news = self._messages.read(known, min(self._due, known + SLICE))
            self.flow.owe(sum([len(message) for message in news]))
        elif self._sent >= known:  # or else the next slice is already on its way
            self.write_more()

    def is_behind(self) -> bool:
        return self._sent < self._due or bool(self._farewell)

    def write_more(self) -> None:
        if messages := self._messages.read(self._sent, min(self._due, self._sent + SLICE)):
            self._sent += len(messages)
            self.write(self._session.sequenced(messages, monotonic()))
        if self._farewell and self._sent >= self._due:
            self.write(self._farewell)
            self._farewell = b""

    def end_session(self) -> None:
        self._close_with(self._session.end_of_session(), "the session ended")

    def _drop(self, why: str) -> None:
        """Closes the connection for a protocol error, and tells the client which."""
        self._close_with(Debug(why).encode(self._session.framing), why)

    def _close_with(self, packet: bytes, why: str) -> None:
        self.catch_up()
        if self.is_behind():
            self._farewell = packet
        else:
            self.write(packet)
        self.close(why)

    def _set_timer(self) -> None:
        # Traffic only moves the deadlines later, so the timer need not be reset for each packet.
        self.call_timer_in(max(self._liveness.until_due_s(monotonic()), _TIMER_RESOLUTION_S))
