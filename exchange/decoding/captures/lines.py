"""Groups lines of text into pieces to decode. The rows of a hex dump make one piece."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Final

from exchange.decoding.captures import fix_log
from exchange.decoding.captures.hex_text import OFFSET_ALONE, DumpRow, HexError, read_hex, read_row

_MAX_REPEATED: Final = 1 << 20


@dataclass(slots=True)
class Piece:
    line: int
    text: bytes = b""  # the line itself, unless this is a dump
    is_fix: bool = False
    data: bytes = b""  # what it says as hex
    error: str = ""  # or why it is not hex
    label: str = ""
    row_offsets: list[int] = field(default_factory=list)  # in `data`, of each line after the first

    def line_of(self, offset: int) -> int:
        return self.line + bisect_right(self.row_offsets, offset)


class _Dump:
    def __init__(self, line: int, row: DumpRow) -> None:
        self._piece, self._first = Piece(line), row
        self._data, self._last = bytearray(row.data), row.data
        self._indent, self._repeats = row.indent, False

    @property
    def next_offset(self) -> int:
        return self._first.offset + len(self._data)

    @property
    def expected(self) -> range:
        reach = _MAX_REPEATED if self._repeats else 0
        return range(self.next_offset, self.next_offset + reach + 1, len(self._last))

    def takes(self, text: str, row: DumpRow | None) -> bool:
        """Add the line if it continues this dump, and return whether it did."""
        if text == "*":  # the row before, again and again until the next offset
            self._repeats = True
            self._piece.row_offsets.append(len(self._data))
            return True
        if row is None and OFFSET_ALONE.fullmatch(text):
            row = DumpRow(self._indent, int(text, 16), b"")
        if row is None or row.error:
            return False
        # The first row of a paste often loses its indent.
        if row.indent != self._indent and (self._piece.row_offsets or self._indent):
            return False
        self._indent = row.indent
        if self._repeats and 0 < (gap := row.offset - self.next_offset) <= _MAX_REPEATED:
            self._data += self._last * (gap // len(self._last))
        if row.offset != self.next_offset:
            return False
        self._piece.row_offsets.append(len(self._data))
        self._data += row.data
        self._last, self._repeats = row.data or self._last, False
        return True

    def piece(self) -> Piece:
        self._piece.data = bytes(self._data)
        return self._piece


def pieces(lines: Iterable[bytes]) -> Iterator[Piece]:
    dump: _Dump | None = None
    for number, line in enumerate(lines, 1):
        text = line.decode("utf-8", "replace").replace("\xa0", " ")
        row = read_row(text, dump.expected if dump else range(0))
        if row and row.error and fix_log.has_fix(line):
            row = None
        if dump and dump.takes(text.strip(), row):
            continue
        if dump:
            yield dump.piece()
        dump = _Dump(number, row) if row and row.data else None
        if row and row.error:
            yield Piece(number, error=row.error)
        elif not row and (piece := _single(number, line, text)):
            yield piece
    if dump:
        yield dump.piece()


def _single(number: int, line: bytes, text: str) -> Piece | None:
    if text.lstrip().startswith("#"):
        return None
    if fix_log.has_fix(line):
        return Piece(number, line, is_fix=True)
    try:
        label, data = read_hex(text)
    except HexError as error:
        return Piece(number, line.lstrip(), error=str(error))
    return Piece(number, line.lstrip(), data=data, label=label) if data else None
