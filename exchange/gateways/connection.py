"""Provides what every gateway needs: a listening port, and connections that write once for each
batch.
"""

import asyncio
from abc import abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from typing import Final, cast

from mypy_extensions import mypyc_attr

from exchange.core.trading_day.schedule import Phase
from exchange.faults.line import Line
from exchange.gateways.flow_control import TURN_BYTES, Flow
from exchange.gateways.services import Services
from exchange.limits import SPARE_CONNECTIONS
from exchange.log import log
from exchange.monitoring.client_warnings import WarningKind
from exchange.settings import PortSettings

_CUT: Final = "a fault cut the connection"
_SURPLUS_S: Final = 1.0  # for a connection past the limit to ask, and be refused
_NEXT_TURN_S: Final = 0.001
_LONG_BATCH_POLL_S: Final = 0.1
_MOST_IN_A_LINE: Final = 262_144  # bytes that a fault holds back, before more have to wait


@mypyc_attr(allow_interpreted_subclasses=True)
class Gateway:
    """Serves all the ports of one protocol. Ports with one username mirror one account."""

    def __init__(self, services: Services) -> None:
        self.services = services
        self.sequencer = services.sequencer
        self.connections: set[Connection] = set()
        self.leaving: set[Connection] = set()  # closed, with output still to go

    @abstractmethod
    def connect(self, port: PortSettings) -> "Connection":
        """Makes the connection for a client of this port."""

    def why_closed(self, port: PortSettings) -> str | None:
        """Say why an order-entry port takes no login now, or give None if it does: 4702(a)."""
        if port.night and self.sequencer.engine.state.phase is not Phase.NIGHT:
            return "a night port is open only in the Night Session, from 21:00"
        return None

    def close(self) -> None:
        """Drop every connection, as when the exchange stops or is reset. Cancels no order."""
        for connection in self.connections | self.leaving:
            connection.abandon()


@mypyc_attr(allow_interpreted_subclasses=True)
class Connection(asyncio.Protocol):
    """Serves one TCP connection. Each read and each timer is one batch of the sequencer."""

    def __init__(self, gateway: Gateway, port: PortSettings) -> None:
        self.port = port
        self.services = gateway.services
        self.sequencer = gateway.sequencer
        self.log = log.bind(port=port.name)
        self.closed = False
        self.login = ""  # the account's name, once it has logged in
        self.line: Line | None = None  # once a fault has met it
        self._gateway = gateway
        self._limiter = gateway.services.limiter
        self._surplus = False  # past the limit on connections
        self._hung_up = False
        self._output: list[bytes] = []
        self._held: bytes | None = None  # input that waits while the sequencer is busy
        self._began_long_batch = False
        self._timer: asyncio.TimerHandle | None = None

    @abstractmethod
    def on_connect(self) -> None: ...

    @abstractmethod
    def on_data(self, data: bytes) -> None:
        """Handle one read. Stop as soon as `closed` is set.

        Stop too if a message leaves cancels due. The next call must then begin with the rest.
        """

    @abstractmethod
    def on_timer(self) -> None: ...

    @abstractmethod
    def keep_alive(self) -> None:
        """Write a heartbeat if one is due, and nothing else. It is called during a long batch."""

    @abstractmethod
    def on_close(self) -> None:
        """Handles the end of the connection.

        Called once, inside a batch, whichever side ended the connection.
        """

    @abstractmethod
    def packets(self, data: bytes) -> Iterator[tuple[bytes, bool]]:
        """Splits our output into packets, each with whether it is an application message."""

    @abstractmethod
    def packet_end(self, data: bytes) -> int:
        """Returns how many of these bytes complete the client's next packet, or else all."""

    @abstractmethod
    def is_behind(self) -> bool:
        """Whether `send_more` has anything to send. It may have, even once closed."""

    @abstractmethod
    def write_more(self) -> None:
        """Write the next slice."""

    def send_more(self) -> None:
        if self.sequencer.long_batch is None:
            self._guarded(self.write_more)
        else:
            self._write_ahead(self.write_more)

    @property
    def is_heard(self) -> bool:
        """Whether its input is being handled. If not, it cannot be judged silent."""
        return (self.flow.reading and self._held is None) or self.line is not None

    def is_swamped(self) -> bool:
        return False

    def is_congested(self) -> bool:
        return self.flow.blocked or (self.line is not None and self.line.held > _MOST_IN_A_LINE)

    def drop_slow(self, why: str) -> None:
        self.warn(WarningKind.LIMIT, f"dropped, as {why}; log in again and replay")
        self._drop_line()
        self._transport.abort()
        self._in_batch(self.close, why)

    def limit_refusal(self, login: str) -> str:
        """Returns why a limit refuses this login, if one does."""
        if self._surplus:
            return self._limiter.connection_refusal()
        if why := self._limiter.account_refusal(self.port, login):
            self.warn(WarningKind.LIMIT, f"the login {login[:32]!a} was refused: {why}")
        return why

    def send_test_request(self) -> None:
        """Sends a Test Request, which only FIX has. Call it outside a batch."""
        raise NotImplementedError

    def record_login(self, login: str) -> None:
        self.login = login
        self.log = self.log.bind(account=login)
        self._limiter.record_account(self.port, login)
        self.services.logins.log_in(self, self.port, login)
        self.services.faults.impair(self)

    def warn(self, kind: WarningKind, text: str) -> None:
        self.services.warnings.add(self.sequencer.now, self.port.name, self.login, kind, text)

    def write(self, data: bytes) -> None:
        if not self._output:
            self.sequencer.on_commit(self._flush)
        self._output.append(data)

    def close(self, why: str) -> None:
        """Close once the batch has been written."""
        if not self.closed:
            self._end()
            self._gateway.leaving.add(self)
            if not self._surplus:  # which had a warning, and those are logged sparingly
                self.log.info("disconnected", why=why)
            self.on_close()
            self.sequencer.on_commit(self._flush)

    def abandon(self) -> None:
        self._end()
        self._drop_line()
        if self.flow.blocked:
            self._transport.abort()

    def cut(self) -> None:
        """Drops the connection as if the network had failed: nothing more is written.

        Call it outside a batch.
        """
        self._drop_line()
        self._in_batch(self.close, _CUT)

    def transmit(self, data: bytes) -> None:
        if data and not self._transport.is_closing():
            if self.flow.blocked:
                self.flow.owe(len(data))
            self._transport.write(data)
            if self.line is not None and not self.flow.blocked:
                self.flow.record_progress()
            for tap in self.services.taps:
                tap(self, False, data)

    def deliver(self, data: bytes) -> None:
        if self._begin_if_free():
            self._guarded(self._receive, data)
        else:
            self._hold(data)

    def set_reading(self, reading: bool) -> None:
        self.flow.throttle(not reading)

    def hang_up(self) -> None:
        self._hung_up = True
        if not self._transport.is_closing():
            self._transport.close()  # which waits until all has been read
            if self._transport.get_write_buffer_size():
                self.flow.start_deadline()

    def call_timer_in(self, delay_s: float) -> None:
        """Have `on_timer` called after this much real time, in place of any earlier request."""
        if self._timer is not None:
            self._timer.cancel()
        if not self.closed:
            self._timer = asyncio.get_running_loop().call_later(delay_s, self._ring)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self.flow = Flow(self, self._transport, self._limiter)
        host, number, *_ = transport.get_extra_info("peername") or ("unknown", 0)
        self.log = self.log.bind(peer=f"{host}:{number}")
        self._gateway.connections.add(self)
        self.services.logins.connections[self] = None
        self._start()
        if self._limiter.connections < self._limiter.max_connections:
            self._limiter.connections += 1
        else:
            self._turn_away()

    def pause_writing(self) -> None:
        self.flow.block()

    def resume_writing(self) -> None:
        self.flow.unblock()

    def data_received(self, data: bytes) -> None:
        for tap in self.services.taps:
            tap(self, True, data)
        if self._limiter.spill.trouble and not self._limiter.takes_input(len(data)):
            self._in_batch(self.close, "there is no room on disk for the replies")
        if not self.closed:
            self.flow.receive(data)

    def take(self, data: bytes) -> None:
        if self.line is None:
            self.deliver(data)
        elif not self.closed:
            self.line.receive(data)

    def connection_lost(self, exc: Exception | None) -> None:
        if self.sequencer.long_batch is not None or self._has_input_to_wait():
            self.sequencer.when_free(partial(self.connection_lost, exc))
            return
        by_client, waiting = not self._hung_up, self.flow.end()
        if self._surplus:
            self._limiter.surplus -= 1
        else:
            self._limiter.connections -= 1
        waiting = waiting if self.line is None else self.line.backlog + waiting
        if by_client and waiting:  # it was sent in time, whatever held it up here
            self.deliver(waiting)
        while self._held is not None and not self.closed:  # it cannot wait for another turn now
            self._in_batch(self.sequencer.finish_cancels)
            self.sequencer.finish_long_batch()
            self._resume()
        if self.line is not None:
            self.line.drop()
        why = "the client closed the connection" if by_client else _CUT
        self._in_batch(self.close, str(exc) if exc else why)
        self._gateway.leaving.discard(self)
        for tap in self.services.taps:
            tap(self, by_client, b"")

    def _start(self) -> None:
        if self._begin_if_free():
            self._guarded(self.on_connect)
        elif not self.closed:
            self.sequencer.when_free(self._start)

    def _has_input_to_wait(self) -> bool:
        if self.closed or (self._held is None and self.sequencer.due_cancels is None):
            return False
        return self._held is not None or self.flow.has_input

    def _receive(self, data: bytes) -> None:
        if self._held is not None:
            self._hold(data)
            return
        if self.sequencer.due_cancels is None:
            self.on_data(data)
            data = b""
        if self.sequencer.due_cancels is not None:
            self._hold(data)

    def _hold(self, data: bytes) -> None:
        if self.closed:
            return
        if self._held is None:
            self.sequencer.when_free(self._resume)
        self._held = (self._held or b"") + data
        # Reading goes on for a while, so that its close is seen before its next login.
        self.flow.suspend(len(self._held) > TURN_BYTES)

    def _resume(self) -> None:
        data, self._held = self._held, None
        if data is not None:
            self.flow.suspend(False)
            self.deliver(data)

    def _turn_away(self) -> None:
        """Refuses a connection that is over the limit.

        A few wait for their login, so as to be refused in their protocol's own words.
        """
        self._surplus, why = True, self._limiter.connection_refusal()
        self._limiter.surplus += 1
        self.warn(WarningKind.LIMIT, f"a connection was refused: {why}")
        if self._limiter.surplus > SPARE_CONNECTIONS:
            self._in_batch(self.close, why)
        else:
            asyncio.get_running_loop().call_later(_SURPLUS_S, self._in_batch, self.close, why)

    def _drop_line(self) -> None:
        if self.line is not None:
            self.line.drop()
        self.hang_up()

    def _ring(self) -> None:
        if self._begin_if_free():
            self._guarded(self._on_timer_once_read)
        elif not self.closed:
            self.call_timer_in(_LONG_BATCH_POLL_S)
            self._write_ahead(self.keep_alive)

    def _write_ahead(self, write: Callable[[], None]) -> None:
        """Writes during a long batch, unless that has output for this client to go first."""
        if self._output or self.closed or self._began_long_batch:
            return
        try:
            write()
        except Exception as error:
            self._record(error)
            self._transport.abort()
        self._flush()

    def _on_timer_once_read(self) -> None:
        """Puts the timer off while input waits: after our own stall, a client only seems silent."""
        if self.flow.has_overdue_input():
            self.call_timer_in(_NEXT_TURN_S)
        else:
            self.on_timer()

    def _begin_if_free(self) -> bool:
        """Begin a batch, unless the connection has closed or a long batch has yet to end."""
        if self.closed:
            return False
        self.sequencer.begin(may_wait=True)
        return self.sequencer.long_batch is None

    def _in_batch(self, work: Callable[..., None], *arguments: object) -> None:
        if not self.closed:
            self.sequencer.begin()
            self._guarded(work, *arguments)

    def _guarded(self, work: Callable[..., None], *arguments: object) -> None:
        try:
            work(*arguments)
        except Exception as error:
            # Our bug, not the client's. The other connections go on.
            self._record(error)
            if self.closed:  # so it is the last output that fails, and would again
                self._drop_line()
            self.close("internal error")
        finally:
            self.sequencer.commit(may_wait=True)
            self._began_long_batch = self.sequencer.long_batch is not None

    def _record(self, error: Exception) -> None:
        self.services.internal_errors.record(
            error, "a connection", port=self.port.name, account=self.login
        )

    def _end(self) -> None:
        self.closed = True
        self._gateway.connections.discard(self)
        self.services.logins.disconnect(self, self.port, self.login)
        if self._timer is not None:
            self._timer.cancel()

    def _flush(self) -> None:
        try:
            self._send_output()
        except Exception as error:
            self._record(error)
            self._transport.abort()  # to go on would leave a hole in what the client reads

    def _send_output(self) -> None:
        output, self._output = self._output, []
        if self.line is None:
            self.transmit(b"".join(output))
        elif output:
            self.line.send(b"".join(output))
        if self.is_behind():
            self.flow.sync_transport()
        elif self.closed and self.line is not None:
            self.line.close()
        elif self.closed:
            self.hang_up()
