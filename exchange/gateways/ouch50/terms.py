"""From the named fields and options of an order to the core's terms."""

from typing import Final

from exchange.codes import common
from exchange.codes.ouch import AIQ_STRATEGY_CODES, at_market
from exchange.core.terms import (
    ROUND_LOT,
    Cross,
    OrderType,
    Peg,
    SelfMatch,
    Sweep,
    Terms,
    TimeInForce,
)
from exchange.gateways.ouch50.codes import RefusedError, look_up
from exchange.settings import PortSettings
from protocols import ouch50
from protocols.layout import Values
from protocols.ouch50_codes import Reject

_ABSENT: Final[Values] = {
    **dict.fromkeys(("min_qty", "max_floor", "random_reserves", "expire_time"), 0),
    **dict.fromkeys(("peg_offset", "discretion_price", "discretion_peg_offset"), 0),
    **dict.fromkeys(("price_type", "discretion_price_type"), "L"),
    **dict.fromkeys(("post_only", "trade_now", "customer_type", "shares_located"), "N"),
    **dict.fromkeys(("handle_inst", "route", "aiq_group_id"), ""),
    "aiq_strategy": "*",
}
_YES: Final = {"Y": True, "N": False}
_POST_ONLY: Final = {"P": True, "N": False}
_CAPACITIES: Final = dict.fromkeys("APRO")
_CUSTOMER_TYPES: Final = dict.fromkeys(("R", "N", ""))
_SWEEPS: Final = {"N": None, "Y": Sweep.ISO}
_TIMES_IN_FORCE: Final = {
    "0": TimeInForce.DAY,
    "3": TimeInForce.IOC,
    "5": TimeInForce.SYSTEM_HOURS,
    "6": TimeInForce.TIMED,
}
_DISPLAYS: Final = {code: common.DISPLAYS[code.encode()] for code in "YNA"}
_PEGS: Final = {"L": None, "P": Peg.MARKET, "M": Peg.MIDPOINT, "R": Peg.PRIMARY}
_PRICED_ONCE: Final = "m"
_MARKET_MAKER_PEG: Final = "Q"
_PRICE_TYPES: Final = {**_PEGS, _PRICED_ONCE: Peg.MIDPOINT, _MARKET_MAKER_PEG: None}
_CROSSES: Final = {
    "O": Cross.OPENING,
    "C": Cross.CLOSING,
    "H": Cross.HALT,
    **dict.fromkeys("NSE"),
}
_TYPES_BY_CROSS: Final = {"S": OrderType.SUPPLEMENTAL, "E": OrderType.MIDPOINT_EXTENDED_LIFE}
_IMBALANCE_ONLY: Final = {"": False, "I": True}
_RETAIL_HANDLING: Final = ("O", "T", "Q", "R")
_AIQ_STRATEGIES: Final[dict[str, SelfMatch | None]] = {
    **{code.decode(): mode for mode, code in AIQ_STRATEGY_CODES.items()},
    "Y": SelfMatch.DECREMENT,  # with no details
    "*": None,
    "N": None,
}


def read_terms(fields: Values, port: PortSettings) -> Terms:
    """Whatever `Terms` cannot say raises RefusedError."""
    values = _ABSENT | fields
    _check_the_rest(values)
    terms = _order_type(values)
    trade_now = look_up(_YES, values["trade_now"], "TradeNow", Reject.OTHER)
    hidden = terms.order_type is OrderType.NON_DISPLAYED
    return terms._replace(
        time_in_force=_time_in_force(values),
        lifetime_s=values["expire_time"],
        sweep=look_up(_SWEEPS, values["intermarket_sweep"], "Sweep", Reject.ISO_NOT_ALLOWED),
        minimum_quantity=_minimum(values["min_qty"]),
        peg_offset=values["peg_offset"],
        max_floor=values["max_floor"],
        random_reserve=values["random_reserves"],
        discretion_price=values["discretion_price"],
        discretion_peg=_peg(values, "discretion_price_type", _PEGS),
        discretion_offset=values["discretion_peg_offset"],
        trade_now=trade_now or None,
        midpoint_trade_now=(trade_now and hidden) or None,
        self_match=_self_match(values["aiq_strategy"], port),
        self_match_group=values["aiq_group_id"],
        cross=look_up(_CROSSES, values["cross_type"], "CrossType", Reject.INVALID_CROSS_ORDER),
        managed=_is_managed(values),
    )


def read_price(price: int, terms: Terms) -> tuple[int, Terms]:
    """The limit, and the terms that go with it. On a peg, the market price is no limit."""
    if price not in ouch50.MARKET_PRICES:
        if not price:
            raise RefusedError(Reject.INVALID_PRICE, "the Price is 0")
        return price, terms
    if terms.peg or terms.order_type is OrderType.MIDPOINT_EXTENDED_LIFE:
        return 0, terms
    if not terms.cross:
        raise RefusedError(Reject.INVALID_PRICE, "the market price needs a cross or a peg")
    return 0, at_market(terms)


def _check_the_rest(values: Values) -> None:
    """The fields that are only echoed, or that have no value on offer but their default."""
    if values["cross_type"] == "R" or values["handle_inst"] in _RETAIL_HANDLING:
        raise RefusedError(Reject.RETAIL_NOT_ALLOWED, "the retail program is BX's alone")
    look_up(_CUSTOMER_TYPES, values["customer_type"], "CustomerType", Reject.OTHER)
    look_up({"": None}, values["route"], "Route", Reject.ROUTING_NOT_ALLOWED)
    look_up(_CAPACITIES, values["capacity"], "Capacity", Reject.OTHER)
    look_up(_YES, values["shares_located"], "SharesLocated", Reject.OTHER)


def _order_type(values: Values) -> Terms:
    terms = look_up(_DISPLAYS, values["display"], "Display", Reject.INVALID_DISPLAY)
    peg = _peg(values, "price_type", _PRICE_TYPES)
    named = _named_types(values, peg)
    if len(named) > 1:
        raise RefusedError(Reject.OTHER, f"it cannot be both {named[0][0]} and {named[1][0]}")
    order_type, displays = named[0] if named else (terms.order_type, "YNA")
    if values["display"] not in displays:
        why = f"a {order_type} order needs Display {' or '.join(displays)}"
        raise RefusedError(Reject.INVALID_DISPLAY, why)
    return terms._replace(order_type=order_type, peg=peg)


def _named_types(values: Values, peg: Peg | None) -> list[tuple[OrderType, str]]:
    """The order types that fields other than Display ask for, and the Displays that suit each."""
    named: list[tuple[OrderType, str]] = []
    if look_up(_POST_ONLY, values["post_only"], "PostOnly", Reject.OTHER):
        if peg is Peg.MIDPOINT:
            named.append((OrderType.MIDPOINT_PEG_POST_ONLY, "YN"))
        else:
            named.append((OrderType.POST_ONLY, "YA"))
    if look_up(_IMBALANCE_ONLY, values["handle_inst"], "HandleInst", Reject.OTHER):
        named.append((OrderType.IMBALANCE_ONLY, "YN"))
    if values["price_type"] == _MARKET_MAKER_PEG:
        named.append((OrderType.MARKET_MAKER_PEG, "A"))
    if values["cross_type"] in _TYPES_BY_CROSS:
        named.append((_TYPES_BY_CROSS[values["cross_type"]], "N"))
    return named


def _peg(values: Values, name: str, pegs: dict[str, Peg | None]) -> Peg | None:
    return look_up(pegs, values[name], name, Reject.INVALID_PEG_TYPE)


def _time_in_force(values: Values) -> TimeInForce:
    choice = look_up(_TIMES_IN_FORCE, values["time_in_force"], "Time In Force", Reject.OTHER)
    if (choice is TimeInForce.TIMED) != bool(values["expire_time"]):
        raise RefusedError(Reject.OTHER, "Time In Force 6 and ExpireTime go together")
    if values["expire_time"] > ouch50.MAX_EXPIRE_TIME_S:
        raise RefusedError(Reject.OTHER, "ExpireTime must be less than 86400 seconds")
    return choice


def _minimum(shares: int) -> int:
    """Stricter than OUCH 4.2, which takes a mixed lot."""
    if shares % ROUND_LOT:
        raise RefusedError(Reject.INVALID_MIN_QUANTITY, "MinQty must be a round lot")
    return shares


def _self_match(strategy: str, port: PortSettings) -> SelfMatch | None:
    if strategy == "N" and port.self_match:
        raise RefusedError(Reject.INVALID_AIQ, "an order cannot turn off the port's self_match")
    return look_up(_AIQ_STRATEGIES, strategy, "AIQ Strategy", Reject.INVALID_AIQ)


def _is_managed(values: Values) -> bool:
    """Whether it uses what OUCH 4.2 lacks, and the rules give only to the managed protocols."""
    discretion = values["discretion_price"] or values["discretion_price_type"] != "L"
    if values["price_type"] != _PRICED_ONCE:
        return bool(discretion or values["max_floor"] or values["price_type"] != "L")
    if discretion or values["max_floor"]:
        why = "PriceType m takes neither discretion nor a MaxFloor"
        raise RefusedError(Reject.INVALID_PEG_TYPE, why)
    return False
