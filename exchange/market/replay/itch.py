"""Reads replay records from ITCH 5.0 files."""

from collections.abc import Collection, Iterator
from datetime import date
from io import BufferedReader
from typing import Final

from exchange.inputs.text import InputError
from exchange.market.replay.records import DAY_NS, Kind, Record, instant
from protocols import itch
from protocols.itch_file import ItchFileError, read_messages

_PASS_EVERY: Final = 2_000  # messages
_DIRECTORY, _ACTION, _ADD, _ATTRIBUTED = b"RHAF"
_STOCK_AT: Final = {_DIRECTORY: 11, _ACTION: 11, _ADD: 24, _ATTRIBUTED: 24}
_PLAYED: Final = {ord(letter): itch.MESSAGES.layouts[letter].struct.unpack for letter in "HAFECXDU"}


def read_symbols(file: BufferedReader) -> Iterator[str]:
    """Yield the symbols in the Stock Directory messages at the start of the day."""
    for message in _messages(file):
        if message[0] == _DIRECTORY:
            yield _stock(message)
        elif message[0] in (_ADD, _ATTRIBUTED):
            return


def read_records(file: BufferedReader, symbols: Collection[str], day: date) -> Iterator[Record]:
    chosen: dict[bytes, str] = {}  # by stock locate; empty for the other symbols
    last = days_ns = 0
    for number, message in enumerate(_messages(file), 1):
        if (symbol := chosen.get(locate := message[1:3])) is None and message[0] in _STOCK_AT:
            symbol = chosen[locate] = _stock(message) if _stock(message) in symbols else ""
        wanted = symbol and message[0] in _PLAYED
        if wanted or not number % _PASS_EVERY:
            stamp = int.from_bytes(message[5:11])
            if stamp >= 2 * DAY_NS:
                raise InputError(f"{file.name}: message {number}: its timestamp is not in the day")
            if stamp < last - DAY_NS // 2:  # a market that never closes records past midnight
                days_ns += DAY_NS
            time = instant(day, days_ns + (last := stamp))
            yield _record(message, time, symbol) if symbol and wanted else Record(time, Kind.PASS)


def _record(message: bytes, time: int, symbol: str) -> Record:
    letter, _, _, _, *fields = _PLAYED[message[0]](message)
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
        case b"E" | b"C", [reference, shares, *_]:
            return Record(time, Kind.EXECUTE, symbol, reference, shares)
    _, state, _, reason = fields
    return Record(time, Kind.RESUME if state == b"T" else Kind.HALT, symbol, name=_text(reason))


def _messages(file: BufferedReader) -> Iterator[bytes]:
    try:
        yield from read_messages(file)
    except ItchFileError as error:
        raise InputError(f"{file.name}: {error}") from None


def _stock(message: bytes) -> str:
    at = _STOCK_AT[message[0]]
    return _text(message[at : at + 8])


def _text(field: bytes) -> str:
    return field.decode("ascii", "ignore").strip()
