"""Reads the quote files of TAQ, Polygon and Databento, in the vendors' own columns and codes."""

import re
from collections.abc import Callable, Collection, Iterator
from datetime import date
from typing import Final, NamedTuple

from exchange.core.quotes import AwayQuote
from exchange.inputs.cells import read_dollars, read_time
from exchange.inputs.tables import Columns, Row, Sheet
from exchange.inputs.values import quoted
from exchange.market.replay.quotes import DEFAULT_VENUE, time_of
from exchange.market.replay.records import NASDAQ, Kind, Record, instant

# From this day the consolidated feeds give sizes in shares, and before it in round lots.
_SIZES_IN_SHARES: Final = instant(date(2025, 11, 3), 0)
_NOT_FIRM: Final = frozenset("LN")  # TAQ's quote conditions: closed, and non-firm
_SYMBOL: Final = re.compile(r"[A-Za-z0-9][ -~]{0,31}(?<!\.)")
_NO_PRICE: Final = str(2**63 - 1)  # Databento's
_NANOS_IN_A_UNIT: Final = 100_000
# Each market's code in TAQ, its id at Polygon, and its publisher ids at Databento.
_VENUES: Final = (
    (NASDAQ, "T Q", "12", "2"),
    ("XASE", "A", "1", "11"),
    ("XBOS", "B", "2", "3"),
    ("XCIS", "C", "3", "10 13"),
    ("XADF", "D", "4", ""),
    ("XISX", "I", "6", ""),
    ("EDGA", "J", "7", "7"),
    ("EDGX", "K", "8", "8"),
    ("XCHI", "M", "9", "12"),
    ("XNYS", "N", "10", "9"),
    ("ARCX", "P", "11", ""),
    ("LTSE", "L", "14", ""),
    ("IEXG", "V", "15", ""),
    ("CBSX", "W", "16", ""),
    ("XPSX", "X", "17", "4"),
    ("BATY", "Y", "18", "6"),
    ("BATS", "Z", "19", "5"),
    ("EPRL", "H", "20", "16"),
    ("MEMX", "U", "21", "15"),
)
_TAQ, _POLYGON, _DATABENTO = (
    {code: row[0] for row in _VENUES for code in row[column].split()} for column in (1, 2, 3)
)


class _Layout(NamedTuple):
    columns: Columns
    needed: tuple[str, ...]


_QUOTE: Final = ("time", "bid", "ask", "bid_size", "ask_size")
_TAQ_LAYOUT: Final = _Layout(
    {
        "time": ("timem",),
        "date": (),
        "symbol": ("symroot",),
        "suffix": ("symsuffix",),
        "ex": ("exchange",),
        "bid": ("bidprice",),
        "ask": ("offerprice", "ofr"),
        "bid_size": ("bidsiz",),
        "ask_size": ("offersize", "asksiz", "ofrsiz"),
        "condition": ("quotecondition", "qucond"),
    },
    (*_QUOTE, "ex", "symbol"),
)
_POLYGON_LAYOUT: Final = _Layout(
    {
        "time": ("siptimestamp",),
        "symbol": ("ticker",),
        "bid": ("bidprice",),
        "ask": ("askprice",),
        **dict.fromkeys(("bid_size", "ask_size", "bid_exchange", "ask_exchange"), ()),
    },
    (*_QUOTE, "bid_exchange", "ask_exchange"),
)
_DATABENTO_LAYOUT: Final = _Layout(
    {
        **dict.fromkeys(("ts_recv", "ts_event", "symbol", "publisher_id"), ()),
        "bid": ("bidpx00",),
        "ask": ("askpx00",),
        "bid_size": ("bidsz00",),
        "ask_size": ("asksz00",),
    },
    (*_QUOTE[1:], "ts_event", "publisher_id"),
)


def find_header(sheet: Sheet) -> bool:
    """Return whether the file is a vendor's. A CSV with MICs for venues is not."""
    for layout in _DATABENTO_LAYOUT, _POLYGON_LAYOUT, _TAQ_LAYOUT:
        if sheet.find_header(layout.columns, [(name,) for name in layout.needed]):
            if layout is _TAQ_LAYOUT:
                return all(len(cell) == 1 for cell in sheet.sample("ex")[:1])
            return all(cell[:1].isdigit() for cell in sheet.sample("bid_exchange")[:1])
    return False


def read_symbols(sheet: Sheet) -> Iterator[str]:
    return (_symbol(row) for row in sheet.rows())


def read_records(sheet: Sheet, symbols: Collection[str], day: date) -> Iterator[Record]:
    """Yield the chosen symbols' records in the file's order, which may be by symbol."""
    read: Callable[[Row, str, date], Record] = (
        _taq if sheet.has("ex") else _polygon if sheet.has("bid_exchange") else _databento
    )
    # Polygon has issued the same days both in lots and in shares.
    sizes = [*sheet.sample("bid_size"), *sheet.sample("ask_size")]
    in_lots = read is _taq or (read is _polygon and not all(map(_is_whole_lots, sizes)))
    for row in sheet.rows():
        if (symbol := _symbol(row) if sheet.has("symbol") else next(iter(symbols))) in symbols:
            record = read(row, symbol, day)
            if in_lots and record.time < _SIZES_IN_SHARES:
                record = record._replace(in_lots=True)
            yield record


def _is_whole_lots(size: str) -> bool:
    """A cell that is no number is left for its row to refuse, with the line's number."""
    digits = re.sub(r"\D", "", re.sub(r"\.0+$", "", size))
    return int(digits[-2:] or 0) == 0


def _symbol(row: Row) -> str:
    text = f"{row.read('symbol', str)} {row.read('suffix', str, '')}".rstrip()
    if not _SYMBOL.fullmatch(text):
        raise row.error("symbol", f"{quoted(text)} is not a symbol")
    return ".".join(text.split()).upper()


def _taq(row: Row, symbol: str, day: date) -> Record:
    time, venue = time_of(row, day, "time", _taq_time), _venue(row, "ex", _TAQ)
    firm = row.read("condition", str, "") not in _NOT_FIRM
    quote = _quote(row, read_dollars) if firm else AwayQuote()
    return Record(time, Kind.QUOTE, symbol, name=venue, quote=quote)


def _polygon(row: Row, symbol: str, day: date) -> Record:
    bid, ask = _venue(row, "bid_exchange", _POLYGON), _venue(row, "ask_exchange", _POLYGON)
    time, quote = time_of(row, day, "time", read_time), _quote(row, read_dollars)
    return Record(time, Kind.QUOTE, symbol, name=bid, quote=quote, ask_venue=ask)


def _databento(row: Row, symbol: str, day: date) -> Record:
    time = time_of(row, day, "ts_recv" if row.sheet.has("ts_recv") else "ts_event", read_time)
    venue = _DATABENTO.get(str(row.count("publisher_id")), DEFAULT_VENUE)
    return Record(time, Kind.QUOTE, symbol, name=venue, quote=_quote(row, _databento_price))


def _quote(row: Row, read_price: Callable[[str], int]) -> AwayQuote:
    bid, ask = row.read("bid", read_price, 0), row.read("ask", read_price, 0)
    return AwayQuote(bid, ask, row.count("bid_size", 0), row.count("ask_size", 0))


def _venue(row: Row, column: str, codes: dict[str, str]) -> str:
    """Return a code's MIC. A market that is not in the table is named by its code, as in 000G."""
    code = row.read(column, str, "0").upper().removesuffix(".0")
    if not re.fullmatch(r"[A-Z]|\d{1,4}", code, re.ASCII):
        raise row.error(column, f"{quoted(code)} is not the code of an exchange")
    return codes.get(code) or code.zfill(4)


def _taq_time(text: str) -> tuple[date | None, int, int | None]:
    """Read a time, which Daily TAQ writes as HHMMSS and 3, 6 or 9 more digits."""
    if text.isdigit() and len(text) in (8, 9, 11, 12, 14, 15):
        text = text.zfill(len(text) + -len(text) % 3)
        text = f"{text[:2]}:{text[2:4]}:{text[4:6]}.{text[6:]}"
    return read_time(text)


def _databento_price(text: str) -> int:
    """Read a price in dollars, or in billionths of a dollar if it is a long whole number."""
    if text == _NO_PRICE:
        return 0
    if text.isdigit() and int(text) >= 2 * _NANOS_IN_A_UNIT:
        return int(text) // _NANOS_IN_A_UNIT
    return read_dollars(re.sub(r"([.,]\d{4})0+$", r"\1", text))
