"""What every gateway shares: a listening port, and connections that write once for each batch."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import cast

import structlog

from exchange.sequencer import Sequencer
from exchange.settings import PortSettings

log = structlog.get_logger()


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
        self._gateway = gateway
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
        self._in_batch(self.on_connect)

    def data_received(self, data: bytes) -> None:
        self._in_batch(self.on_data, data)

    def connection_lost(self, exc: Exception | None) -> None:
        self._in_batch(self.close, str(exc) if exc else "the client closed the connection")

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
        if self._timer is not None:
            self._timer.cancel()

    def _flush(self) -> None:
        output, self._output = self._output, []
        if self._transport.is_closing():
            return
        if output:
            self._transport.write(b"".join(output))
        if self.closed:
            self._transport.close()
