"""Reads a file or a pipe as it arrives: plain or gzip, text or binary."""

import codecs
import re
import zlib
from collections import Counter
from collections.abc import Iterator
from gzip import BadGzipFile, GzipFile
from io import BufferedIOBase
from itertools import chain
from typing import Final

from exchange.decoding.captures import fix_log
from exchange.decoding.captures.guessing import Guesser, refusal
from exchange.decoding.captures.itch import Symbols
from exchange.decoding.captures.text_input import Found, TextInput
from exchange.inputs.text import InputError, decode

_READ_SIZE: Final = 1 << 16
_MAX_WHOLE: Final = 64 << 20  # of one line, or of a file in UTF-16
_GZIP: Final = b"\x1f\x8b"
_PCAP: Final = (
    b"\xd4\xc3\xb2\xa1",
    b"\xa1\xb2\xc3\xd4",
    b"\x4d\x3c\xb2\xa1",
    b"\xa1\xb2\x3c\x4d",
    b"\n\r\r\n",
)
_WIDE: Final = re.compile(rb"\xff\xfe|\xfe\xff|\0\0\xfe\xff|(?:[\t-~]\0){4}|(?:\0[\t-~]){4}")


class Source:
    def __init__(self, name: str, file: BufferedIOBase) -> None:
        self.name = name
        self.skipped: Counter[str] = Counter()  # how many of each thing held no message
        self._file = file
        self._error = ""  # why the rest cannot be read

    def read(self, guesser: Guesser, symbols: Symbols) -> Iterator[Found]:
        """Yield every readable message, then raise InputError if the rest cannot be read."""
        yield from self._read(guesser, symbols)
        if self._error:
            raise InputError(f"{self.name}: {self._error}")

    def _read(self, guesser: Guesser, symbols: Symbols) -> Iterator[Found]:
        chunks = self._chunks()
        head = _gather(b"", chunks, 4)
        if head.startswith(_PCAP):
            yield from self._capture(chain([head], chunks), guesser)
            return
        if _WIDE.match(head):
            head = self._narrowed(_gather(head, chunks, _MAX_WHOLE + 1))
        if b"\0" in head[:512] and not fix_log.has_fix(head[:512]):
            yield from _binary(_gather(head, chunks, _READ_SIZE), chunks, guesser, symbols)
            return
        text = TextInput(guesser, is_fix_log=b"8=FIX" in head)
        yield from text.read(self._lines(chain([head], chunks)))
        self.skipped["lines with no FIX message"] = text.skipped

    def _capture(self, chunks: Iterator[bytes], guesser: Guesser) -> Iterator[Found]:
        # Only a capture needs dpkt, which is slow to import.
        from exchange.decoding.captures.pcap import frames
        from exchange.decoding.captures.pcap_input import PcapInput

        for found in PcapInput(guesser.protocol, self.skipped).read(frames(chunks, self.name)):
            # A capture has both directions, so a given one chooses among its messages.
            if guesser.inbound is None or found.guess.reading.inbound in (None, guesser.inbound):
                yield found

    def _chunks(self) -> Iterator[bytes]:
        try:
            start = self._file.read(len(_GZIP))
            file: BufferedIOBase = _Rewound(start, self._file)
            file = GzipFile(fileobj=file) if start == _GZIP else file
            yield from iter(lambda: file.read1(_READ_SIZE), b"")
        except EOFError:
            self._error = "the gzip file is cut short"
        except (BadGzipFile, zlib.error) as error:
            self._error = f"the gzip file is damaged: {error}"
        except OSError as error:
            self._error = f"cannot be read: {error.strerror}"

    def _narrowed(self, data: bytes) -> bytes:
        if len(data) > _MAX_WHOLE:
            raise InputError(f"{self.name}: is too large for UTF-16; save it as UTF-8")
        return decode(data, self.name).encode()

    def _lines(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        rest, ended_in_return = b"", False
        for chunk in chunks:
            lines = (rest + (chunk.removeprefix(b"\n") if ended_in_return else chunk)).splitlines()
            ended_in_return = chunk.endswith(b"\r")
            rest = lines.pop() if lines and not chunk.endswith((b"\n", b"\r")) else b""
            yield from (line.removeprefix(codecs.BOM_UTF8) for line in lines)
            if len(rest) > _MAX_WHOLE:
                raise InputError(f"{self.name}: a line is longer than {_MAX_WHOLE:,} bytes")
        yield rest.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")


class _Rewound(BufferedIOBase):
    """A pipe, with the bytes that were read to learn its format put back."""

    def __init__(self, start: bytes, file: BufferedIOBase) -> None:
        self._start, self._file = start, file

    def read1(self, size: int = -1, /) -> bytes:
        start, self._start = self._start, b""
        return start or self._file.read1(size)

    def read(self, size: int | None = -1, /) -> bytes:
        start, self._start = self._start, b""
        return start or self._file.read(size)


def _gather(head: bytes, chunks: Iterator[bytes], size: int) -> bytes:
    data = bytearray(head)
    while len(data) < size and (chunk := next(chunks, b"")):
        data += chunk
    return bytes(data)


def _binary(
    head: bytes, chunks: Iterator[bytes], guesser: Guesser, symbols: Symbols
) -> Iterator[Found]:
    guess = guesser.guess(head[:_READ_SIZE])
    if guess.is_refusal and len(head) >= _READ_SIZE and not guesser.protocol:
        guess = refusal("it is not text, an ITCH file or a Soup stream of a known protocol")
    if guess.is_refusal or not guess.reading.is_stream:
        yield from (Found(decoded, guess) for decoded in guess.found)
        return
    stream = guess.reading.stream(symbols.others)
    for chunk in chain([head], chunks):
        for decoded in stream.feed(chunk):
            yield Found(decoded, guess)
    yield from (Found(decoded, guess) for decoded in stream.finish())
