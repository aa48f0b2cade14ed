"""OUCH 4.2's codes: reads and writes an order's terms, and names reject and cancel reasons."""

from typing import Final

from exchange.codes import common, later, risk
from exchange.codes.common import OrderRejectError, look_up, not_offered
from exchange.codes.ouch import at_market
from exchange.codes.writing import (
    BASIC_TERMS,
    SWEEP_CODES,
    NotEncodableError,
    by_word,
    cross_type_code,
    display_code,
    refuse_other_terms,
    time_in_force_code,
)
from exchange.core.reasons import CancelCause, RejectCause
from exchange.core.rulebook import Edition
from exchange.core.terms import (
    Cross,
    OrderType,
    Peg,
    Side,
    Terms,
    TimeInForce,
)
from protocols import ouch42
from protocols.layout import Values

CARRIED_TERMS: Final = BASIC_TERMS
SIDE_CODES: Final = {side: code for code, side in common.SIDES.items()}


INVALID_DISPLAY: Final = b"D"
INVALID_PRICE: Final = b"X"
FIRM_NOT_AUTHORIZED: Final = b"L"
NOT_IN_THIS_CROSS: Final = b"R"
OTHER: Final = b"O"

REJECT_CODES: Final = {
    **common.REJECT_CODES,
    **risk.OUCH42_2018,
    RejectCause.OTHER: OTHER,
    RejectCause.SIDE: OTHER,
    RejectCause.SHARES: OTHER,
    RejectCause.ORDER_TYPE: INVALID_DISPLAY,
    RejectCause.OUTSIDE_HOURS: INVALID_DISPLAY,
    RejectCause.MINIMUM_QUANTITY: b"N",
    RejectCause.RESERVE: OTHER,
    RejectCause.PEG: NOT_IN_THIS_CROSS,  # the only peg that OUCH can get wrong is a market price
    RejectCause.NO_PEG_PRICE: INVALID_DISPLAY,
    RejectCause.MIDPOINT_PRICE: b"W",
    RejectCause.ATTRIBUTE: OTHER,
    RejectCause.ROUTING: OTHER,
    RejectCause.DESTINATION: OTHER,
    RejectCause.TOO_AGGRESSIVE: b"u",
    RejectCause.CROSS: NOT_IN_THIS_CROSS,
}

CANCEL_CODES: Final = {
    **common.CANCEL_CODES,
    CancelCause.MINIMUM_QUANTITY: b"Z",
    CancelCause.MIDPOINT_CROSSED: b"Z",
}

_HALT: Final = Cross.HALT
_TIMES_IN_FORCE: Final = {
    ouch42.IMMEDIATE_OR_CANCEL: TimeInForce.IOC,
    ouch42.MARKET_HOURS: TimeInForce.DAY,
    ouch42.SYSTEM_HOURS: TimeInForce.SYSTEM_HOURS,
}
_TIME_IN_FORCE_CODES: Final = {word: code for code, word in _TIMES_IN_FORCE.items()}
_CROSS_CODES: Final = by_word(common.CROSSES_WITH_HALT)


def read_terms(
    time_in_force: int,
    display: bytes,
    sweep: bytes,
    minimum_quantity: int,
    cross_type: bytes,
    edition: Edition = later.DEFAULT_EDITION,
) -> Terms:
    """Returns the terms that these fields ask for, or raises OrderRejectError."""
    timed_for_close = time_in_force == ouch42.EXTENDED_TRADING_CLOSE
    flagged = cross_type == later.EXTENDED_CLOSE_CROSS
    if (timed_for_close or flagged) and edition.extended_trading_close:
        life = ouch42.SYSTEM_HOURS if timed_for_close else time_in_force
        terms = read_terms(life, display, sweep, minimum_quantity, b"N" if flagged else cross_type)
        return later.for_extended_close(terms, NOT_IN_THIS_CROSS)
    if timed_for_close:
        raise OrderRejectError(OTHER, "the Extended Trading Close is not offered")
    time_in_force = min(time_in_force, ouch42.SYSTEM_HOURS)
    return _order_type(display, cross_type, edition)._replace(
        time_in_force=_TIMES_IN_FORCE.get(time_in_force, TimeInForce.TIMED),
        lifetime_s=0 if time_in_force in _TIMES_IN_FORCE else time_in_force,
        sweep=look_up(common.SWEEPS, sweep, "Intermarket Sweep", OTHER),
        minimum_quantity=minimum_quantity,
    )


def write_terms(protocol: str, terms: Terms, limit: int) -> Values:
    """Returns the fields that carry the terms and limit, or raises NotEncodableError."""
    refuse_other_terms(protocol, terms, CARRIED_TERMS)
    if terms.order_type is OrderType.MARKET_MAKER_PEG:
        raise NotEncodableError(f"{protocol} has no Market Maker Peg Order")
    reserved = [ouch42.EXTENDED_TRADING_CLOSE]
    return {
        "cross_type": cross_type_code(protocol, terms, _CROSS_CODES),
        "price": _write_price(protocol, limit, terms.peg),
        "time_in_force": time_in_force_code(protocol, terms, _TIME_IN_FORCE_CODES, reserved),
        "display": display_code(protocol, terms, midpoint=terms.peg is Peg.MIDPOINT),
        "intermarket_sweep": SWEEP_CODES[terms.sweep],
        "minimum_quantity": terms.minimum_quantity,
        **({"customer_type": "R"} if terms.retail else {}),
    }


def read_side(code: bytes) -> Side:
    side = common.SIDES.get(code)
    if side is None:
        raise not_offered(code, "Side", OTHER)
    return side


def read_price(price: int, terms: Terms) -> tuple[int, Terms]:
    """Returns the limit and its terms. A cross's market price is a Market Peg with no limit."""
    if price == ouch42.MARKET_PRICE and terms.cross and not terms.peg:
        return 0, at_market(terms)
    if not price:
        raise OrderRejectError(INVALID_PRICE, "the Price is 0")
    if terms.cross is _HALT:
        raise OrderRejectError(INVALID_PRICE, "a halt cross order needs the market price")
    return price, terms


def is_retail(customer_type: bytes) -> bool:
    if customer_type not in (b"", b" ", b"N", b"R"):
        raise not_offered(customer_type, "Customer Type", OTHER)
    return customer_type == b"R"


def _order_type(display: bytes, cross_type: bytes, edition: Edition) -> Terms:
    terms = look_up(later.displays(edition, cross_type), display, "Display", INVALID_DISPLAY)
    if cross_type not in common.ORDER_TYPES_BY_CROSS:
        cross = look_up(common.CROSSES_WITH_HALT, cross_type, "Cross Type", OTHER)
        return terms._replace(cross=cross)
    order_type, its_display = common.ORDER_TYPES_BY_CROSS[cross_type]
    if display != its_display and not terms.continuous_book:
        why = f"Cross Type {cross_type.decode()} needs Display {its_display.decode()}"
        raise OrderRejectError(INVALID_DISPLAY, why)
    return terms._replace(order_type=order_type)


def _write_price(protocol: str, limit: int, peg: Peg | None) -> int:
    if peg is Peg.MARKET and not limit:
        return ouch42.MARKET_PRICE
    if peg in (Peg.PRIMARY, Peg.MARKET):
        raise NotEncodableError(f"{protocol} has no {peg} peg")
    if limit == ouch42.MARKET_PRICE:
        raise NotEncodableError(f"{protocol} would read this price as a market order")
    return limit
