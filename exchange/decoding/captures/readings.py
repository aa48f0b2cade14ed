"""Lists the combinations of protocol, direction and framing that some bytes might have."""

from collections.abc import Iterator
from enum import StrEnum
from functools import cache
from typing import Final, NamedTuple

from exchange.decoding.captures.itch import RecordStream, mold_header, read_mold
from exchange.decoding.decoded import Decoded, hidden
from exchange.decoding.decoder import FIX_PROTOCOLS
from exchange.decoding.fix import START, FixStream
from exchange.decoding.messages import ALIASES, MessageReader
from exchange.decoding.soup import FROM_CLIENT, FROM_SERVER, SoupStream
from protocols.soup import Framing

TEXT_PROTOCOLS: Final = ("rash", "qix")
_GUESSED: Final = ("ouch42", "ouch50", *TEXT_PROTOCOLS, "itch", "fix")
_MAX_MESSAGE: Final = 512
_reader: Final = cache(MessageReader)


class Wrapping(StrEnum):
    NONE = ""
    SOUP_BINARY = "SoupBinTCP"
    SOUP_TEXT = "SoupTCP"
    MOLD = "MoldUDP64"
    FILE = "ITCH file"


class Reading(NamedTuple):
    protocol: str = ""
    inbound: bool | None = None
    wrapping: Wrapping = Wrapping.NONE

    def stream(self, skipped: set[int] | None = None) -> FixStream | SoupStream | RecordStream:
        if self.protocol in FIX_PROTOCOLS:
            return FixStream(self.protocol)
        if self.wrapping is Wrapping.FILE:
            return RecordStream(skipped)
        framing = Framing.TEXT if self.wrapping is Wrapping.SOUP_TEXT else Framing.BINARY
        return SoupStream(_reader(self.protocol, bool(self.inbound)), framing)

    @property
    def is_stream(self) -> bool:
        one_only = self.wrapping in (Wrapping.NONE, Wrapping.MOLD)
        return self.protocol in FIX_PROTOCOLS or not one_only

    def read(self, data: bytes, is_text: bool = False) -> list[Decoded]:
        """Decode the bytes this way. `is_text` means that they are a line without its line feed."""
        if self.is_stream:
            stream = self.stream()
            return [*stream.feed(data + b"\n" if is_text else data), *stream.finish()]
        if self.wrapping is Wrapping.MOLD and (header := mold_header(data)):
            return read_mold(data, header)
        decoded = _reader(self.protocol, bool(self.inbound)).read(data)
        if not decoded.fields:
            decoded.raw = hidden(data, 1)
        return [decoded]


def readings(data: bytes, is_text: bool, protocol: str, inbound: bool | None) -> Iterator[Reading]:
    """Yield the readings that the first bytes allow, within any given protocol and direction."""
    for name in (protocol,) if protocol else _GUESSED:
        family = ALIASES.get(name, name)
        if is_text and family not in TEXT_PROTOCOLS:
            continue
        if name in FIX_PROTOCOLS:
            if protocol or START in data:
                yield Reading(name, inbound)
            continue
        for way in (False, True) if inbound is None else (inbound,):
            for wrapping in _wrappings(data, is_text, family == "itch", way):
                yield Reading(name, way, wrapping)


def _wrappings(data: bytes, is_text: bool, is_itch: bool, inbound: bool) -> Iterator[Wrapping]:
    types = FROM_CLIENT if inbound else FROM_SERVER
    if is_itch and not inbound and data[0] == 0:
        yield Wrapping.FILE
    if is_itch and (header := mold_header(data)):
        asks = len(data) == len(header.encode()) and 0 < header.message_count < 0xFFFF
        if asks == inbound:
            yield Wrapping.MOLD
    if not is_text and len(data) > 2 and data[0] < 0x20 and data[2] in types:
        yield Wrapping.SOUP_BINARY
    if data[0] in types and (is_text or b"\n" in data[:_MAX_MESSAGE]):
        yield Wrapping.SOUP_TEXT
    if len(data) <= _MAX_MESSAGE and not (is_itch and inbound):
        yield Wrapping.NONE
