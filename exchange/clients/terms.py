"""Reading an `Order`, whose choices may be strings and whose prices are dollars, for any client."""

from collections.abc import Mapping
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple, TypeVar

from exchange.clients.base import NotEncodableError, Order
from exchange.core.terms import Cross, OrderType, Peg, Side, Sweep, Terms, TimeInForce
from protocols.prices import format_price, parse_price

_Choice = TypeVar("_Choice", bound=StrEnum)
_Key = TypeVar("_Key")
_Code = TypeVar("_Code")


class ExactOrder(NamedTuple):
    """An order in enums and integers. A `limit` of 0 is none."""

    side: Side
    shares: int
    symbol: str
    limit: int
    terms: Terms
    firm: str


def read_order(order: Order) -> ExactOrder:
    """Raises NotEncodableError for a value that no protocol could carry."""
    terms = Terms(
        order_type=read_choice(OrderType, order.order_type, "order_type"),
        time_in_force=read_choice(TimeInForce, order.time_in_force, "time_in_force"),
        lifetime_s=read_count(order.lifetime_s, "lifetime_s"),
        attributable=order.attributable,
        sweep=_read_optional(Sweep, order.sweep, "sweep"),
        minimum_quantity=read_count(order.minimum_quantity, "minimum_quantity"),
        peg=_read_optional(Peg, order.peg, "peg"),
        peg_offset=read_price(order.peg_offset, "peg_offset"),
        max_floor=read_count(order.max_floor, "max_floor"),
        random_reserve=read_count(order.random_reserve, "random_reserve"),
        discretion_price=read_price(order.discretion_price, "discretion_price"),
        discretion_peg=_read_optional(Peg, order.discretion_peg, "discretion_peg"),
        discretion_offset=read_price(order.discretion_offset, "discretion_offset"),
        trade_now=order.trade_now,
        midpoint_trade_now=order.midpoint_trade_now or None,
        route=order.route,
        cross=_read_optional(Cross, order.cross, "cross"),
    )
    if (terms.time_in_force is TimeInForce.TIMED) != bool(terms.lifetime_s):
        raise NotEncodableError("time_in_force 'timed' and lifetime_s go together")
    side, shares = read_choice(Side, order.side, "side"), read_count(order.shares, "shares")
    limit = read_price(order.price, "price")
    return ExactOrder(side, shares, order.symbol, limit, terms, order.firm)


def read_choice(choices: type[_Choice], value: str, name: str) -> _Choice:
    """Letter case is ignored, and a hyphen is an underscore."""
    try:
        return choices(str(value).lower().replace("-", "_"))
    except ValueError:
        raise NotEncodableError(f"{name} {value!a} is not one of {', '.join(choices)}") from None


def read_count(value: int, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or value < 0:
        raise NotEncodableError(f"{name} {value!a} is not a whole number of 0 or more")
    return value


def read_price(dollars: Decimal | str | None, name: str) -> int:
    """In 1/10,000 dollar, with its sign; 0 for None."""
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


def code_for(protocol: str, name: str, value: _Key, codes: Mapping[_Key, _Code]) -> _Code:
    """The protocol's code for one of the order's choices."""
    if value not in codes:
        raise NotEncodableError(f"{protocol} has no code for {name} {value}")
    return codes[value]


def refuse_terms(protocol: str, terms: Terms, *names: str) -> None:
    """Raise if the order uses any of these terms, for which the protocol has no field."""
    used = [name for name in names if getattr(terms, name) != Terms._field_defaults[name]]
    if used:
        raise NotEncodableError(f"{protocol} has no field for {', '.join(used)}")


def _read_optional(choices: type[_Choice], value: str | None, name: str) -> _Choice | None:
    return None if value is None else read_choice(choices, value, name)
