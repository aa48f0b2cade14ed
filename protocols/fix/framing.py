"""Finds whole messages in a stream of bytes, and verifies BodyLength and CheckSum."""

import re
from collections.abc import Iterator
from typing import Final, NamedTuple
from zlib import adler32

from simplefix.data import RAW_LEN_TAGS

MAX_BODY_SIZE: Final = 16_384
_TRAILER_SIZE: Final = 7
_MAX_HEAD_SIZE: Final = 32
_TRAILERS: Final = [b"10=%03d\x01" % value for value in range(256)]
_HEAD: Final = re.compile(rb"8=FIX[!-~]{0,8}\x019=([0-9]{1,12})\x01")
_START: Final = re.compile(rb"8=FIX|8(?:=(?:FI?)?)?\Z")
_TRAILER: Final = re.compile(rb"\x0110=[0-9]{3}\x01")
_DATA_LENGTH: Final = re.compile(b"\x01(?:%b)=" % b"|".join(b"%d" % tag for tag in RAW_LEN_TAGS))


class Garbled(NamedTuple):
    """Bytes that were dropped. They are not quoted, since they may hold a password."""

    why: str
    offset: int  # in the stream


def checksum(data: bytes) -> int:
    # Adler-32 starts with the sum of the bytes modulo 65,521, which 515 ASCII bytes cannot reach.
    return (adler32(data, 0) if len(data) <= 515 and data.isascii() else sum(data)) & 0xFF


def frame(begin_string: bytes, body: bytes) -> bytes:
    """Add BeginString, BodyLength and CheckSum to a body that runs from MsgType on."""
    message = b"8=%b\x019=%d\x01%b" % (begin_string, len(body), body)
    return message + _TRAILERS[checksum(message)]


class Framer:
    """Splits a byte stream into FIX messages.

    It gives the same result wherever the reads end, and keeps at most one message's bytes.
    """

    def __init__(self, max_body: int = MAX_BODY_SIZE) -> None:
        self._max_body = max_body
        self._buffer = b""
        self._offset = 0  # of the buffer in the stream
        self._skipping = False  # through bytes that have already been reported

    def feed(self, data: bytes) -> list[bytes | Garbled]:
        return list(self._split(self._buffer + data))

    def _split(self, buffer: bytes) -> Iterator[bytes | Garbled]:
        at = 0
        while at < len(buffer):
            if head := _HEAD.match(buffer, at):
                end, why = _measure(buffer, at, head, self._max_body)
                if not end:
                    break
                self._skipping = bool(why)
                yield Garbled(why, self._offset + at) if why else buffer[at:end]
                at = end
            elif _may_be_head(buffer[at : at + _MAX_HEAD_SIZE]):
                break
            else:
                if not self._skipping:
                    why = "expected BeginString (8), then BodyLength (9)"
                    yield Garbled(why, self._offset + at)
                self._skipping = True
                start = _START.search(buffer, at + 1)
                at = start.start() if start else len(buffer)
        self._buffer = buffer[at:]
        self._offset += at


def _may_be_head(rest: bytes) -> bool:
    return b"8=FIX".startswith(rest[:5]) and len(rest) < _MAX_HEAD_SIZE and rest.count(1) < 2


def _measure(buffer: bytes, start: int, head: re.Match[bytes], max_body: int) -> tuple[int, str]:
    """Return where to read on (0 to wait for more bytes), and any error in the message."""
    body, length = head.end(), int(head[1])
    if length > max_body:
        return body, f"BodyLength (9) {length} is over the limit of {max_body}"
    trailer = body + length
    end = trailer + _TRAILER_SIZE
    # Only a data field may hold "10=". Anywhere else it ends the message, so there is no waiting.
    early = buffer.find(b"\x0110=", body, trailer)
    if early >= 0 and not _DATA_LENGTH.search(buffer, body, early):
        return body, f"BodyLength (9) is {length}, but the body has {early + 1 - body} bytes"
    if end > len(buffer):
        return 0, ""
    total = checksum(buffer[start:trailer])
    if buffer[trailer:end] == _TRAILERS[total] and buffer[trailer - 1] == 1:
        return end, "" if buffer[body : body + 3] == b"35=" else "MsgType (35) is not third"
    if _TRAILER.match(buffer, trailer - 1):
        return end, f"CheckSum (10) should be {total:03d}"
    return body, f"no CheckSum (10) follows the {length} bytes of BodyLength (9)"
