"""Checks an `Order`, and turns its strings and dollars into the core's enums and integers."""

from decimal import Decimal
from enum import StrEnum
from typing import Any, NamedTuple, TypeVar

from exchange.clients.base import NotEncodableError, Order
from exchange.codes.fields import ORDER_FIELDS, Field, Kind
from exchange.core.terms import Side, Terms, TimeInForce
from protocols.prices import format_price, parse_price

_Choice = TypeVar("_Choice", bound=StrEnum)


class ExactOrder(NamedTuple):
    """Holds an order in enums and integers. A `limit` of 0 means that it has none."""

    side: Side
    shares: int
    symbol: str
    limit: int
    terms: Terms
    firm: str


def read_order(order: Order) -> ExactOrder:
    """Convert an order, or raise NotEncodableError for a value that no protocol could carry."""
    terms = Terms(**{it.name: _read_term(it, getattr(order, it.name)) for it in ORDER_FIELDS})
    if (terms.time_in_force is TimeInForce.TIMED) != bool(terms.lifetime_s):
        raise NotEncodableError("time_in_force 'timed' and lifetime_s go together")
    side, shares = read_choice(Side, order.side, "side"), read_count(order.shares, "shares")
    limit = read_price(order.price, "price")
    return ExactOrder(side, shares, order.symbol, limit, terms, order.firm)


def read_choice(choices: type[_Choice], value: str, name: str) -> _Choice:
    """Return the member that `value` names, in any letter case, with hyphens or underscores."""
    try:
        return choices(str(value).lower().replace("-", "_"))
    except ValueError:
        raise NotEncodableError(f"{name} {value!a} is not one of {', '.join(choices)}") from None


def read_count(value: int, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or value < 0:
        raise NotEncodableError(f"{name} {value!a} is not a whole number of 0 or more")
    return value


def read_price(dollars: Decimal | str | None, name: str) -> int:
    """Convert dollars to units of 1/10,000 dollar, keeping the sign. None gives 0."""
    if dollars is None:
        return 0
    if isinstance(dollars, float):
        raise NotEncodableError(f"{name} {dollars} is a float; give a Decimal or a string")
    try:
        return parse_price(f"{dollars:f}" if isinstance(dollars, Decimal) else str(dollars))
    except ValueError as error:
        raise NotEncodableError(f"{name}: {error}") from None


def to_dollars(price: int) -> Decimal:
    return Decimal(format_price(price))


def _read_term(field: Field, value: Any) -> Any:
    name, kind = field.name, field.kind
    default = Terms._field_defaults[name]
    if not isinstance(kind, Kind):
        return None if value is None and default is None else read_choice(kind, value, name)
    if kind in (Kind.SHARES, Kind.SECONDS):
        return read_count(value, name)
    if kind in (Kind.PRICE, Kind.OFFSET):
        return read_price(value, name)
    return (value or default) if kind is Kind.SWITCH else value
