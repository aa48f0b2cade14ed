"""Reads LOBSTER's files for one symbol: the messages, and the order book after each."""

from collections.abc import Iterator
from datetime import date
from typing import Final

from exchange.core.events.market import TradingState
from exchange.core.terms import SECOND_NS, Cross
from exchange.inputs.cells import MAX_COUNT, read_seconds
from exchange.inputs.tables import CutShortError, Row, Sheet
from exchange.inputs.values import quoted
from exchange.market.replay.records import Depth, Kind, Record, instant

COLUMNS: Final = ("time", "type", "order_id", "size", "price", "direction")
LEVEL: Final = ("ask", "ask_size", "bid", "bid_size")
_KINDS: Final = {
    1: Kind.ADD,
    2: Kind.CANCEL,
    3: Kind.DELETE,
    4: Kind.EXECUTE,
    5: Kind.TRADE,
    6: Kind.CROSS,
    7: Kind.HALT,
}
_TRADING_RESUMES: Final = 1  # the price of a type 7; -1 is a halt and 0 is quoting
# A cross's row does not say which it is. By the minute of the day; 13:00 is an early close.
_CROSSES: Final = {9 * 60 + 30: Cross.OPENING, 13 * 60: Cross.CLOSING, 16 * 60: Cross.CLOSING}


def is_message(cells: list[str]) -> bool:
    """Return whether a row is a LOBSTER message. The file has no header to tell it by."""
    if len(cells) < len(COLUMNS) or any(cells[len(COLUMNS) + 1 :]):  # a seventh may name a firm
        return False
    return all(cell[-1:].isdigit() for cell in cells[: len(COLUMNS)]) and len(cells[1]) <= 3


def is_order_book(cells: list[str]) -> bool:
    cells = [cell for cell in cells if cell]
    return bool(cells) and not len(cells) % len(LEVEL) and all(it[-1].isdigit() for it in cells)


def read_records(
    sheet: Sheet, order_book: Sheet | None, symbol: str, day: date
) -> Iterator[Record]:
    last, books = 0, order_book.rows() if order_book else None
    for row in sheet.rows():
        if (ns := row.read("time", read_seconds)) < last:
            raise row.error("time", "is earlier than the row before; sort the rows by time")
        record = _record(row, instant(day, last := ns), ns, symbol)
        if order_book and books:
            if (levels := next(books, None)) is None:
                why = f"is cut short: it has no row for {row.place()}"
                raise CutShortError(f"{order_book.source}: {why}")
            record = record._replace(depth=_depth(levels))
            _check_pair(record, row, levels)
        yield record
    if books and (levels := next(books, None)) is not None:
        raise CutShortError(f"{sheet.source}: is cut short: it has no row for {levels.place()}")


def _record(row: Row, time: int, since_midnight_ns: int, symbol: str) -> Record:
    if (kind := _KINDS.get(row.read("type", _integer))) is None:
        raise row.error("type", "must be from 1 to 7")
    if kind is Kind.HALT:
        code = row.read("price", _integer)
        state = TradingState.HALTED if code else TradingState.QUOTING
        return Record(time, Kind.RESUME if code == _TRADING_RESUMES else kind, symbol, state=state)
    shares, price = row.count("size"), row.read("price", _price)
    if kind is Kind.CROSS:
        cross = _CROSSES.get(since_midnight_ns // (60 * SECOND_NS), Cross.HALT)
        return Record(time, kind, symbol, 0, shares, max(price, 0), cross=cross)
    if price <= 0:
        raise row.error("price", "must be above 0")
    if kind is Kind.TRADE:
        return Record(time, kind, symbol, 0, shares, price)
    if (sign := row.read("direction", _integer)) not in (1, -1):
        raise row.error("direction", "must be 1 for a buy order or -1 for a sell order")
    return Record(time, kind, symbol, row.read("order_id", _integer), shares, price, sign)


def _depth(row: Row) -> Depth:
    """Read a row of the order book file. An empty level has a size of 0."""
    try:
        numbers = list(map(int, row.cells))
    except ValueError:
        try:
            numbers = [_integer(cell) for cell in row.cells if cell]
        except ValueError as error:
            raise row.error("a price or size", str(error)) from None
    if len(numbers) % len(LEVEL):
        raise row.error("the last level", f"must have the columns {', '.join(LEVEL)}")
    if (size := max(numbers[1::2], default=0)) > MAX_COUNT:
        raise row.error("a size", f"must be at most {MAX_COUNT}, not {quoted(str(size))}")
    offers, bids = (
        {
            price: size
            for price, size in zip(numbers[at::4], numbers[at + 1 :: 4], strict=True)
            if size > 0
        }
        for at in (0, 2)
    )
    return Depth(bids, offers, len(numbers) // len(LEVEL))


def _check_pair(record: Record, row: Row, levels: Row) -> None:
    """Refuse files whose rows are out of step: a new order must be in the book that follows it."""
    if record.kind is Kind.ADD and (depth := record.depth):
        sizes = depth.bids if record.sign > 0 else depth.offers
        last = next(reversed(sizes)) if len(sizes) == depth.levels else 0
        behind = last and record.sign * record.price < record.sign * last
        if not behind and sizes.get(record.price, 0) < record.shares:
            why = f"is not in the book at {levels.place()}; the files must match row for row"
            raise row.error("the new order", why)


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
