"""An `Order` as the fields and options of OUCH 5.0."""

from typing import Final

from exchange.clients.base import NotEncodableError
from exchange.clients.fixed_width import CAPACITY, SIDE_CODES
from exchange.clients.terms import ExactOrder, code_for, refuse_terms
from exchange.core.terms import Cross, OrderType, Peg, Sweep, Terms, TimeInForce
from protocols import ouch50
from protocols.layout import Values

NAME: Final = "OUCH 5.0"

# What an option means when it is absent from Enter Order.
DEFAULTS: Final[Values] = {
    "min_qty": 0,
    "max_floor": 0,
    "price_type": "L",
    "peg_offset": 0,
    "discretion_price": 0,
    "discretion_price_type": "L",
    "discretion_peg_offset": 0,
    "post_only": "N",
    "random_reserves": 0,
    "expire_time": 0,
    "trade_now": "N",
    "handle_inst": "",
}

_TIMES_IN_FORCE: Final = {
    TimeInForce.DAY: "0",
    TimeInForce.IOC: "3",
    TimeInForce.SYSTEM_HOURS: "5",
    TimeInForce.TIMED: "6",
}
_SWEEPS: Final = {None: "N", Sweep.ISO: "Y"}
_PEGS: Final = {None: "L", Peg.MARKET: "P", Peg.MIDPOINT: "M", Peg.PRIMARY: "R"}
_CROSSES: Final = {None: "N", Cross.OPENING: "O", Cross.CLOSING: "C", Cross.HALT: "H"}
_CROSSES_BY_TYPE: Final = {OrderType.SUPPLEMENTAL: "S", OrderType.MIDPOINT_EXTENDED_LIFE: "E"}
_AT_MIDPOINT: Final = (OrderType.MIDPOINT_PEG_POST_ONLY, OrderType.MIDPOINT_EXTENDED_LIFE)
_HIDDEN: Final = (OrderType.NON_DISPLAYED, OrderType.SUPPLEMENTAL, *_AT_MIDPOINT)
_ATTRIBUTED: Final = (OrderType.PRICE_TO_DISPLAY, OrderType.MARKET_MAKER_PEG)
_POST_ONLY: Final = (OrderType.POST_ONLY, OrderType.MIDPOINT_PEG_POST_ONLY)


def order_fields(order: ExactOrder, follow_midpoint: bool) -> Values:
    """Those of Enter Order but for its UserRefNum and ClOrdID, with no option at its default."""
    terms = order.terms
    refuse_terms(NAME, terms, "route")
    if order.limit in ouch50.MARKET_PRICES:
        raise NotEncodableError(f"{NAME} would read this price as a market order")
    no_limit = not order.limit and (terms.peg or terms.order_type in _AT_MIDPOINT)
    options = _options(order, follow_midpoint)
    return {
        "side": SIDE_CODES[order.side],
        "quantity": order.shares,
        "symbol": order.symbol,
        "price": ouch50.MARKET_PRICE if no_limit else order.limit,
        "time_in_force": code_for(NAME, "time_in_force", terms.time_in_force, _TIMES_IN_FORCE),
        "display": _display(terms),
        "capacity": CAPACITY,
        "intermarket_sweep": code_for(NAME, "sweep", terms.sweep, _SWEEPS),
        "cross_type": _cross_type(terms),
        **({"firm": order.firm} if order.firm else {}),
        **{name: value for name, value in options.items() if value != DEFAULTS[name]},
    }


def _options(order: ExactOrder, follow_midpoint: bool) -> Values:
    terms = order.terms
    if terms.order_type is not OrderType.NON_DISPLAYED:
        _refuse_on_type(terms, "midpoint_trade_now")
    return {
        "min_qty": terms.minimum_quantity,
        "max_floor": terms.max_floor,
        "price_type": _price_type(order, follow_midpoint),
        "peg_offset": terms.peg_offset,
        "discretion_price": terms.discretion_price,
        "discretion_price_type": _PEGS[terms.discretion_peg],
        "discretion_peg_offset": terms.discretion_offset,
        "post_only": "P" if terms.order_type in _POST_ONLY else "N",
        "random_reserves": terms.random_reserve,
        "expire_time": terms.lifetime_s,
        "trade_now": "Y" if terms.trade_now or terms.midpoint_trade_now else "N",
        "handle_inst": "I" if terms.order_type is OrderType.IMBALANCE_ONLY else "",
    }


def _price_type(order: ExactOrder, follow_midpoint: bool) -> str:
    terms = order.terms
    peg = terms.peg or (Peg.MIDPOINT if terms.order_type in _AT_MIDPOINT else None)
    if terms.order_type is OrderType.MARKET_MAKER_PEG and peg in (None, Peg.PRIMARY):
        return "Q"
    if peg and _would_change_type(terms.order_type, peg):
        raise NotEncodableError(f"{NAME} has no {terms.order_type} order with a {peg} peg")
    cross_only = terms.cross and terms.time_in_force is TimeInForce.IOC
    if peg is Peg.MARKET and cross_only and not order.limit:
        return "L"  # the market price says it all
    follows = follow_midpoint or terms.discretion_price or terms.discretion_peg or terms.max_floor
    return "m" if peg is Peg.MIDPOINT and not follows else _PEGS[peg]


def _would_change_type(order_type: OrderType, peg: Peg) -> bool:
    other_post_only = OrderType.POST_ONLY if peg is Peg.MIDPOINT else _POST_ONLY[1]
    return order_type in (OrderType.MARKET_MAKER_PEG, other_post_only)


def _display(terms: Terms) -> str:
    if terms.order_type in _ATTRIBUTED:
        return "A"
    if terms.order_type is not OrderType.POST_ONLY:
        _refuse_on_type(terms, "attributable")
    return "A" if terms.attributable else "N" if terms.order_type in _HIDDEN else "Y"


def _cross_type(terms: Terms) -> str:
    if terms.order_type not in _CROSSES_BY_TYPE:
        return _CROSSES[terms.cross]
    _refuse_on_type(terms, "cross")
    return _CROSSES_BY_TYPE[terms.order_type]


def _refuse_on_type(terms: Terms, name: str) -> None:
    refuse_terms(f"{NAME}'s {terms.order_type} order", terms, name)
