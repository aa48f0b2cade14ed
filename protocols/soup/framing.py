"""Finds where Soup packets begin and end. A packet is a type byte and a payload."""

from collections.abc import Iterator
from enum import StrEnum
from functools import cache
from struct import Struct
from typing import Final

MAX_LINE: Final = 4096  # SoupTCP sets no limit; this one is ours, and does not count the line feed
MAX_PACKET: Final = 0xFFFF  # after its length
MAX_PAYLOAD: Final = MAX_PACKET - 1
_HEAD: Final = Struct(">HB").pack  # length and type
_SHORT: Final = 256


class ProtocolError(Exception):
    """The peer broke the protocol. The text never holds any part of a login."""


class Framing(StrEnum):
    BINARY = "soupbintcp"
    TEXT = "souptcp"
    TEXT_20 = "souptcp-20"  # lines, with SoupBinTCP's 20-character sequence numbers

    @property
    def number_width(self) -> int:
        return 10 if self is Framing.TEXT else 20

    def packet(self, kind: int, payload: bytes = b"") -> bytes:
        if self is Framing.BINARY:
            if len(payload) > MAX_PAYLOAD:
                raise ValueError(f"a SoupBinTCP packet holds at most {MAX_PAYLOAD} bytes")
            return _HEAD(len(payload) + 1, kind) + payload
        if b"\n" in payload:
            raise ValueError("a SoupTCP packet cannot hold a line feed")
        return b"%c%b\n" % (kind, payload)

    def packets(self, kind: int, payloads: list[bytes]) -> bytes:
        """Frame many packets of one type, from payloads that are known to fit the framing."""
        if self is not Framing.BINARY:
            head = b"%c" % kind
            return head + (b"\n" + head).join(payloads) + b"\n" if payloads else b""
        heads: list[bytes] = _short_heads(kind)
        parts: list[bytes] = []
        for payload in payloads:
            size = len(payload)
            parts.append(heads[size] if size < _SHORT else _HEAD(size + 1, kind))
            parts.append(payload)
        return b"".join(parts)


@cache
def _short_heads(kind: int) -> list[bytes]:
    """Return the header of a short packet of this type, for each payload size."""
    return [_HEAD(size + 1, kind) for size in range(_SHORT)]


class PacketReader:
    """Cuts a byte stream into packets, wherever the reads happen to end."""

    __slots__ = ("_max_line", "_max_packet", "_rest", "_rest_offset", "offset")

    def __init__(self, max_packet: int = MAX_PACKET, max_line: int = MAX_LINE) -> None:
        self._max_packet = max_packet
        self._max_line = max_line
        self.offset = 0  # in the whole stream, of the packet last yielded or found invalid
        self._rest = b""
        self._rest_offset = 0

    def read(self, framing: Framing, data: bytes) -> Iterator[tuple[int, bytes]]:
        """Yield each whole packet's type and payload. Run it to its end before the next read."""
        split = self._by_length if framing is Framing.BINARY else self._by_line
        return split(self._rest + data, self._rest_offset)

    def packet_end(self, framing: Framing, data: bytes) -> int:
        """Return how many of these bytes complete the next packet, or all if too few."""
        if framing is not Framing.BINARY:
            return data.find(b"\n") + 1 or len(data)
        length = int.from_bytes((self._rest + data[:2])[:2], "big")
        return min(max(2 + length - len(self._rest), 1), len(data))

    def _by_length(self, data: bytes, base: int) -> Iterator[tuple[int, bytes]]:
        at, size = 0, len(data)
        while at + 2 <= size:
            length = data[at] << 8 | data[at + 1]
            if length > self._max_packet:
                self.offset = base + at
                raise ProtocolError(f"a packet is longer than {self._max_packet} bytes")
            if (end := at + 2 + length) > size:
                break
            self.offset = base + at
            if not length:
                raise ProtocolError("a packet of length 0 has no type")
            yield data[at + 2], data[at + 3 : end]
            at = end
        self._rest, self._rest_offset = data[at:], base + at

    def _by_line(self, data: bytes, base: int) -> Iterator[tuple[int, bytes]]:
        at = 0
        while (end := data.find(b"\n", at, at + self._max_line + 1)) >= 0:
            self.offset = base + at
            if end == at:
                raise ProtocolError("an empty line has no packet type")
            yield data[at], data[at + 1 : end]
            at = end + 1
        if len(data) - at > self._max_line:
            self.offset = base + at
            raise ProtocolError(f"a line is longer than {self._max_line} bytes")
        self._rest, self._rest_offset = data[at:], base + at
