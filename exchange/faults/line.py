"""Delays, fragments, throttles or cuts one connection's bytes.

A connection that has never had a fault has no Line.
"""

import asyncio
from collections import deque
from collections.abc import Iterator
from time import monotonic
from typing import Final, Protocol

from exchange.faults.active import ActiveFault
from exchange.settings.faults import FaultKind

_FRAGMENT_PAUSE_S: Final = 0.001  # or TCP would join the pieces again
_MAX_BACKLOG: Final = 65_536  # bytes; past it, a throttled client meets TCP's own flow control


class Wire(Protocol):
    """A connection, as a Line uses it."""

    def packets(self, data: bytes) -> Iterator[tuple[bytes, bool]]:
        """Split our output into packets, each with whether it is an application message."""

    def packet_end(self, data: bytes) -> int:
        """Return how many of these bytes complete the client's next packet, or all if too few."""

    def transmit(self, data: bytes) -> None: ...

    def deliver(self, data: bytes) -> None: ...

    def set_reading(self, reading: bool) -> None: ...

    def hang_up(self) -> None: ...


class Line:
    """Applies faults to one connection.

    Bytes keep their order each way, even as faults come and go.
    """

    def __init__(self, wire: Wire, busy: set["Line"]) -> None:
        self.faults: dict[FaultKind, ActiveFault] = {}  # the oldest of each kind
        self.backlog = b""  # read, and held by a throttle
        self.held = 0  # bytes of output
        self._wire = wire
        self._busy = busy  # the lines that hold bytes
        self._queue: deque[tuple[float, memoryview]] = deque()  # each with when it is due
        self._closing = False
        self._write_timer: asyncio.TimerHandle | None = None
        self._read_timer: asyncio.TimerHandle | None = None

    def strikes(self, kind: FaultKind) -> bool:
        return kind in self.faults and self.faults[kind].strikes()

    def send(self, data: bytes) -> None:
        if self._closing:
            return
        if cut := self.faults.get(FaultKind.CUT):
            data = self._until_cut(data, cut)
        self.held += len(data)
        self._queue.append((monotonic() + self._delay_s(), memoryview(data)))
        if self._write_timer is None:
            self._write()

    def close(self) -> None:
        """Hang up once all is written."""
        self._closing = True
        if self._write_timer is None:
            self._write()

    def drop(self) -> None:
        """Hang up now."""
        for timer in self._write_timer, self._read_timer:
            if timer is not None:
                timer.cancel()
        self._write_timer = self._read_timer = None
        self._queue.clear()
        self.held = 0
        self.backlog = b""
        self.close()

    def receive(self, data: bytes) -> None:
        self.backlog += data
        if self._read_timer is None:
            self._read()
        elif len(self.backlog) > _MAX_BACKLOG:
            self._wire.set_reading(False)

    def _until_cut(self, data: bytes, cut: ActiveFault) -> bytes:
        end = 0
        for packet, is_message in self._wire.packets(data):
            end += len(packet)
            if not is_message:
                continue
            if not cut.lets_pass():
                end -= len(packet) // 2
            elif cut.fault.mid_packet or not cut.is_due():
                continue
            self._closing = True
            cut.start_over()
            cut.strike()
            return data[:end]
        return data

    def _delay_s(self) -> float:
        if (delay := self.faults.get(FaultKind.DELAY)) is None:
            return 0.0
        return (delay.fault.delay_ms + delay.random.random() * delay.fault.jitter_ms) / 1000

    def _write(self) -> None:
        self._write_timer, queue = None, self._queue
        while queue and (wait_s := queue[0][0] - monotonic()) <= 0:
            self._write_piece()
        if queue:
            self._write_timer = asyncio.get_running_loop().call_later(wait_s, self._write)
        elif self._closing:
            self._wire.hang_up()
        self._sync_busy()

    def _write_piece(self) -> None:
        _, data = self._queue.popleft()
        fragment = self.faults.get(FaultKind.FRAGMENT)
        size = fragment.random.randint(1, fragment.fault.max_bytes) if fragment else len(data)
        self.held -= min(size, len(data))
        self._wire.transmit(bytes(data[:size]))
        if size < len(data):
            self._queue.appendleft((monotonic() + _FRAGMENT_PAUSE_S, data[size:]))

    def _read(self) -> None:
        self._read_timer, throttle = None, self.faults.get(FaultKind.THROTTLE)
        size = self._wire.packet_end(self.backlog) if throttle else len(self.backlog)
        data, self.backlog = self.backlog[:size], self.backlog[size:]
        if data and throttle:
            pause_s = 1 / throttle.fault.per_second
            self._read_timer = asyncio.get_running_loop().call_later(pause_s, self._read)
        self._wire.set_reading(len(self.backlog) <= _MAX_BACKLOG)
        self._sync_busy()
        if data:
            self._wire.deliver(data)

    def _sync_busy(self) -> None:
        if self._write_timer or self._read_timer:
            self._busy.add(self)
        else:
            self._busy.discard(self)
