"""Maps the attributes of the core's records to the keys under which they are stored.

A key never changes. When an attribute is renamed, only its `Key` follows. See docs/data.md.
"""

from collections.abc import Callable
from enum import StrEnum
from operator import attrgetter
from typing import Any, Final, Generic, NamedTuple, TypeVar

from exchange.codes.fields import FIELDS, Field, Kind
from exchange.core.events.market import TradingState
from exchange.core.quotes import AwayQuote
from exchange.core.routing.venues import Venue
from exchange.core.status import Bands, Halt, ShortSaleTest
from exchange.core.terms import Terms
from exchange.core.trading_day.schedule import TradingDay
from exchange.store.errors import DamageError
from exchange.store.json_values import Plain

Record = TypeVar("Record")

_ALWAYS_WRITTEN: Final = object()
_SIGNS: Final = {"upper": 1, "lower": -1}


class Key(NamedTuple):
    """Says how one attribute is stored. If its key is missing, it gets the record's default."""

    attribute: str
    read: Callable[[Any], object] | None = None
    write: Callable[[Any], object] | None = None
    required: bool = False  # a missing key is damage, although the record has a default
    omit: object = _ALWAYS_WRITTEN  # this value is not written, and a missing key stands for it


class Form(Generic[Record]):
    """Turns a record into plain values and back, by a table of two or more stored keys."""

    def __init__(self, make: Callable[..., Record], keys: dict[str, Key]) -> None:
        self.make = make
        self.keys = keys
        self._values = attrgetter(*(key.attribute for key in keys.values()))
        self._writers = [(name, key.write) for name, key in keys.items() if key.write]
        self._omitted = {
            name: key.omit for name, key in keys.items() if key.omit is not _ALWAYS_WRITTEN
        }

    def write(self, record: Record) -> Plain:
        plain = dict(zip(self.keys, self._values(record), strict=False))
        for name, value in self._omitted.items():
            if plain[name] == value:
                del plain[name]
        for name, write in self._writers:
            if name in plain:
                plain[name] = write(plain[name])
        return plain

    def read(self, plain: Plain) -> Record:
        if unknown := plain.keys() - self.keys.keys():
            raise DamageError(f'the key "{min(unknown)}" is unknown')
        values = {}
        for name, key in self.keys.items():
            if name in plain:
                values[key.attribute] = key.read(plain[name]) if key.read else plain[name]
            elif name in self._omitted:
                values[key.attribute] = key.omit
            elif key.required:
                raise DamageError(f'the key "{name}" is missing')
        return self.make(**values)


def _or_none(choices: type[StrEnum]) -> Callable[[str | None], StrEnum | None]:
    return lambda word: None if word is None else choices(word)


def _by_name(prices: dict[int, int]) -> dict[str, int]:
    return {name: prices[sign] for name, sign in _SIGNS.items() if sign in prices}


def _by_sign(prices: dict[str, int]) -> dict[int, int]:
    return {_SIGNS[name]: price for name, price in prices.items()}


def _key_of_term(field: Field) -> Key:
    default = Terms._field_defaults[field.name]
    read: Callable[[Any], object] | None = None
    if not isinstance(field.kind, Kind):
        read = _or_none(field.kind) if default is None else field.kind
    omit = default if field.omit_default else _ALWAYS_WRITTEN
    return Key(field.name, read, required=field.key_required, omit=omit)


TERMS: Final[Form[Terms]] = Form(Terms, {it.stored_key: _key_of_term(it) for it in FIELDS})
HALT: Final[Form[Halt]] = Form(
    Halt,
    {
        "state": Key("state", TradingState, required=True),
        "code": Key("code"),
        "reopens": Key("reopens"),
        "next_look": Key("next_look"),
        "extensions": Key("extensions"),
        "collar_reference": Key("collar_reference"),
        "collars": Key("collars", _by_sign, _by_name, required=True),
        "recent_prices": Key("recent_prices", write=list),
        "widened": Key("widened", omit=0),
        "ipo_price": Key("ipo_price", omit=0),
    },
)
BANDS: Final[Form[Bands]] = Form(
    Bands,
    {
        "reference": Key("reference"),
        "limits": Key("limits", _by_sign, _by_name, required=True),
        "changed": Key("changed"),
        "next_look": Key("next_look"),
        "pauses": Key("pauses"),
        "evening_sale": Key("evening_sale", omit=0),
    },
)
SHORT_SALE: Final[Form[ShortSaleTest]] = Form(
    ShortSaleTest,
    {"days_left": Key("days_left"), "changed": Key("changed"), "trigger": Key("trigger")},
)
QUOTE: Final[Form[AwayQuote]] = Form(
    AwayQuote,
    {  # also stored as a list in this order, so a new key goes last and has no `omit`
        "bid": Key("bid"),
        "ask": Key("ask"),
        "bid_size": Key("bid_size"),
        "ask_size": Key("ask_size"),
        "midpoint_buy_size": Key("midpoint_buy_size"),
        "midpoint_sell_size": Key("midpoint_sell_size"),
    },
)
VENUE: Final[Form[Venue]] = Form(
    Venue,
    {
        "mic": Key("mic"),
        "protected": Key("protected"),
        "latency_ns": Key("latency_ns"),
        "low_fee": Key("low_fee"),
        "midpoint": Key("midpoint"),
    },
)
HOURS: Final[Form[TradingDay]] = Form(
    TradingDay,
    {"start": Key("start"), "open": Key("open"), "close": Key("close"), "end": Key("end")},
)
