"""Reads and writes an order's terms as the fields and options of OUCH 5.0."""

from typing import Final

from exchange.codes import common, later
from exchange.codes.common import OrderRejectError, look_up
from exchange.codes.ouch import AIQ_STRATEGIES, at_market
from exchange.codes.writing import (
    BASIC_TERMS,
    MANAGED_TERMS,
    NotEncodableError,
    by_word,
    code_for,
    cross_type_code,
    refuse_other_terms,
    refuse_terms,
)
from exchange.core.rulebook import Edition
from exchange.core.terms import (
    ROUND_LOT,
    OrderType,
    Peg,
    SelfMatch,
    SelfMatchLevel,
    Sweep,
    Terms,
    TimeInForce,
)
from protocols import ouch50
from protocols.layout import Values
from protocols.ouch50_codes import Reject

SIDES: Final = {code.decode(): side for code, side in common.SIDES.items()}
SIDE_CODES: Final = {side: code for code, side in common.SIDES.items()}
CARRIED_TERMS: Final = (*BASIC_TERMS, *MANAGED_TERMS)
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
_AT_MIDPOINT: Final = (OrderType.MIDPOINT_PEG_POST_ONLY, OrderType.MIDPOINT_EXTENDED_LIFE)
_HIDDEN: Final = (
    OrderType.NON_DISPLAYED,
    OrderType.SUPPLEMENTAL,
    OrderType.EXTENDED_TRADING_CLOSE,
    *_AT_MIDPOINT,
)
_ATTRIBUTED: Final = (OrderType.PRICE_TO_DISPLAY, OrderType.MARKET_MAKER_PEG)
_POST_ONLY_TYPES: Final = (OrderType.POST_ONLY, OrderType.MIDPOINT_PEG_POST_ONLY)
_ABSENT: Final[Values] = {
    **DEFAULTS,
    **dict.fromkeys(("customer_type", "shares_located"), "N"),
    **dict.fromkeys(("route", "aiq_group_id"), ""),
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
_TYPES_BY_CROSS: Final = {
    code.decode(): kind for code, (kind, _) in common.ORDER_TYPES_BY_CROSS.items()
}
_CROSS_CODES: Final = by_word(common.CROSSES_WITH_HALT)
_CROSSES: Final = {
    **{code: cross for cross, code in _CROSS_CODES.items()},
    **dict.fromkeys(_TYPES_BY_CROSS),
}
_TIME_IN_FORCE_CODES: Final = {word: code for code, word in _TIMES_IN_FORCE.items()}
_SWEEP_CODES: Final = {word: code for code, word in _SWEEPS.items()}
_PEG_CODES: Final = {word: code for code, word in _PEGS.items()}
_IMBALANCE_ONLY: Final = {"": False, "I": True}
_RETAIL_HANDLING: Final = ("O", "T", "Q", "R")
_CONTINUOUS_BOOK: Final = later.CONTINUOUS_BOOK.decode()
_EXTENDED_CLOSE_TIME: Final = later.EXTENDED_CLOSE_TIME.decode()
_FIRST_AIQ_STRATEGIES: Final = {letter: AIQ_STRATEGIES[letter][0] for letter in "YDOW"}


def read_terms(
    fields: Values,
    port_self_match: bool,
    edition: Edition = later.DEFAULT_EDITION,
    round_lot: int = ROUND_LOT,
) -> Terms:
    """Returns the terms that an order's fields and options ask for, or raises OrderRejectError."""
    values = _ABSENT | fields
    _check_the_rest(values)
    plain: Values = {}  # what stands in for the codes of the Extended Trading Close
    if edition.extended_trading_close:
        if values["time_in_force"] == _EXTENDED_CLOSE_TIME:
            plain["time_in_force"] = "5"
        if values["cross_type"] == later.EXTENDED_CLOSE_CROSS.decode():
            plain["cross_type"] = "N"
    terms = _read_terms(values | plain, port_self_match, edition, round_lot)
    return later.for_extended_close(terms, Reject.INVALID_CROSS_ORDER) if plain else terms


def _read_terms(values: Values, port_self_match: bool, edition: Edition, round_lot: int) -> Terms:
    offered = later.CONTINUOUS_BOOK in later.displays(edition, values["cross_type"].encode())
    continuous_book = offered and values["handle_inst"] == _CONTINUOUS_BOOK
    if continuous_book:
        values = values | {"handle_inst": ""}
    terms = _order_type(values)
    trade_now = look_up(_YES, values["trade_now"], "TradeNow", Reject.OTHER)
    hidden = terms.order_type is OrderType.NON_DISPLAYED
    terms = terms._replace(
        time_in_force=_time_in_force(values),
        lifetime_s=values["expire_time"],
        sweep=look_up(_SWEEPS, values["intermarket_sweep"], "Sweep", Reject.ISO_NOT_ALLOWED),
        minimum_quantity=_minimum(values["min_qty"], round_lot),
        peg_offset=values["peg_offset"],
        max_floor=values["max_floor"],
        random_reserve=values["random_reserves"],
        discretion_price=values["discretion_price"],
        discretion_peg=_peg(values, "discretion_price_type", _PEGS),
        discretion_offset=values["discretion_peg_offset"],
        trade_now=trade_now or None,
        midpoint_trade_now=(trade_now and hidden) or None,
        self_match_group=values["aiq_group_id"],
        cross=look_up(_CROSSES, values["cross_type"], "CrossType", Reject.INVALID_CROSS_ORDER),
        managed=_is_managed(values),
        continuous_book=continuous_book,
        retail=values["customer_type"] == "R",
    )
    mode, level = _self_match(values["aiq_strategy"], port_self_match, edition)
    return terms._replace(self_match=mode, self_match_level=level)


def read_price(price: int, terms: Terms) -> tuple[int, Terms]:
    """Returns the limit and its terms. On a peg, the market price is no limit."""
    if price not in ouch50.MARKET_PRICES:
        if not price:
            raise OrderRejectError(Reject.INVALID_PRICE, "the Price is 0")
        return price, terms
    if terms.peg or terms.order_type is OrderType.MIDPOINT_EXTENDED_LIFE:
        return 0, terms
    if not terms.cross:
        raise OrderRejectError(Reject.INVALID_PRICE, "the market price needs a cross or a peg")
    return 0, at_market(terms)


def _check_the_rest(values: Values) -> None:
    """Checks the fields that are only echoed, or that offer no value but their default."""
    if values["cross_type"] == "R" or values["handle_inst"] in _RETAIL_HANDLING:
        raise OrderRejectError(Reject.RETAIL_NOT_ALLOWED, "the retail program is BX's alone")
    look_up(_CUSTOMER_TYPES, values["customer_type"], "CustomerType", Reject.OTHER)
    look_up({"": None}, values["route"], "Route", Reject.ROUTING_NOT_ALLOWED)
    look_up(_CAPACITIES, values["capacity"], "Capacity", Reject.OTHER)
    look_up(_YES, values["shares_located"], "SharesLocated", Reject.OTHER)


def _order_type(values: Values) -> Terms:
    terms = look_up(_DISPLAYS, values["display"], "Display", Reject.INVALID_DISPLAY)
    peg = _peg(values, "price_type", _PRICE_TYPES)
    named = _named_types(values, peg)
    if len(named) > 1:
        raise OrderRejectError(Reject.OTHER, f"it cannot be both {named[0][0]} and {named[1][0]}")
    order_type, displays = named[0] if named else (terms.order_type, "YNA")
    if values["display"] not in displays:
        why = f"a {order_type} order needs Display {' or '.join(displays)}"
        raise OrderRejectError(Reject.INVALID_DISPLAY, why)
    return terms._replace(order_type=order_type, peg=peg)


def _named_types(values: Values, peg: Peg | None) -> list[tuple[OrderType, str]]:
    """Lists the order types that fields other than Display ask for, with the Displays they take."""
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
        raise OrderRejectError(Reject.OTHER, "Time In Force 6 and ExpireTime go together")
    if values["expire_time"] > ouch50.MAX_EXPIRE_TIME_S:
        raise OrderRejectError(Reject.OTHER, "ExpireTime must be less than 86400 seconds")
    return choice


def _minimum(shares: int, round_lot: int) -> int:
    """Checks that MinQty is in round lots. OUCH 4.2 also takes a mixed lot."""
    if shares % round_lot:
        raise OrderRejectError(
            Reject.INVALID_MIN_QUANTITY, f"MinQty must be a round lot, of {round_lot} shares each"
        )
    return shares


def _self_match(
    strategy: str, port_self_match: bool, edition: Edition
) -> tuple[SelfMatch | None, SelfMatchLevel | None]:
    if strategy == "N" and port_self_match:
        raise OrderRejectError(Reject.INVALID_AIQ, "an order cannot turn off the port's self_match")
    if strategy in ("*", "N"):
        return None, None
    if edition.self_match_levels:
        return look_up(AIQ_STRATEGIES, strategy, "AIQ Strategy", Reject.INVALID_AIQ)
    return look_up(_FIRST_AIQ_STRATEGIES, strategy, "AIQ Strategy", Reject.INVALID_AIQ), None


def _is_managed(values: Values) -> bool:
    """Whether the order has an attribute that the rules give only to the managed protocols."""
    discretion = values["discretion_price"] or values["discretion_price_type"] != "L"
    if values["price_type"] != _PRICED_ONCE:
        return bool(discretion or values["max_floor"] or values["price_type"] != "L")
    if discretion or values["max_floor"]:
        why = "PriceType m takes neither discretion nor a MaxFloor"
        raise OrderRejectError(Reject.INVALID_PEG_TYPE, why)
    return False


def write_terms(terms: Terms, limit: int, follow_midpoint: bool) -> Values:
    """Returns the fields and options that carry the terms and limit. Raises NotEncodableError."""
    refuse_other_terms(NAME, terms, CARRIED_TERMS)
    if limit in ouch50.MARKET_PRICES:
        raise NotEncodableError(f"{NAME} would read this price as a market order")
    no_limit = not limit and (terms.peg or terms.order_type in _AT_MIDPOINT)
    options = _options(terms, limit, follow_midpoint)
    life = code_for(NAME, "time_in_force", terms.time_in_force, _TIME_IN_FORCE_CODES)
    return {
        "price": ouch50.MARKET_PRICE if no_limit else limit,
        "time_in_force": _EXTENDED_CLOSE_TIME if later.lasts_for_extended_close(terms) else life,
        "display": _display(terms),
        "intermarket_sweep": code_for(NAME, "sweep", terms.sweep, _SWEEP_CODES),
        "cross_type": cross_type_code(NAME, terms, _CROSS_CODES),
        **{name: value for name, value in options.items() if value != DEFAULTS[name]},
        **({"customer_type": "R"} if terms.retail else {}),
    }


def _options(terms: Terms, limit: int, follow_midpoint: bool) -> Values:
    if terms.order_type is not OrderType.NON_DISPLAYED:
        _refuse_on_type(terms, "midpoint_trade_now")
    if terms.order_type is not OrderType.MIDPOINT_EXTENDED_LIFE:
        _refuse_on_type(terms, "continuous_book")
    handling = _CONTINUOUS_BOOK if terms.continuous_book else ""
    return {
        "min_qty": terms.minimum_quantity,
        "max_floor": terms.max_floor,
        "price_type": _price_type(terms, limit, follow_midpoint),
        "peg_offset": terms.peg_offset,
        "discretion_price": terms.discretion_price,
        "discretion_price_type": _PEG_CODES[terms.discretion_peg],
        "discretion_peg_offset": terms.discretion_offset,
        "post_only": "P" if terms.order_type in _POST_ONLY_TYPES else "N",
        "random_reserves": terms.random_reserve,
        "expire_time": terms.lifetime_s,
        "trade_now": "Y" if terms.trade_now or terms.midpoint_trade_now else "N",
        "handle_inst": "I" if terms.order_type is OrderType.IMBALANCE_ONLY else handling,
    }


def _price_type(terms: Terms, limit: int, follow_midpoint: bool) -> str:
    peg = terms.peg or (Peg.MIDPOINT if terms.order_type in _AT_MIDPOINT else None)
    if terms.order_type is OrderType.MARKET_MAKER_PEG and peg in (None, Peg.PRIMARY):
        return _MARKET_MAKER_PEG
    if peg and _would_change_type(terms.order_type, peg):
        raise NotEncodableError(f"{NAME} has no {terms.order_type} order with a {peg} peg")
    cross_only = terms.cross and terms.time_in_force is TimeInForce.IOC
    if peg is Peg.MARKET and cross_only and not limit:
        return "L"  # the market price says it all
    follows = follow_midpoint or terms.discretion_price or terms.discretion_peg or terms.max_floor
    return _PRICED_ONCE if peg is Peg.MIDPOINT and not follows else _PEG_CODES[peg]


def _would_change_type(order_type: OrderType, peg: Peg) -> bool:
    other_post_only = OrderType.POST_ONLY if peg is Peg.MIDPOINT else _POST_ONLY_TYPES[1]
    return order_type in (OrderType.MARKET_MAKER_PEG, other_post_only)


def _display(terms: Terms) -> str:
    if terms.order_type in _ATTRIBUTED:
        return "A"
    if terms.order_type is not OrderType.POST_ONLY:
        _refuse_on_type(terms, "attributable")
    return "A" if terms.attributable else "N" if terms.order_type in _HIDDEN else "Y"


def _refuse_on_type(terms: Terms, name: str) -> None:
    refuse_terms(f"{NAME}'s {terms.order_type} order", terms, name)
