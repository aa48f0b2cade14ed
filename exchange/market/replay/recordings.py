"""Checks a replay's files, finds their day and symbols, and merges their records by time."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, suppress
from datetime import date, datetime
from functools import cached_property
from heapq import merge
from io import BufferedReader
from operator import attrgetter
from pathlib import Path
from typing import Final

from exchange.inputs.tables import CutShortError
from exchange.inputs.text import InputError
from exchange.inputs.values import FIRST_YEAR, LAST_YEAR
from exchange.log import log
from exchange.market.replay import itch, lobster, quotes, vendors
from exchange.market.replay.by_symbol import BySymbol
from exchange.market.replay.records import Kind, Record
from exchange.market.replay.sources import Format, Source, find_sources, open_sheet
from exchange.settings import Settings
from exchange.timekeeping import eastern

CHECKED_WHOLE_BYTES: Final = 1_000_000
# Dates in file names: our form, LOBSTER's, and two of Nasdaq's.
_DATES: Final = (
    (r"(?<!\d)\d{8}(?!\d)", "%Y%m%d"),
    (r"\d{4}-\d\d-\d\d", "%Y-%m-%d"),
    (r"(?<!\d)\d{8}(?!\d)", "%m%d%Y"),
    (r"^S\d{6}(?!\d)", "S%m%d%y"),
)
_NO_TRADING: Final = (Kind.PASS, Kind.RESUME, Kind.SHORT_SALE_TEST, Kind.RELAY)
_NO_ORDER_BOOK: Final = (
    "no order book file: orders from before the start will be missing, and orders canceled behind "
    "the file's levels will stay, so bots can fill at prices that Nasdaq never had"
)


class Recordings:
    """The files of one replay.

    `day` is the date for times that have none. By default it comes from a file's name, or is today.
    """

    def __init__(
        self, files: Sequence[str], symbols: Collection[str], day: date | None = None
    ) -> None:
        self.files = [Path(file).expanduser() for file in files]
        self._sources = find_sources(self.files)
        self.day = day or day_of([*self.files, *(Path(it.name) for it in self._sources)])
        self._symbols = frozenset(symbols)
        self._open: dict[Source, BufferedReader] = {}
        self._sorted: dict[tuple[Source, date], BySymbol] = {}
        self._seen: set[str] = set()
        self._warned: set[tuple[str, ...]] = set()
        self.cut: str | None = None  # where a file was found to be cut short
        self.count: int | None = None  # of the records, if every file was checked whole

    @classmethod
    def of(cls, settings: Settings) -> "Recordings":
        start = settings.clock.start
        day = start and eastern.to_datetime(eastern.from_datetime(start)).date()
        return cls(settings.replay.files, [each.symbol for each in settings.symbols], day)

    @cached_property
    def with_orders(self) -> Collection[str]:
        """The symbols whose book is recorded order by order."""
        if any(source.format is Format.ITCH for source in self._sources):
            return self._symbols
        return {self._symbol_of(it) for it in self._sources if it.format is Format.MESSAGES}

    @cached_property
    def has_system_events(self) -> bool:
        for source in self._sources:
            with source.open() as file, suppress(InputError):
                if source.format is Format.ITCH and itch.has_system_events(file):
                    return True
        return False

    def check(self) -> int | None:
        """Check the files, and return the first record's time.

        A small file is read whole, so that it fails before the start.
        """
        firsts, counts, all_seen = [], [], True
        for source in self._sources:
            times = (it.time for it in self._read(source, self.day) if it.kind not in _NO_TRADING)
            if (first := next(times, None)) is None:
                listed = ", ".join(sorted(self._symbols)[:10])
                raise InputError(self.cut or f"{source}: has no order or quote in {listed}")
            firsts.append(first)
            if source.format is Format.MESSAGES and source.order_book is None:
                self._warn(_NO_ORDER_BOOK, file=str(source))
            if source.size <= CHECKED_WHOLE_BYTES or source.format is Format.VENDOR_QUOTES:
                counts.append(sum(1 for _ in self._read(source, self.day)))
            elif source.format is not Format.MESSAGES:
                listed_there = _symbols_in(source) if source.format is Format.ITCH else []
                self._seen.update(listed_there)
                all_seen = all_seen and bool(listed_there)
        self.count = sum(counts) if len(counts) == len(self._sources) else None
        if all_seen:
            self.name_missing_symbols()
        return min(firsts, default=None)

    def name_missing_symbols(self) -> None:
        if self._sources and (missing := sorted(self._symbols - self._seen)):
            self._warn("not in the recording, so nothing is played", symbols=",".join(missing))

    def first_day(self) -> date:
        first = self.check()
        return self.day if first is None else eastern.to_datetime(first).date()

    def records(self, day: date) -> Iterator[Record]:
        streams = [self._read(each, day) for each in self._sources]
        return streams[0] if len(streams) == 1 else merge(*streams, key=attrgetter("time"))

    def progress(self) -> tuple[int, int]:
        """Return the bytes read so far, and the total."""
        read = (source.size if it.closed else it.tell() for source, it in self._open.items())
        return sum(read), sum(source.size for source in self._sources)

    def close(self) -> None:
        for file in self._open.values():
            file.close()

    def _warn(self, what: str, **details: str) -> None:
        if (key := (what, *details.values())) not in self._warned:
            self._warned.add(key)
            log.warning(what, **details)

    def _read(self, source: Source, day: date) -> Iterator[Record]:
        if source.format is not Format.VENDOR_QUOTES:
            return self._up_to_any_cut(source, day)
        if (source, day) not in self._sorted:
            self._sorted[source, day] = BySymbol(self._up_to_any_cut(source, day))
        return iter(self._sorted[source, day])

    def _up_to_any_cut(self, source: Source, day: date) -> Iterator[Record]:
        try:
            with ExitStack() as stack:
                for record in self._records_in(source, day, stack):
                    self._seen.add(record.symbol)
                    yield record
        except CutShortError as error:
            self.cut = str(error)
            self._warn("a file is played only up to where it is cut", why=self.cut)

    def _records_in(self, source: Source, day: date, stack: ExitStack) -> Iterator[Record]:
        file = self._open[source] = stack.enter_context(source.open())
        if source.format is Format.ITCH:
            return itch.read_records(file, self._symbols, day)
        sheet, _ = open_sheet(file)
        if source.format is Format.MESSAGES:
            paired = source.order_book
            book = open_sheet(stack.enter_context(paired.open()))[0] if paired else None
            days = [day_of([Path(it.name)]) for it in self._sources if it.symbol]
            if source.symbol:  # files of several days are played in turn
                day += day_of([Path(source.name)]) - min(days)
            return lobster.read_records(sheet, book, self._symbol_of(source), day)
        chosen = self._symbols if sheet.has("symbol") else [self._symbol_of(source)]
        read = quotes.read_records if source.format is Format.QUOTES else vendors.read_records
        return read(sheet, chosen, day)

    def _symbol_of(self, source: Source) -> str:
        symbol = source.symbol
        if symbol and symbol not in self._symbols:
            raise InputError(f"{source}: is of {symbol}, which is not among the symbols; add it")
        if not symbol and len(self._symbols) != 1:
            raise _nameless(source)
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


def symbols_in(*paths: Path) -> list[str]:
    return list(dict.fromkeys(it for source in find_sources(paths) for it in _symbols_in(source)))


def _symbols_in(source: Source) -> list[str]:
    with source.open() as file:
        if source.format is Format.ITCH:
            return itch.read_symbols(file)
        if (sheet := open_sheet(file)[0]).has("symbol"):
            read = quotes.read_symbols if source.format is Format.QUOTES else vendors.read_symbols
            found: dict[str, None] = {}
            with suppress(CutShortError):
                for symbol in read(sheet):
                    found[symbol] = None
            return list(found)
    if source.symbol:
        return [source.symbol]
    raise _nameless(source)


def _nameless(source: Source) -> InputError:
    return InputError(
        f"{source}: does not say what symbol it is of; choose just one, "
        "or begin the file's name as in ZVZZT_2019-09-03_"
    )
