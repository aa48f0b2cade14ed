"""Records each connection's latest raw bytes. It is on the order path, so nothing is decoded.

Each connection has its own ring, so that a busy one does not push out a quiet one.
"""

from collections import deque
from secrets import token_hex
from typing import Any, Final

from exchange.timekeeping.clock import Clock

RING_BYTES: Final = 131_072  # for each connection
MAX_CHUNK: Final = 32_768  # of a larger read or write, the end is kept
MAX_ENDED: Final = 100
_OVERHEAD: Final = 200  # about what Python needs for a chunk, beside its bytes
_HEARTBEATS: Final = frozenset([b"\x00\x01R", b"\x00\x01H", b"R\n", b"H\n"])

# Its serial number, the exchange time, whether it is inbound, where it ends in that direction's
# stream, and its bytes. There are none where the connection ended.
Chunk = tuple[int, int, bool, int, bytes]


class Trace:
    """One connection's latest reads and writes.

    Soup heartbeats are kept apart, or an idle hour would leave only them.
    """

    def __init__(self, connection: Any, first_byte: int) -> None:
        self.connection = connection  # None once it has ended
        self.port: str = connection.port.name
        self.is_text = first_byte >= 0x20  # if it is Soup: lines, not packets
        self.chunks: deque[Chunk] = deque()
        self.heartbeats: deque[Chunk] = deque(maxlen=40)
        self.received = self.sent = 0  # bytes, less heartbeats
        self.heartbeats_received = self.heartbeats_sent = 0  # bytes
        self._login = ""
        self._size = 0

    @property
    def login(self) -> str:
        return self._login if self.connection is None else str(self.connection.login)

    def add(self, serial: int, time: int, inbound: bool, data: bytes) -> None:
        size = len(data)
        if size <= 3 and self._is_heartbeat(inbound, data):
            self.heartbeats.append((serial, time, inbound, 0, data))
            self.heartbeats_received += size if inbound else 0
            self.heartbeats_sent += 0 if inbound else size
            return
        if inbound:
            end = self.received = self.received + size
        else:
            end = self.sent = self.sent + size
        if size > MAX_CHUNK:
            data, size = data[-MAX_CHUNK:], MAX_CHUNK
        self.chunks.append((serial, time, inbound, end, data))
        self._size += size + _OVERHEAD
        while self._size > RING_BYTES:
            self._size -= len(self.chunks.popleft()[4]) + _OVERHEAD

    def end(self) -> None:
        self._login, self.connection = self.login, None

    def _is_heartbeat(self, inbound: bool, data: bytes) -> bool:
        """Return whether the bytes are a Soup heartbeat, not a line's last piece, "R" or "H"."""
        if data not in _HEARTBEATS or self.is_text != (len(data) == 2):
            return False
        if self.is_text:
            for chunk in reversed(self.chunks):
                if chunk[2] == inbound:
                    return chunk[4].endswith(b"\n")
        return True


class Traffic:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._live: dict[object, Trace] = {}
        self._ended: deque[Trace] = deque(maxlen=MAX_ENDED)
        self._ended_bytes: dict[tuple[str, bool], int] = {}
        self.serial = 0  # of the latest chunk
        self.epoch = token_hex(8)  # tells a page that its serial numbers are of another run

    def clear(self) -> None:
        self._live, self._ended_bytes = {}, {}
        self._ended.clear()
        self.epoch = token_hex(8)

    def tap(self, connection: Any, inbound: bool, data: bytes) -> None:
        """Record a read or a write. Empty `data` means that the connection has ended."""
        trace = self._live.get(connection)
        if trace is None:
            if not data:
                return
            trace = self._live[connection] = Trace(connection, data[0])
        self.serial += 1
        trace.add(self.serial, self._clock.now(), inbound, data)
        if not data:
            self._ended.append(self._live.pop(connection))
            trace.end()
            _count(trace, self._ended_bytes)

    def traces(self) -> list[Trace]:
        """Return the trace of each recently ended connection, then of each open one."""
        return [*self._ended, *self._live.values()]

    def bytes_by_port(self) -> dict[tuple[str, bool], int]:
        """Return byte totals, keyed by port name and whether they were inbound."""
        totals = dict(self._ended_bytes)
        for trace in self._live.values():
            _count(trace, totals)
        return totals


def _count(trace: Trace, totals: dict[tuple[str, bool], int]) -> None:
    received, sent = (trace.port, True), (trace.port, False)
    totals[received] = totals.get(received, 0) + trace.received + trace.heartbeats_received
    totals[sent] = totals.get(sent, 0) + trace.sent + trace.heartbeats_sent
