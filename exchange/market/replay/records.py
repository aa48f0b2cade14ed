"""The record type that every format of recording is read into."""

from datetime import date, datetime, time, timedelta
from enum import IntEnum, auto
from typing import Final, NamedTuple

from exchange.core.events.market import TradingState
from exchange.core.quotes import AwayQuote
from exchange.core.terms import Cross
from exchange.core.trading_day.schedule import HOUR_NS
from exchange.timekeeping import eastern
from protocols.memo import Memo

NASDAQ: Final = "XNAS"


class Kind(IntEnum):
    ADD = auto()
    CANCEL = auto()  # of `shares`
    DELETE = auto()
    REPLACE = auto()
    EXECUTE = auto()
    TRADE = auto()  # with a hidden order
    CROSS = auto()
    HALT = auto()  # or a pause or quoting period, as `state` says
    RESUME = auto()
    SHORT_SALE_TEST = auto()  # `shares` has the days left
    RELAY = auto()  # of `message`; with no symbol, it is about the whole market
    QUOTE = auto()
    PASS = auto()  # nothing to play; lets the exchange do other work while input is skipped


class Depth(NamedTuple):
    """The displayed shares at each price, best first, to a depth of at most `levels`."""

    bids: dict[int, int]
    offers: dict[int, int]
    levels: int


class Record(NamedTuple):
    time: int  # exchange time
    kind: Kind
    symbol: str = ""
    reference: int = 0
    shares: int = 0
    price: int = 0
    sign: int = 0
    name: str = ""  # the attributed firm, the halt's reason or the venue
    new_reference: int = 0
    quote: AwayQuote | None = None
    ask_venue: str = ""  # if the quote is the NBBO; `name` is then the bid's venue
    in_lots: bool = False  # the quote's sizes
    depth: Depth | None = None  # the book after this record
    state: TradingState = TradingState.HALTED
    cross: Cross = Cross.HALT
    message: bytes = b""
    counted: bool = True  # in the stored place; see `Playback.state`


def instant(day: date, since_midnight_ns: int) -> int:
    """Convert a US Eastern time of day to exchange time. It may run on into later days."""
    return _HOURS[day, since_midnight_ns // HOUR_NS] + since_midnight_ns % HOUR_NS


def _hour(day_and_hours: tuple[date, int]) -> int:
    day, hours = day_and_hours
    return eastern.from_datetime(datetime.combine(day, time()) + timedelta(hours=hours))


_HOURS: Final = Memo(_hour)
