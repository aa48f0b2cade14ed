"""Parses one line of hex, in the forms that people and programs write."""

import re
import warnings
from ast import literal_eval
from typing import Final, NamedTuple

_COMMENT: Final = re.compile(r"/\*.*?\*/|(?:#|//).*")
_DECLARATION: Final = re.compile(r"[\w *]+\[\w*\]\s*=")  # as Wireshark's C arrays begin
_LITERAL: Final = re.compile(r"""\bb(['"])(?:(?!\1)[^\\]|\\.)*+\1""")
# A time, a date, an arrow, or a word that has two letters or more that hex lacks.
_LABEL: Final = re.compile(
    r"\s*(?:\[?\d{4}-\d\d-\d\d\S*|\S*\d\d:\d\d:\d\d[.,]\d\S*|\[\d\d:\d\d:\d\d\]|-*[<>]+-*"
    r"|(?=[\[(]?[a-z])(?=(?:\S*?[g-z_]){2})[^\s\\]+)(?=\s)",
    re.IGNORECASE,
)
_WORD: Final = re.compile(r"""(0x|\\x)?((?:(?!0x|\\x)[^\s,:;{}\[\]()"'-])+)""", re.IGNORECASE)
_NOT_HEX: Final = re.compile(r"[^0-9a-fA-F]")

# xxd and tcpdump put a colon after the offset, and two spaces before the text.
_GROUPED: Final = re.compile(r"(\s*)(?:0x)?([0-9a-f]{4,8}):\s+((?:\S+ ?)*+)(.*)", re.IGNORECASE)
# hexdump -C, od and Wireshark have up to 16 bytes, perhaps with a wider gap after the eighth.
_SPACED: Final = re.compile(
    r"(\s*)([0-9a-f]{4,8})(\s+)((?:\w\w ){8} ?\w\w(?: \w\w){0,7}|\w\w(?: \w\w){0,7})(\s\s.*|\s*)",
    re.IGNORECASE,
)
OFFSET_ALONE: Final = re.compile(r"[0-9a-fA-F]{6,8}")


class HexError(ValueError):
    """The line is not valid hex.

    It quotes one character at most, since the line may hold a password.
    """


class DumpRow(NamedTuple):
    indent: int  # Wireshark sets the server's side of a stream further in
    offset: int
    data: bytes
    error: str = ""


def read_hex(line: str) -> tuple[str, bytes]:
    """Return the line's leading label, and its bytes."""
    if literal := _LITERAL.search(line):
        return line[: literal.start()].strip(), _read_literal(literal[0])
    line = _COMMENT.sub(lambda comment: " " * len(comment[0]), line).rstrip()
    if declaration := _DECLARATION.match(line):
        return "", _read_words(line, declaration.end(), len(line))
    start = 0
    while label := _LABEL.match(line, start):
        start = label.end()
    return " ".join(line[:start].split()), _read_words(line, start, len(line))


def read_row(line: str, expected: range) -> DumpRow | None:
    """Parse a row of a hex dump, or return None.

    `expected` has the offsets that may follow the row before.
    """
    if row := _GROUPED.fullmatch(line):
        span = row.span(3)
    elif (row := _SPACED.fullmatch(line)) and _is_offset(row, expected):
        span = row.span(4)
    else:
        return None
    try:
        return DumpRow(len(row[1]), int(row[2], 16), _read_words(line, *span))
    except HexError as error:
        return DumpRow(len(row[1]), int(row[2], 16), b"", str(error))


def _is_offset(row: re.Match[str], expected: range) -> bool:
    """Return whether the row starts with a dump's offset, not a packet field spaced by hand."""
    offset, is_set_apart = int(row[2], 16), len(row[3]) > 1
    if len(row[5].strip()) > len(row[4]) // 3 + 4:  # too long for the text column
        return False
    if is_set_apart:
        return offset % 16 == 0 or offset in expected or len(row[2]) == 8
    return offset in expected or (offset == 0 and len(row[2]) > 4)


def _read_words(line: str, start: int, end: int) -> bytes:
    data = bytearray()
    for word in _WORD.finditer(line, start, end):
        digits = word[2].zfill(2) if word[1] else word[2]
        if wrong := _NOT_HEX.search(word[2]):
            column = word.start(2) + wrong.start() + 1
            raise HexError(f"column {column}: {wrong[0]!a} is not a hex digit")
        if len(digits) % 2:
            hint = "; use hexdump -C" if (start, len(digits)) == (0, 7) else ""
            raise HexError(f"column {word.start() + 1}: an odd number of hex digits{hint}")
        data += bytes.fromhex(digits)
    return bytes(data)


def _read_literal(text: str) -> bytes:
    try:
        with warnings.catch_warnings(action="ignore"):
            return bytes(literal_eval(text))
    except (SyntaxError, ValueError):
        raise HexError("it is not a valid Python bytes literal") from None
