"""The order fields that the RASH and QIX clients share."""

from typing import Final

from exchange.clients.base import NotEncodableError
from exchange.clients.fixed_width import (
    CAPACITY,
    SIDE_CODES,
    SWEEP_CODES,
    by_word,
    display_code,
    time_in_force_code,
)
from exchange.clients.terms import ExactOrder, code_for, refuse_terms
from exchange.codes import common
from exchange.core.terms import OrderType, Peg, Terms, TimeInForce
from protocols import rash
from protocols.layout import Values

TIMES_IN_FORCE: Final = {
    TimeInForce.IOC: rash.IMMEDIATE_OR_CANCEL,
    TimeInForce.DAY: rash.MARKET_HOURS,
    TimeInForce.SYSTEM_HOURS: rash.SYSTEM_HOURS,
    TimeInForce.GTC: rash.GOOD_TILL_CANCELED,
    TimeInForce.GTC_SYSTEM_HOURS: rash.GOOD_TILL_CANCELED_SYSTEM_HOURS,
}
_PEG_CODES: Final = by_word(common.PEGS)
_CROSS_CODES: Final = by_word(common.CROSSES)


def order_fields(protocol: str, order: ExactOrder) -> Values:
    terms, reserved = order.terms, rash.UNCONFIRMED_TIMES_IN_FORCE
    if terms.order_type is OrderType.SUPPLEMENTAL:
        raise NotEncodableError(f"{protocol} has no published code for a Supplemental Order")
    midpoint = bool(terms.midpoint_trade_now) and terms.peg is Peg.MIDPOINT
    return {
        "side": SIDE_CODES[order.side],
        "shares": order.shares,
        "symbol": order.symbol,
        "price": order.limit,
        "time_in_force": time_in_force_code(protocol, terms, TIMES_IN_FORCE, reserved),
        "firm": order.firm,
        "display": display_code(protocol, terms, midpoint=midpoint),
        "min_qty": terms.minimum_quantity,
        "max_floor": terms.max_floor,
        **_peg("peg", _peg_type(protocol, terms), terms.peg_offset),
        "discretion_price": terms.discretion_price,
        **_peg("discretion_peg", _PEG_CODES[terms.discretion_peg], terms.discretion_offset),
        "capacity": CAPACITY,
        "random_reserve": terms.random_reserve,
        "route": terms.route or rash.NASDAQ_ONLY,
        "customer_id": "",
    }


def last_fields(protocol: str, terms: Terms) -> Values:
    """Only those that the order needs."""
    values: Values = {}
    if terms.sweep:
        values["iso"] = SWEEP_CODES[terms.sweep]
    if terms.order_type is OrderType.MIDPOINT_EXTENDED_LIFE:
        refuse_terms(f"{protocol}'s {terms.order_type} order", terms, "cross")
        values["cross_type"] = "E"
    elif terms.cross:
        values["cross_type"] = code_for(protocol, "cross", terms.cross, _CROSS_CODES)
    if terms.trade_now is not None:
        values |= {"customer_type": "", "trade_now": "B" if terms.trade_now else "N"}
    return values


def _peg_type(protocol: str, terms: Terms) -> str:
    if terms.order_type is OrderType.MARKET_MAKER_PEG:
        return code_for(protocol, "a Market Maker Peg to", terms.peg, {None: "Q", Peg.PRIMARY: "Q"})
    if terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY:
        return _PEG_CODES[terms.peg or Peg.MIDPOINT]
    return _PEG_CODES[terms.peg]


def _peg(name: str, code: str, offset: int) -> Values:
    return {
        f"{name}_type": code,
        f"{name}_difference_sign": "-" if offset < 0 else "+",
        f"{name}_difference": abs(offset),
    }
