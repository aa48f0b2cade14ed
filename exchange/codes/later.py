"""Reads the codes for M-ELO+CB and the Extended Trading Close, in the editions that have them.

Under any other edition they are unknown codes, and are rejected as such.
"""

from typing import Final

from exchange.codes import common
from exchange.codes.common import OrderRejectError
from exchange.core.rulebook import EDITIONS, Edition
from exchange.core.terms import OrderType, Peg, Terms, TimeInForce

DEFAULT_EDITION: Final = EDITIONS["2019"]
LATEST_EDITION: Final = EDITIONS["2026"]
CONTINUOUS_BOOK: Final = b"B"  # a Display; on OUCH 5.0, a HandleInst
EXTENDED_CLOSE_CROSS: Final = b"A"
EXTENDED_CLOSE_TIME: Final = b"E"  # where a Time in Force is a letter

_DISPLAYS: Final = {
    **common.DISPLAYS,
    CONTINUOUS_BOOK: Terms(OrderType.NON_DISPLAYED, peg=Peg.MIDPOINT, continuous_book=True),
}
_PLAIN: Final = (OrderType.PRICE_TO_COMPLY, OrderType.PRICE_TO_DISPLAY, OrderType.NON_DISPLAYED)


def displays(edition: Edition, cross_type: bytes) -> dict[bytes, Terms]:
    """Returns the Display codes on offer. `B` needs the Cross Type of Midpoint Extended Life."""
    offered = edition.dynamic_holding_period and cross_type == common.EXTENDED_LIFE
    return _DISPLAYS if offered else common.DISPLAYS


def for_extended_close(terms: Terms, reject: object) -> Terms:
    """Makes a plain order an ETC Order, which is never displayed and ends with that session."""
    if terms.order_type not in _PLAIN or terms.cross:
        why = "an Extended Trading Close order takes no other order type or cross"
        raise OrderRejectError(reject, why)
    ioc = terms.time_in_force is TimeInForce.IOC
    return terms._replace(
        order_type=OrderType.EXTENDED_TRADING_CLOSE,
        time_in_force=TimeInForce.IOC if ioc else TimeInForce.SYSTEM_HOURS,
        lifetime_s=0,
        expire_time=0,
        attributable=False,
    )


def lasts_for_extended_close(terms: Terms) -> bool:
    """Whether an order is written with the Extended Trading Close's own Time in Force."""
    whole_session = terms.time_in_force in (TimeInForce.DAY, TimeInForce.SYSTEM_HOURS)
    return whole_session and terms.order_type is OrderType.EXTENDED_TRADING_CLOSE
