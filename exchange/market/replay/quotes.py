"""Reads a CSV of away quotes. Each row replaces one venue's quote in one symbol."""

from collections.abc import Callable, Collection, Iterator
from datetime import date
from typing import Final

from pydantic import TypeAdapter

from exchange.core.quotes import AwayQuote
from exchange.core.terms import ROUND_LOT, SECOND_NS
from exchange.inputs.cells import read_date, read_dollars, read_seconds, read_time
from exchange.inputs.tables import Columns, Row, Sheet
from exchange.inputs.values import Mic, Symbol
from exchange.market.replay.records import NASDAQ, Kind, Record, instant

COLUMNS: Final[Columns] = {
    "time": ("timestamp", "datetime", "quotetime"),
    "seconds": (),
    "date": (),
    "symbol": ("ticker", "sym"),
    "venue": ("mic", "exchange"),
    "bid": ("bidprice", "bidpx"),
    "ask": ("askprice", "askpx", "offer", "offerprice"),
    "bid_size": ("bidsz", "bidqty", "bidshares"),
    "ask_size": ("asksz", "askqty", "askshares", "offersize"),
    "midpoint_buy_size": (),
    "midpoint_sell_size": (),
}
DEFAULT_VENUE: Final = "ARCX"
_SIZES: Final = {
    "bid_size": ROUND_LOT,
    "ask_size": ROUND_LOT,
    "midpoint_buy_size": 0,
    "midpoint_sell_size": 0,
}
_mic: Final = TypeAdapter(Mic).validate_python
_symbol: Final = TypeAdapter(Symbol).validate_python


def read_symbols(sheet: Sheet) -> Iterator[str]:
    return (row.read("symbol", _symbol) for row in sheet.rows())


def read_records(sheet: Sheet, symbols: Collection[str], day: date) -> Iterator[Record]:
    """Yield a record for each row. If there is no symbol column, `symbols` must have just one."""
    last = 0
    for row in sheet.rows():
        if (time := time_of(row, day, "time", read_time)) < last:
            raise row.error("time", "is earlier than the row before; sort the rows by time")
        last = time
        symbol = row.read("symbol", _symbol) if sheet.has("symbol") else next(iter(symbols))
        if symbol not in symbols:
            yield Record(time, Kind.PASS)
            continue
        venue = row.read("venue", _venue) if sheet.has("venue") else DEFAULT_VENUE
        bid, ask = (row.read(side, read_dollars, 0) for side in ("bid", "ask"))
        sizes = (row.count(name, default) for name, default in _SIZES.items())
        yield Record(time, Kind.QUOTE, symbol, name=venue, quote=AwayQuote(bid, ask, *sizes))


def _venue(text: str) -> str:
    return NASDAQ if text.upper() in (NASDAQ, "NASDAQ") else _mic(text)


def time_of(
    row: Row, day: date, column: str, reader: Callable[[str], tuple[date | None, int, int | None]]
) -> int:
    """Return a row's exchange time. `day` is for a row that has no date."""
    if row.sheet.has("date"):
        day = row.read("date", read_date)
    if not row.sheet.has(column):
        return instant(day, row.read("seconds", read_seconds))
    own_day, ns, offset_s = row.read(column, reader)
    if offset_s is None:
        return instant(own_day or day, ns)
    return (((own_day or day) - date(1970, 1, 1)).days * 86_400 - offset_s) * SECOND_NS + ns
