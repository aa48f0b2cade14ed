"""What every protocol's `write_terms` uses to turn an order's terms into codes."""

from collections.abc import Collection, Mapping
from typing import Final, TypeVar

from exchange.codes import common, later
from exchange.codes.fields import ORDER_FIELDS
from exchange.core.terms import (
    Cross,
    OrderType,
    Peg,
    Terms,
    TimeInForce,
)
from protocols.ouch42 import EXTENDED_TRADING_CLOSE

_Word = TypeVar("_Word")
_Key = TypeVar("_Key")
_Code = TypeVar("_Code")

CAPACITY: Final = "A"  # agency

# The order types that are written with another's Display.
_DISPLAYED_AS: Final = {
    OrderType.MARKET_MAKER_PEG: OrderType.PRICE_TO_DISPLAY,
    OrderType.SUPPLEMENTAL: OrderType.NON_DISPLAYED,
    OrderType.EXTENDED_TRADING_CLOSE: OrderType.NON_DISPLAYED,
    OrderType.MIDPOINT_EXTENDED_LIFE: OrderType.NON_DISPLAYED,
}
_ALWAYS_AT_MIDPOINT: Final = (OrderType.MIDPOINT_PEG_POST_ONLY, OrderType.MIDPOINT_EXTENDED_LIFE)
# The terms that every protocol carries, and those that all but OUCH 4.2 and FLITE add.
BASIC_TERMS: Final = (
    *("order_type", "time_in_force", "lifetime_s", "attributable", "sweep", "minimum_quantity"),
    *("peg", "midpoint_trade_now", "cross", "continuous_book", "retail"),
)
MANAGED_TERMS: Final = (
    *("peg_offset", "max_floor", "random_reserve", "trade_now"),
    *("discretion_price", "discretion_peg", "discretion_offset"),
)


class NotEncodableError(ValueError):
    """The protocol cannot carry this order or value, so nothing was sent."""


def by_word(meanings: Mapping[bytes, _Word]) -> dict[_Word, str]:
    """Inverts a table of codes. Of several codes for one meaning, the last is kept."""
    return {word: letter.decode() for letter, word in meanings.items()}


SIDE_CODES: Final = by_word(common.SIDES)
SWEEP_CODES: Final = by_word(common.SWEEPS)
_DISPLAY_CODES: Final = by_word(common.DISPLAYS)
_CROSSES_BY_TYPE: Final = {
    **{kind: code for code, (kind, _) in common.ORDER_TYPES_BY_CROSS.items()},
    OrderType.EXTENDED_TRADING_CLOSE: later.EXTENDED_CLOSE_CROSS,
}


def code_for(protocol: str, name: str, value: _Key, codes: Mapping[_Key, _Code]) -> _Code:
    """Returns the protocol's code for one of the order's choices."""
    if value not in codes:
        raise NotEncodableError(f"{protocol} has no code for {name} {value}")
    return codes[value]


def refuse_terms(protocol: str, terms: Terms, *names: str) -> None:
    """Raises if the order uses any of these terms, for which the protocol has no field."""
    used = [name for name in names if getattr(terms, name) != Terms._field_defaults[name]]
    if used:
        raise NotEncodableError(f"{protocol} has no field for {', '.join(used)}")


def refuse_other_terms(protocol: str, terms: Terms, carried: Collection[str]) -> None:
    """Raises if the order uses any term but those carried, so that none is silently dropped."""
    refuse_terms(protocol, terms, *(it.name for it in ORDER_FIELDS if it.name not in carried))


def display_code(protocol: str, terms: Terms, *, midpoint: bool) -> str:
    """Returns the Display letter. `midpoint` asks for one that is itself a midpoint peg."""
    if terms.order_type is not OrderType.MIDPOINT_EXTENDED_LIFE:
        refuse_terms(f"{protocol}'s {terms.order_type} order", terms, "continuous_book")
    elif terms.continuous_book:
        refuse_terms(f"{protocol}'s M-ELO+CB order", terms, "attributable", "midpoint_trade_now")
        return later.CONTINUOUS_BOOK.decode()
    order_type = _DISPLAYED_AS.get(terms.order_type, terms.order_type)
    display = Terms(
        order_type,
        attributable=terms.attributable or order_type is OrderType.PRICE_TO_DISPLAY,
        peg=Peg.MIDPOINT if midpoint or terms.order_type in _ALWAYS_AT_MIDPOINT else None,
        midpoint_trade_now=terms.midpoint_trade_now,
    )
    if display not in _DISPLAY_CODES:
        asked = {
            "attributable": terms.attributable,
            "a midpoint peg": midpoint,
            "midpoint_trade_now": terms.midpoint_trade_now,
        }
        extras = " and ".join(name for name, value in asked.items() if value)
        raise NotEncodableError(f"{protocol} has no {terms.order_type} order with {extras}")
    return _DISPLAY_CODES[display]


def time_in_force_code(
    protocol: str, terms: Terms, codes: Mapping[TimeInForce, int], reserved: Collection[int]
) -> int:
    """Returns a numeric Time in Force. `reserved` has other values that do not mean seconds."""
    if later.lasts_for_extended_close(terms):
        return EXTENDED_TRADING_CLOSE
    if terms.time_in_force is not TimeInForce.TIMED:
        return code_for(protocol, "time_in_force", terms.time_in_force, codes)
    seconds = terms.lifetime_s
    if seconds > codes[TimeInForce.SYSTEM_HOURS] or seconds in {*reserved, *codes.values()}:
        raise NotEncodableError(f"{protocol} would not read lifetime_s {seconds} as seconds")
    return seconds


def cross_type_code(protocol: str, terms: Terms, crosses: Mapping[Cross | None, str]) -> str:
    """Returns the Cross Type, which names either a cross or an order type."""
    if terms.order_type not in _CROSSES_BY_TYPE:
        return code_for(protocol, "cross", terms.cross, crosses)
    refuse_terms(f"{protocol}'s {terms.order_type} order", terms, "cross")
    return _CROSSES_BY_TYPE[terms.order_type].decode()


def encode_text(text: str, name: str) -> bytes:
    if not (isinstance(text, str) and text and text.isascii() and text.isprintable()):
        raise NotEncodableError(f"{name} must be one or more printable ASCII characters")
    return text.encode()
