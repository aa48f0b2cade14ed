"""Decodes ITCH from files and MoldUDP64 packets, and filters messages by symbol."""

from collections.abc import Iterable, Iterator
from typing import Final

from exchange.decoding.decoded import UNKNOWN, Decoded, hidden
from exchange.decoding.messages import MessageReader
from protocols import itch, mold
from protocols.soup import printable

_READER: Final = MessageReader("itch", inbound=False)
_LOCATE: Final = itch.STOCK_DIRECTORY.span("stock_locate")
_DIRECTORY: Final = ord(itch.STOCK_DIRECTORY.letter)
_MOLD_HEADER: Final = len(mold.Header(b"", 0, 0).encode())
_MAX_ERRORS_IN_A_ROW: Final = 20
_SYMBOL_FIELDS: Final = ("stock", "symbol", "Symbol")


class Symbols:
    """Leaves out the messages about other symbols. ITCH names most by their Stock Locate alone."""

    def __init__(self, symbols: Iterable[str]) -> None:
        self._symbols = {symbol.upper() for symbol in symbols}
        self._locates = {0}  # which is the whole market's
        self.others: set[int] = set()

    def wants(self, decoded: Decoded) -> bool:
        if not self._symbols:
            return True
        fields = decoded.fields
        symbol = next((fields[name] for name in _SYMBOL_FIELDS if name in fields), None)
        locate = int(fields.get("stock_locate", 0))
        if symbol is None:
            return locate in self._locates
        is_wanted = symbol.upper() in self._symbols
        if locate and not decoded.error:
            (self._locates if is_wanted else self.others).add(locate)
            (self.others if is_wanted else self._locates).discard(locate)
        return is_wanted


class RecordStream:
    """Decodes ITCH messages that each follow a 2-byte length, except those of `skipped` locates."""

    def __init__(self, skipped: set[int] | None = None, offset: int = 0) -> None:
        self._skipped = set() if skipped is None else skipped
        self._rest, self._offset = b"", offset
        self._errors = 0

    def feed(self, data: bytes) -> Iterator[Decoded]:
        data, at, skipped = self._rest + data, 0, self._skipped
        size = len(data) if self._errors < _MAX_ERRORS_IN_A_ROW else 0
        while at + 2 <= size and (end := at + 2 + (data[at] << 8 | data[at + 1])) <= size:
            message = data[at + 2 : end]  # an empty one only marks a session's end
            if message and (
                int.from_bytes(message[_LOCATE]) not in skipped or message[0] == _DIRECTORY
            ):
                yield self._read(message, self._offset + at)
                if self._errors == _MAX_ERRORS_IN_A_ROW:
                    why = (
                        f"{self._errors} faults in a row: the rest is not ITCH 5.0, and is skipped"
                    )
                    yield Decoded(UNKNOWN, error=why, offset=self._offset + end)
                    size = 0
            at = end
        self._rest, self._offset = data[at:size], self._offset + at

    def finish(self) -> list[Decoded]:
        why = f"it ends {len(self._rest)} bytes into a message"
        last = Decoded(UNKNOWN, raw=hidden(self._rest, 3), error=why, offset=self._offset)
        return [last] if self._rest else []

    def _read(self, message: bytes, offset: int) -> Decoded:
        decoded = _READER.read(message)
        decoded.offset, decoded.raw = offset, mold.blocks([message])
        if not decoded.fields:  # it may be no ITCH at all, but a Soup login
            decoded.raw = hidden(decoded.raw, 3)
        self._errors = self._errors + 1 if decoded.error else 0
        return decoded


def mold_header(packet: bytes) -> mold.Header | None:
    """Return the packet's MoldUDP64 header, or None if it cannot be one.

    Published captures often have zeros here.
    """
    if len(packet) < _MOLD_HEADER:
        return None
    header = mold.decode_request(packet[:_MOLD_HEADER])
    name = header.session.rstrip(b"\0").decode("latin-1")
    return header if name.isascii() and name.isprintable() and header.sequence < 2**48 else None


def read_mold(packet: bytes, header: mold.Header) -> list[Decoded]:
    session = printable(header.session.rstrip(b"\0").strip())
    if len(packet) == _MOLD_HEADER:
        names = {0: "Heartbeat", mold.END_OF_SESSION: "End of Session"}
        fields = {"session": session, "sequence_number": str(header.sequence)}
        fields["message_count"] = str(header.message_count)
        return [Decoded(names.get(header.message_count, "Request Packet"), fields, packet)]
    found = list(RecordStream(offset=_MOLD_HEADER).feed(packet[_MOLD_HEADER:]))
    for number, decoded in enumerate(found, header.sequence):
        decoded.session, decoded.sequence = session, number
    try:
        mold.decode(packet)
    except mold.MoldError as error:
        found.append(Decoded(UNKNOWN, error=f"MoldUDP64 packet: {error}"))
    return found
