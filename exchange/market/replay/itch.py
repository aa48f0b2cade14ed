"""Reads replay records from ITCH 5.0 files."""

from collections.abc import Collection, Iterator
from datetime import date
from io import BufferedReader
from typing import Final

from exchange.core.events.market import TradingState
from exchange.core.terms import Cross
from exchange.core.trading_day.schedule import DAY_NS
from exchange.inputs.tables import CutShortError
from exchange.inputs.text import InputError
from exchange.market.replay.records import Kind, Record, instant
from protocols import itch
from protocols.itch_file import (
    MARKET_WIDE,
    SAMPLE,
    ItchCutShortError,
    ItchFileError,
    read_directory,
    read_numbered,
)

_STOCK_AT: Final = dict(zip(b"RHYAFPQ", (11, 11, 11, 24, 24, 24, 19), strict=True))
_COUNTED: Final = frozenset(b"HAFECXDU")
_BROKEN_TRADE: Final = ord("B")  # it names a match number that is not ours
_UNPACK: Final = {ord(it): itch.MESSAGES.layouts[it].struct.unpack for it in "HYAFECXDUPQ"}
_STATES: Final = {b"P": TradingState.PAUSED, b"Q": TradingState.QUOTING}
_CROSSES: Final = {b"O": Cross.OPENING, b"C": Cross.CLOSING, b"H": Cross.HALT}
_SHORT_SALE_DAYS: Final = {b"1": 2, b"2": 1}


def read_symbols(file: BufferedReader) -> list[str]:
    """Return the symbols in the Stock Directory messages at the start of the day."""
    return list(read_directory(file))


def has_system_events(file: BufferedReader) -> bool:
    return next(_messages(file, set()), (0, b""))[1].startswith(b"S")


def read_records(file: BufferedReader, symbols: Collection[str], day: date) -> Iterator[Record]:
    chosen: dict[int, str] = {}  # by stock locate; empty for the other symbols
    others: set[int] = set()
    last = days_ns = 0
    for number, message in _messages(file, others):
        letter, locate = message[0], message[1] << 8 | message[2]
        symbol = chosen.get(locate)
        if symbol is None and letter in _STOCK_AT:
            symbol = chosen[locate] = _stock(message) if _stock(message) in symbols else ""
            if not symbol:
                others.add(locate)
        wanted = (symbol or letter in MARKET_WIDE) and letter != _BROKEN_TRADE
        if not wanted and number % SAMPLE:
            continue
        stamp = int.from_bytes(message[5:11])
        if stamp >= 2 * DAY_NS:
            raise InputError(f"{file.name}: message {number}: its timestamp is not in the day")
        if stamp < last - DAY_NS // 2:  # a market that never closes records past midnight
            days_ns += DAY_NS
        time = instant(day, days_ns + (last := stamp))
        if symbol and letter in _COUNTED:
            yield _record(message, time, symbol)
            continue
        if wanted:
            about = symbol if symbol and letter not in MARKET_WIDE else ""
            yield _uncounted(message, time, about)._replace(counted=False)
        if not number % SAMPLE:
            yield Record(time, Kind.PASS)


def _record(message: bytes, time: int, symbol: str) -> Record:
    letter, _, _, _, *fields = _UNPACK[message[0]](message)
    match letter, fields:
        case b"A" | b"F", [reference, side, shares, _, price, *firm]:
            sign, name = 1 if side == b"B" else -1, _text(b"".join(firm))
            return Record(time, Kind.ADD, symbol, reference, shares, price, sign, name)
        case b"D", [reference]:
            return Record(time, Kind.DELETE, symbol, reference)
        case b"U", [reference, new, shares, price]:
            return Record(time, Kind.REPLACE, symbol, reference, shares, price, new_reference=new)
        case (b"X", [reference, shares]) | (b"C", [reference, shares, _, b"N", _]):
            return Record(time, Kind.CANCEL, symbol, reference, shares)  # or its part in a cross
        case b"E", [reference, shares, _]:
            return Record(time, Kind.EXECUTE, symbol, reference, shares)
        case b"C", [reference, shares, _, _, price]:
            return Record(time, Kind.EXECUTE, symbol, reference, shares, price)
    _, code, _, reason = fields
    kind, state = Kind.RESUME if code == b"T" else Kind.HALT, _STATES.get(code, TradingState.HALTED)
    return Record(time, kind, symbol, name=_text(reason), state=state)


def _uncounted(message: bytes, time: int, symbol: str) -> Record:
    if unpack := _UNPACK.get(message[0]):
        letter, _, _, _, *fields = unpack(message)
        match letter, fields:
            case b"Q", [shares, _, price, _, cross] if cross in _CROSSES:
                return Record(time, Kind.CROSS, symbol, 0, shares, price, cross=_CROSSES[cross])
            case (b"P", [_, _, shares, _, price, _]) | (b"Q", [shares, _, price, _, _]):
                return Record(time, Kind.TRADE, symbol, 0, shares, price)
            case b"Y", [_, action]:
                return Record(
                    time, Kind.SHORT_SALE_TEST, symbol, 0, _SHORT_SALE_DAYS.get(action, 0)
                )
    return Record(time, Kind.RELAY, symbol, message=message)


def _messages(file: BufferedReader, skipped: set[int]) -> Iterator[tuple[int, bytes]]:
    try:
        yield from read_numbered(file, skipped)
    except ItchFileError as error:
        kind = CutShortError if isinstance(error, ItchCutShortError) else InputError
        raise kind(f"{file.name}: {error}") from None


def _stock(message: bytes) -> str:
    at = _STOCK_AT[message[0]]
    return _text(message[at : at + 8])


def _text(field: bytes) -> str:
    return field.decode("ascii", "ignore").strip()
