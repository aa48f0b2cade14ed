"""Finds what a replay's files hold, by their content, and pairs LOBSTER's two files."""

import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from enum import Enum, auto
from io import BufferedReader
from pathlib import Path, PurePosixPath
from typing import Any, Final, cast
from zipfile import BadZipFile, ZipFile

from exchange.inputs.tables import Sheet, open_binary
from exchange.inputs.text import InputError
from exchange.market.replay import lobster, quotes, vendors
from protocols.itch_file import is_itch

_LOBSTER_NAME: Final = re.compile(r"([A-Za-z.]{1,8})_\d{4}-\d\d-\d\d_")
_IN_ZIP: Final = re.compile(r"[^.].*_(message|orderbook)_\d+\.csv")
_ZIP_DAMAGE: Final = (BadZipFile, NotImplementedError, OSError, UnicodeDecodeError, zlib.error)
_NEEDED: Final = (("time", "seconds"), ("bid",), ("ask",))


class Format(Enum):
    ITCH = auto()
    MESSAGES = auto()  # LOBSTER's
    ORDER_BOOK = auto()
    QUOTES = auto()
    VENDOR_QUOTES = auto()


@dataclass(frozen=True)
class Source:
    """A file, or a member of a zip file."""

    path: Path
    member: str = ""
    format: Format = Format.ITCH
    size: int = 0
    order_book: "Source | None" = None

    def __str__(self) -> str:
        return f"{self.path}: {self.member}" if self.member else str(self.path)

    @property
    def name(self) -> str:
        return PurePosixPath(self.member).name or self.path.name

    @property
    def symbol(self) -> str:
        """The symbol that the name begins with, if it is named as LOBSTER's files are."""
        return match[1].upper() if (match := _LOBSTER_NAME.match(self.name)) else ""

    @contextmanager
    def open(self) -> Iterator[BufferedReader]:
        with open_binary(self.path) as file:
            if not self.member:
                yield file
                return
            with _zip(file) as archive, archive.open(self.member) as member:
                yield BufferedReader(cast("Any", member))


def find_sources(paths: Sequence[Path]) -> list[Source]:
    """Return what is to be played. An order book file comes with its message file."""
    found = [_identified(source) for path in paths for source in _unpacked(path)]
    books = [source for source in found if source.format is Format.ORDER_BOOK]
    messages = [source for source in found if source.format is Format.MESSAGES]
    only = books[0] if len(books) == len(messages) == 1 else None
    sources = [
        replace(it, order_book=_order_book(it, books, only)) if it in messages else it
        for it in found
        if it not in books
    ]
    for book in books:
        if not any(source.order_book == book for source in sources):
            raise InputError(f"{book}: is a LOBSTER order book file; name its message file too")
    return sources


def open_sheet(file: BufferedReader) -> tuple[Sheet, Format]:
    sheet = Sheet(file)
    if vendors.find_header(sheet):
        return sheet, Format.VENDOR_QUOTES
    if sheet.find_header(quotes.COLUMNS, _NEEDED):
        return sheet, Format.QUOTES
    if sheet.find_first_row(lobster.COLUMNS, lobster.is_message):
        return sheet, Format.MESSAGES
    if sheet.find_first_row(lobster.LEVEL, lobster.is_order_book):
        return sheet, Format.ORDER_BOOK
    raise InputError(
        f"{file.name}: is not ITCH 5.0, LOBSTER messages (six numbers to a line), "
        "or quotes (with a header that names time, bid and ask)"
    )


@contextmanager
def _zip(file: BufferedReader) -> Iterator[ZipFile]:
    try:
        with ZipFile(file) as archive:
            if any(each.flag_bits & 1 for each in archive.infolist()):
                raise InputError(f"{file.name}: the zip file has a password; unpack it first")
            yield archive
    except _ZIP_DAMAGE as error:
        raise InputError(f"{file.name}: the zip file cannot be read: {error}") from None


def _unpacked(path: Path) -> list[Source]:
    with open_binary(path) as file:
        if not file.peek(4).startswith(b"PK\x03\x04"):
            return [Source(path, size=path.stat().st_size)]
        with _zip(file) as archive:
            members = [Source(path, it.filename, size=it.file_size) for it in archive.infolist()]
    if not (members := [each for each in members if _IN_ZIP.fullmatch(each.name)]):
        raise InputError(f"{path}: is a zip file with no LOBSTER files; unpack it, or save as CSV")
    return members


def _identified(source: Source) -> Source:
    with source.open() as file:
        return replace(source, format=Format.ITCH if is_itch(file) else open_sheet(file)[1])


def _order_book(messages: Source, books: list[Source], only: Source | None) -> Source | None:
    name = "orderbook".join(messages.name.rsplit("message", 1)).removesuffix(".gz")
    if named := next((it for it in books if it.name.removesuffix(".gz") == name), None):
        return named
    if only is not None and not (only.symbol and messages.symbol):
        return only
    for path in (messages.path.with_name(name + ending) for ending in ("", ".gz")):
        if "message" in messages.name and not messages.member and path.is_file():
            if (beside := _identified(Source(path))).format is not Format.ORDER_BOOK:
                raise InputError(f"{path}: is not a LOBSTER order book file")
            return beside
    return None
