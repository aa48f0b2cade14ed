"""From the fields of Enter Order and Replace Order to the core's terms."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Final, TypeVar

from exchange.codes import common
from exchange.codes import ouch42 as codes
from exchange.codes.ouch import at_market
from exchange.core.terms import Cross, Side, Terms, TimeInForce
from protocols import ouch42
from protocols.soup import printable

_Meaning = TypeVar("_Meaning")

_HALT: Final = Cross.HALT
_TIMES_IN_FORCE: Final = {
    ouch42.IMMEDIATE_OR_CANCEL: TimeInForce.IOC,
    ouch42.MARKET_HOURS: TimeInForce.DAY,
    ouch42.SYSTEM_HOURS: TimeInForce.SYSTEM_HOURS,
}


class RefusedError(Exception):
    """The message says something that the core has no words for."""

    def __init__(self, code: bytes, why: str) -> None:
        super().__init__(why)
        self.code = code  # the reject reason


@dataclass(frozen=True, slots=True)
class Ticket:
    """An order's terms, with the fields that its replies echo. Like orders share one."""

    terms: Terms
    firm: str
    time_in_force: int
    display: bytes
    capacity: bytes
    sweep: bytes
    cross_type: bytes


@lru_cache(maxsize=4096)
def read_ticket(
    time_in_force: int,
    firm: str,
    display: bytes,
    capacity: bytes,
    sweep: bytes,
    minimum_quantity: int,
    cross_type: bytes,
) -> Ticket:
    if time_in_force == ouch42.EXTENDED_TRADING_CLOSE:
        raise RefusedError(codes.OTHER, "the Extended Trading Close is not offered")
    time_in_force = min(time_in_force, ouch42.SYSTEM_HOURS)
    terms = _order_type(display, cross_type)._replace(
        time_in_force=_TIMES_IN_FORCE.get(time_in_force, TimeInForce.TIMED),
        lifetime_s=0 if time_in_force in _TIMES_IN_FORCE else time_in_force,
        sweep=look_up(common.SWEEPS, sweep, "Intermarket Sweep", codes.OTHER),
        minimum_quantity=minimum_quantity,
    )
    capacity = capacity if capacity in (b"A", b"P", b"R") else b"O"
    return Ticket(terms, firm, time_in_force, display, capacity, sweep, cross_type)


def read_side(code: bytes) -> Side:
    side = common.SIDES.get(code)
    if side is None:
        raise _not_offered("Side", code, codes.OTHER)
    return side


def read_price(price: int, terms: Terms) -> tuple[int, Terms]:
    """The limit, and the terms that go with it: a cross's market price is a peg with no limit."""
    if price == ouch42.MARKET_PRICE and terms.cross and not terms.peg:
        return 0, at_market(terms)
    if not price:
        raise RefusedError(codes.INVALID_PRICE, "the Price is 0")
    if terms.cross is _HALT:
        raise RefusedError(codes.INVALID_PRICE, "a halt cross order needs the market price")
    return price, terms


def check_customer_type(code: bytes) -> None:
    if code not in (b"", b" ", b"N"):
        raise _not_offered("Customer Type", code, codes.OTHER)


def look_up(meanings: Mapping[bytes, _Meaning], code: bytes, field: str, reject: bytes) -> _Meaning:
    if code not in meanings:
        raise _not_offered(field, code, reject)
    return meanings[code]


def _order_type(display: bytes, cross_type: bytes) -> Terms:
    terms = look_up(common.DISPLAYS, display, "Display", codes.INVALID_DISPLAY)
    if cross_type not in codes.ORDER_TYPES_BY_CROSS:
        cross = look_up(codes.CROSSES, cross_type, "Cross Type", codes.OTHER)
        return terms._replace(cross=cross)
    order_type, its_display = codes.ORDER_TYPES_BY_CROSS[cross_type]
    if display != its_display:
        why = f"Cross Type {cross_type.decode()} needs Display {its_display.decode()}"
        raise RefusedError(codes.INVALID_DISPLAY, why)
    return terms._replace(order_type=order_type)


def _not_offered(field: str, code: bytes, reject: bytes) -> RefusedError:
    return RefusedError(reject, f"{field} '{printable(code)}' is not offered")
