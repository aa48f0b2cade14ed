"""Reads LOBSTER message files: time, type, order id, size, price and direction, for one symbol."""

from collections.abc import Iterator
from datetime import date
from typing import Final

from exchange.inputs.cells import read_seconds
from exchange.inputs.tables import Row, Sheet
from exchange.inputs.values import quoted
from exchange.market.replay.records import Kind, Record, instant

COLUMNS: Final = ("time", "type", "order_id", "size", "price", "direction")
# Hidden executions (5) and crosses (6) change no displayed order.
_KINDS: Final = {
    1: Kind.ADD,
    2: Kind.CANCEL,
    3: Kind.DELETE,
    4: Kind.EXECUTE,
    5: Kind.PASS,
    6: Kind.PASS,
    7: Kind.HALT,
}
_TRADING_RESUMES: Final = 1  # the price of a type 7; -1 is a halt and 0 is quoting


def is_message(cells: list[str]) -> bool:
    """Return whether a row is a LOBSTER message. The file has no header to tell it by."""
    if len(cells) < len(COLUMNS) or any(cells[len(COLUMNS) + 1 :]):  # a seventh may name a firm
        return False
    return all(cell[-1:].isdigit() for cell in cells[: len(COLUMNS)]) and len(cells[1]) <= 3


def read_records(sheet: Sheet, symbol: str, day: date) -> Iterator[Record]:
    last = 0
    for row in sheet.rows():
        time = instant(day, row.read("time", read_seconds))
        if time < last:
            raise row.error("time", "is earlier than the row before; sort the rows by time")
        yield _record(row, last := time, symbol)


def _record(row: Row, time: int, symbol: str) -> Record:
    if (kind := _KINDS.get(row.read("type", _integer))) is None:
        raise row.error("type", "must be from 1 to 7")
    if kind is Kind.PASS:
        return Record(time, kind)
    if kind is Kind.HALT:
        resumes = row.read("price", _integer) == _TRADING_RESUMES
        return Record(time, Kind.RESUME if resumes else kind, symbol)
    if (sign := row.read("direction", _integer)) not in (1, -1):
        raise row.error("direction", "must be 1 for a buy order or -1 for a sell order")
    if (price := row.read("price", _price)) <= 0:
        raise row.error("price", "must be above 0")
    return Record(
        time, kind, symbol, row.read("order_id", _integer), row.count("size"), price, sign
    )


def _integer(text: str) -> int:
    try:
        return int(text.replace("\u2212", "-").removesuffix(".0").removesuffix(",0"))
    except ValueError:
        raise ValueError(f"must be a whole number in plain digits, not {quoted(text)}") from None


def _price(text: str) -> int:
    """Read a price in 1/10,000 dollar.

    Short text such as "11.0" is refused: it is more likely dollars than a whole number that has
    passed through a float.
    """
    if not text.removeprefix("-").isdigit() and len(text) < len("1000.0"):
        raise ValueError(f"must be dollars times 10,000, as in 110200, not {quoted(text)}")
    return _integer(text)
