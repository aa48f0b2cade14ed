"""What every gateway shares: a listening port, and connections that write once for each batch."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Final, cast

from exchange.faults.line import Line
from exchange.faults.warnings import WarningKind
from exchange.log_sink import log
from exchange.sequencer import Sequencer
from exchange.settings import PortSettings

_CUT: Final = "a fault cut the connection"


class Gateway(ABC):
    """All the ports of one protocol. Ports with one username mirror one account."""

    def __init__(self, sequencer: Sequencer) -> None:
        self.sequencer = sequencer
        self.connections: set[Connection] = set()

    @abstractmethod
    def connect(self, port: PortSettings) -> "Connection":
        """The protocol factory of a port."""

    def close(self) -> None:
        """Drop every connection, as when the exchange stops or is reset. Cancels no order."""
        connections, self.connections = self.connections, set()
        for connection in connections:
            connection.abandon()


class Connection(asyncio.Protocol, ABC):
    """One TCP connection. Each read and each timer is one batch of the sequencer."""

    def __init__(self, gateway: Gateway, port: PortSettings) -> None:
        self.port = port
        self.sequencer = gateway.sequencer
        self.log = log.bind(port=port.name)
        self.closed = False
        self.login = ""  # the account's name, once it has logged in
        self.line: Line | None = None  # once a fault has met it
        self._gateway = gateway
        self._hung_up = False
        self._output: list[bytes] = []
        self._timer: asyncio.TimerHandle | None = None

    @abstractmethod
    def on_connect(self) -> None: ...

    @abstractmethod
    def on_data(self, data: bytes) -> None:
        """Handle one read. Stop as soon as `closed` is set."""

    @abstractmethod
    def on_timer(self) -> None: ...

    @abstractmethod
    def on_close(self) -> None:
        """Called once, inside a batch, whichever side ended the connection."""

    @abstractmethod
    def packets(self, data: bytes) -> Iterator[tuple[bytes, bool]]:
        """As `Wire` has it."""

    @abstractmethod
    def packet_end(self, data: bytes) -> int:
        """As `Wire` has it."""

    def send_test_request(self) -> None:
        """Only FIX has one. Call it outside a batch."""
        raise NotImplementedError

    def note_login(self, login: str) -> None:
        self.login = login
        self.log = self.log.bind(account=login)
        self.sequencer.faults.join(self)

    def warn(self, kind: WarningKind, text: str) -> None:
        self.sequencer.warnings.add(self.sequencer.now, self.port.name, self.login, kind, text)

    def write(self, data: bytes) -> None:
        if not self._output:
            self.sequencer.on_commit(self._flush)
        self._output.append(data)

    def close(self, why: str) -> None:
        """Close once the batch has been written."""
        if not self.closed:
            self._end()
            self.log.info("disconnected", why=why)
            self.on_close()
            self.sequencer.on_commit(self._flush)

    def abandon(self) -> None:
        self._end()
        self._drop_line()

    def cut(self) -> None:
        """As if the network had failed: nothing more is written. Call it outside a batch."""
        self._drop_line()
        self._in_batch(self.close, _CUT)

    def transmit(self, data: bytes) -> None:
        if data and not self._transport.is_closing():
            self._transport.write(data)
            for tap in self.sequencer.taps:
                tap(self, False, data)

    def deliver(self, data: bytes) -> None:
        self._in_batch(self.on_data, data)

    def set_reading(self, reading: bool) -> None:
        if self._transport.is_closing():
            return
        if reading:
            self._transport.resume_reading()
        else:
            self._transport.pause_reading()

    def hang_up(self) -> None:
        self._hung_up = True
        self._transport.close()

    def call_timer_in(self, delay_s: float) -> None:
        """Have `on_timer` called after this much real time, in place of any earlier request."""
        if self._timer is not None:
            self._timer.cancel()
        if not self.closed:
            self._timer = asyncio.get_running_loop().call_later(delay_s, self._ring)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        host, number, *_ = transport.get_extra_info("peername") or ("unknown", 0)
        self.log = self.log.bind(peer=f"{host}:{number}")
        self._gateway.connections.add(self)
        self.sequencer.faults.connections[self] = None
        self._in_batch(self.on_connect)

    def data_received(self, data: bytes) -> None:
        for tap in self.sequencer.taps:
            tap(self, True, data)
        if self.line is None:
            self._in_batch(self.on_data, data)
        elif not self.closed:
            self.line.receive(data)

    def connection_lost(self, exc: Exception | None) -> None:
        by_client = not self._hung_up
        if self.line is not None:
            if by_client and self.line.backlog:  # it was sent in time, whatever the throttle
                self.deliver(self.line.backlog)
            self.line.drop()
        why = "the client closed the connection" if by_client else _CUT
        self._in_batch(self.close, str(exc) if exc else why)
        for tap in self.sequencer.taps:
            tap(self, by_client, b"")

    def _drop_line(self) -> None:
        if self.line is not None:
            self.line.drop()
        self.hang_up()

    def _ring(self) -> None:
        self._in_batch(self.on_timer)

    def _in_batch(self, work: Callable[..., None], *arguments: object) -> None:
        if self.closed:
            return
        try:
            self.sequencer.begin()
            work(*arguments)
        except Exception:
            # Our bug, not the client's. The other connections go on.
            self.log.exception("internal error")
            self.close("internal error")
        finally:
            self.sequencer.commit()

    def _end(self) -> None:
        self.closed = True
        self._gateway.connections.discard(self)
        self.sequencer.faults.leave(self)
        if self._timer is not None:
            self._timer.cancel()

    def _flush(self) -> None:
        output, self._output = self._output, []
        if self.line is None:
            self.transmit(b"".join(output))
            if self.closed:
                self.hang_up()
            return
        if output:
            self.line.send(b"".join(output))
        if self.closed:
            self.line.close()
