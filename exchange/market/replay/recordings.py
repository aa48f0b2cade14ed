"""Opens a replay's files, detects their format and day, and merges their records by time."""

import re
import zlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime
from heapq import merge
from io import BufferedReader
from operator import attrgetter
from pathlib import Path
from typing import Final

from exchange.inputs.tables import Sheet, open_binary, unzipped
from exchange.inputs.text import InputError
from exchange.inputs.values import FIRST_YEAR, LAST_YEAR
from exchange.market.replay import itch, lobster, quotes
from exchange.market.replay.records import Kind, Record
from exchange.settings import Settings
from exchange.timekeeping import eastern
from protocols.itch import MESSAGES

CHECKED_WHOLE_BYTES: Final = 1_000_000
# Dates in file names: our form, LOBSTER's, and two of Nasdaq's.
_DATES: Final = (
    (r"(?<!\d)\d{8}(?!\d)", "%Y%m%d"),
    (r"\d{4}-\d\d-\d\d", "%Y-%m-%d"),
    (r"(?<!\d)\d{8}(?!\d)", "%m%d%Y"),
    (r"^S\d{6}(?!\d)", "S%m%d%y"),
)
_LOBSTER_NAME: Final = re.compile(r"([A-Za-z.]{1,8})_\d{4}-\d\d-\d\d_")
_NEEDED: Final = (("time", "seconds"), ("bid",), ("ask",))


class Recordings:
    """The files of one replay.

    `day` is the date for times that have none. By default it comes from a file's name, or is today.
    """

    def __init__(
        self, files: Sequence[str], symbols: Collection[str], day: date | None = None
    ) -> None:
        self.files = [Path(file).expanduser() for file in files]
        self.day = day or day_of(self.files)
        self._symbols = frozenset(symbols)
        self._open: dict[Path, BufferedReader] = {}
        self._sizes: dict[Path, int] = {}
        self.count: int | None = None  # of the records, if every file was checked whole

    @classmethod
    def of(cls, settings: Settings) -> "Recordings":
        start = settings.clock.start
        day = start and eastern.to_datetime(eastern.from_datetime(start)).date()
        return cls(settings.replay.files, [each.symbol for each in settings.symbols], day)

    def check(self) -> int | None:
        """Check the files, and return the first record's time.

        A small file is read whole, so that it fails before the start.
        """
        firsts, counts = [], []
        for path in self.files:
            records = (each for each in self._read(path, self.day) if each.kind is not Kind.PASS)
            times = (each.time for each in records if each.kind is not Kind.RESUME)
            if (first := next(times, None)) is None:
                listed = ", ".join(sorted(self._symbols)[:10])
                raise InputError(f"{path}: has no order or quote in {listed}")
            firsts.append(first)
            if self._sizes[path] <= CHECKED_WHOLE_BYTES:
                counts.append(sum(1 for _ in self._read(path, self.day)))
        self.count = sum(counts) if len(counts) == len(self.files) else None
        return min(firsts, default=None)

    def first_day(self) -> date:
        first = self.check()
        return self.day if first is None else eastern.to_datetime(first).date()

    def records(self, day: date) -> Iterator[Record]:
        return merge(*(self._read(path, day) for path in self.files), key=attrgetter("time"))

    def progress(self) -> tuple[int, int]:
        """Return the bytes read so far, and the total."""
        read = (self._sizes[path] if it.closed else it.tell() for path, it in self._open.items())
        return sum(read), sum(self._sizes.values())

    def close(self) -> None:
        for file in self._open.values():
            file.close()

    def _read(self, path: Path, day: date) -> Iterator[Record]:
        with open_binary(path) as file:
            self._open[path], self._sizes[path] = file, path.stat().st_size
            if _is_itch(file):
                yield from itch.read_records(file, self._symbols, day)
            elif (sheet := _sheet(file)).has("direction"):
                yield from lobster.read_records(sheet, self._symbol_of(path), day)
            else:
                chosen = self._symbols if sheet.has("symbol") else [self._symbol_of(path)]
                yield from quotes.read_records(sheet, chosen, day)

    def _symbol_of(self, path: Path) -> str:
        symbol = _named_symbol(path)
        if symbol and symbol not in self._symbols:
            raise InputError(f"{path}: is of {symbol}, which is not among the symbols; add it")
        if not symbol and len(self._symbols) != 1:
            raise _nameless(path)
        return symbol or next(iter(self._symbols))


def day_of(paths: Sequence[Path]) -> date:
    for path in paths:
        for pattern, layout in _DATES:
            with suppress(ValueError):
                found = re.search(pattern, path.name)
                day = datetime.strptime(found[0] if found else "", layout).date()
                if FIRST_YEAR <= day.year <= LAST_YEAR:
                    return day
    return datetime.now(eastern.EASTERN).date()


def symbols_in(path: Path) -> list[str]:
    with open_binary(path) as file:
        if _is_itch(file):
            return list(dict.fromkeys(itch.read_symbols(file)))
        if (sheet := _sheet(file)).has("symbol"):
            return list(dict.fromkeys(quotes.read_symbols(sheet)))
    if symbol := _named_symbol(path):
        return [symbol]
    raise _nameless(path)


def _named_symbol(path: Path) -> str:
    return match[1].upper() if (match := _LOBSTER_NAME.match(path.name)) else ""


def _nameless(path: Path) -> InputError:
    return InputError(
        f"{path}: does not say what symbol it is of; choose just one, "
        "or begin the file's name as in ZVZZT_2019-09-03_"
    )


def _is_itch(file: BufferedReader) -> bool:
    """Return whether the file is ITCH, judging by its first message's length and type."""
    head = b""
    with suppress(OSError, EOFError, zlib.error):  # reading it as text will name the damage
        head = unzipped(file).read(3)
    file.seek(0)
    layout = MESSAGES.layouts.get(head[2:].decode("latin-1"))
    return layout is not None and layout.size == int.from_bytes(head[:2])


def _sheet(file: BufferedReader) -> Sheet:
    sheet = Sheet(file)
    if not sheet.find_header(quotes.COLUMNS, _NEEDED) and not sheet.find_first_row(
        lobster.COLUMNS, lobster.is_message
    ):
        raise InputError(
            f"{file.name}: is not ITCH 5.0, LOBSTER messages (six numbers to a line), "
            "or quotes (with a header that names time, bid and ask)"
        )
    return sheet
