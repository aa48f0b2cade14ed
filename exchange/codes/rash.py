"""The codes of RASH and QIX: reads and writes terms, and names reject and cancel reasons."""

from collections.abc import Mapping
from typing import Final, TypeVar

from exchange.codes import common, later, risk
from exchange.codes.writing import (
    BASIC_TERMS,
    MANAGED_TERMS,
    SWEEP_CODES,
    NotEncodableError,
    by_word,
    code_for,
    cross_type_code,
    display_code,
    refuse_other_terms,
    time_in_force_code,
)
from exchange.core.reasons import CancelCause, RejectCause
from exchange.core.rulebook import Edition
from exchange.core.terms import (
    OrderType,
    Peg,
    Side,
    Terms,
    TimeInForce,
)
from protocols import rash
from protocols.layout import FieldError, Layout, Values
from protocols.ouch42 import EXTENDED_TRADING_CLOSE

CARRIED_TERMS: Final = (*BASIC_TERMS, *MANAGED_TERMS, "route")
NOT_ALLOWED: Final = b"A"
INVALID_DISPLAY: Final = b"D"
INVALID_PEG: Final = b"E"
INVALID_CROSS: Final = b"F"
INVALID_SIDE: Final = b"I"
INVALID_MINIMUM: Final = b"K"
INVALID_FIRM: Final = b"L"
OTHER: Final = b"O"
INVALID_QUANTITY: Final = b"Q"
INVALID_SYMBOL: Final = b"S"
INVALID_DESTINATION: Final = b"W"
INVALID_PRICE: Final = b"X"

REJECT_CODES: Final = {
    **common.REJECT_CODES,
    **risk.RASH_1_1,
    RejectCause.OTHER: OTHER,
    RejectCause.SIDE: INVALID_SIDE,
    RejectCause.SHARES: INVALID_QUANTITY,
    RejectCause.ORDER_TYPE: INVALID_DISPLAY,
    RejectCause.OUTSIDE_HOURS: b"P",
    RejectCause.MINIMUM_QUANTITY: INVALID_MINIMUM,
    RejectCause.RESERVE: NOT_ALLOWED,
    RejectCause.PEG: INVALID_PEG,
    RejectCause.NO_PEG_PRICE: b"B",
    RejectCause.MIDPOINT_PRICE: INVALID_PRICE,
    RejectCause.ATTRIBUTE: NOT_ALLOWED,
    RejectCause.ROUTING: b"R",
    RejectCause.DESTINATION: INVALID_DESTINATION,
    RejectCause.CROSS: INVALID_CROSS,
}

# For a field that cannot be read, or that holds a code that is not offered. Any other gets OTHER.
FIELD_REJECT_CODES: Final = {
    "side": INVALID_SIDE,
    "shares": INVALID_QUANTITY,
    "symbol": INVALID_SYMBOL,
    "price": INVALID_PRICE,
    "firm": INVALID_FIRM,
    "display": INVALID_DISPLAY,
    "min_qty": INVALID_MINIMUM,
    "max_floor": INVALID_QUANTITY,
    "peg_type": INVALID_PEG,
    "peg_difference_sign": INVALID_PEG,
    "peg_difference": INVALID_PEG,
    "discretion_price": INVALID_PRICE,
    "discretion_peg_type": INVALID_PEG,
    "discretion_peg_difference_sign": INVALID_PEG,
    "discretion_peg_difference": INVALID_PEG,
    "random_reserve": INVALID_QUANTITY,
    "route": INVALID_DESTINATION,
    "cross_type": INVALID_CROSS,
    "customer_type": NOT_ALLOWED,
}

CANCEL_CODES: Final = {
    **common.CANCEL_CODES,
    CancelCause.MINIMUM_QUANTITY: b"q",
    CancelCause.MIDPOINT_CROSSED: b"J",
}

_Meaning = TypeVar("_Meaning")

_TIMES_IN_FORCE: Final = {
    rash.IMMEDIATE_OR_CANCEL: TimeInForce.IOC,
    rash.GOOD_TILL_CANCELED: TimeInForce.GTC,
    rash.GOOD_TILL_CANCELED_SYSTEM_HOURS: TimeInForce.GTC_SYSTEM_HOURS,
    rash.MARKET_HOURS: TimeInForce.DAY,
    rash.SYSTEM_HOURS: TimeInForce.SYSTEM_HOURS,
}
TIME_IN_FORCE_CODES: Final = {word: code for code, word in _TIMES_IN_FORCE.items()}
_PEG_CODES: Final = by_word(common.PEGS)
_CROSS_CODES: Final = by_word(common.CROSSES)
_SIGNS: Final = {b"+": 1, b"-": -1}
_TRADE_NOW: Final = {b"": None, b"B": True, b"N": False}
_RETAIL: Final = {b"": False, b"N": False, b"R": True}
_LEFT_OFF: Final = {"iso": "N", "cross_type": "N", "customer_type": "", "trade_now": ""}


class _OrderFields:
    """Reads a decoded order's fields. Its errors name the field and its offset."""

    def __init__(self, layout: Layout, values: Values) -> None:
        self._layout = layout
        self._values: Values = _LEFT_OFF | values

    def meaning(self, field: str, meanings: Mapping[bytes, _Meaning]) -> _Meaning:
        code: str = self._values[field]
        if code.encode() not in meanings:
            raise FieldError(self._layout, field, f"{code or ' '!r} is not offered")
        return meanings[code.encode()]

    def terms(self, edition: Edition) -> Terms:
        values = self._values
        retail = self.meaning("customer_type", _RETAIL)
        displays = later.displays(edition, values["cross_type"].encode())
        time_in_force = self._time_in_force()
        return self._with_cross(self._with_peg(self.meaning("display", displays)))._replace(
            time_in_force=time_in_force,
            lifetime_s=values["time_in_force"] if time_in_force is TimeInForce.TIMED else 0,
            sweep=self.meaning("iso", common.SWEEPS),
            minimum_quantity=values["min_qty"],
            peg_offset=self._signed("peg_difference"),
            max_floor=values["max_floor"],
            random_reserve=values["random_reserve"],
            discretion_price=values["discretion_price"],
            discretion_peg=self.meaning("discretion_peg_type", common.PEGS),
            discretion_offset=self._signed("discretion_peg_difference"),
            trade_now=self.meaning("trade_now", _TRADE_NOW),
            route="" if values["route"] == rash.NASDAQ_ONLY else values["route"],
            retail=retail,
        )

    def _time_in_force(self) -> TimeInForce:
        value = self._values["time_in_force"]
        if value in rash.UNCONFIRMED_TIMES_IN_FORCE:
            raise FieldError(self._layout, "time_in_force", f"{value} is not offered")
        return _TIMES_IN_FORCE.get(value, TimeInForce.TIMED)

    def _with_peg(self, terms: Terms) -> Terms:
        if self._values["peg_type"] == "Q":
            if terms.order_type is not OrderType.PRICE_TO_DISPLAY:
                raise FieldError(self._layout, "display", "a Market Maker Peg needs 'A'")
            return terms._replace(order_type=OrderType.MARKET_MAKER_PEG)
        peg = self.meaning("peg_type", common.PEGS)
        if peg and terms.peg and peg is not terms.peg:
            raise FieldError(self._layout, "peg_type", "the display asks for a midpoint peg")
        return terms._replace(peg=peg or terms.peg)

    def _with_cross(self, terms: Terms) -> Terms:
        if self._values["cross_type"] != common.EXTENDED_LIFE.decode():
            return terms._replace(cross=self.meaning("cross_type", common.CROSSES))
        if (terms.order_type, terms.peg) != (OrderType.NON_DISPLAYED, Peg.MIDPOINT):
            raise FieldError(self._layout, "cross_type", "'E' needs a non-displayed midpoint peg")
        return terms._replace(order_type=OrderType.MIDPOINT_EXTENDED_LIFE)

    def _signed(self, field: str) -> int:
        return self.meaning(f"{field}_sign", _SIGNS) * int(self._values[field])


def applied_fields(entered: Terms, applied: Terms) -> Values:
    """Returns the fields in which an accept differs from its order, as a rule changed them."""
    sizes = {
        "min_qty": (entered.minimum_quantity, applied.minimum_quantity),
        "max_floor": (entered.max_floor, applied.max_floor),
        "random_reserve": (entered.random_reserve, applied.random_reserve),
    }
    fields: Values = {name: after for name, (before, after) in sizes.items() if after != before}
    if applied.time_in_force is TimeInForce.IOC:
        fields["time_in_force"] = rash.IMMEDIATE_OR_CANCEL
    if applied.order_type is OrderType.NON_DISPLAYED is not entered.order_type:
        fields["display"] = "N"
    return fields


def read_terms(layout: Layout, values: Values, edition: Edition = later.DEFAULT_EDITION) -> Terms:
    """Returns the terms of a decoded order. Raises FieldError; see FIELD_REJECT_CODES."""
    plain: Values = {}  # what stands in for the codes of the Extended Trading Close
    if edition.extended_trading_close:
        if values["time_in_force"] == EXTENDED_TRADING_CLOSE:
            plain["time_in_force"] = rash.SYSTEM_HOURS
        if values.get("cross_type") == later.EXTENDED_CLOSE_CROSS.decode():
            plain["cross_type"] = "N"
    terms = _OrderFields(layout, values | plain).terms(edition)
    try:
        return later.for_extended_close(terms, INVALID_CROSS) if plain else terms
    except common.OrderRejectError as error:
        raise FieldError(layout, list(plain)[-1], str(error)) from None


def read_side(layout: Layout, values: Values) -> Side:
    return _OrderFields(layout, values).meaning("side", common.SIDES)


def write_terms(protocol: str, terms: Terms) -> Values:
    """Returns the fields that carry the terms, or raises NotEncodableError.

    The optional last fields are there only if the order needs them.
    """
    refuse_other_terms(protocol, terms, CARRIED_TERMS)
    if terms.order_type is OrderType.SUPPLEMENTAL:
        raise NotEncodableError(f"{protocol} has no published code for a Supplemental Order")
    midpoint = bool(terms.midpoint_trade_now) and terms.peg is Peg.MIDPOINT
    reserved = rash.UNCONFIRMED_TIMES_IN_FORCE
    values: Values = {
        "time_in_force": time_in_force_code(protocol, terms, TIME_IN_FORCE_CODES, reserved),
        "display": display_code(protocol, terms, midpoint=midpoint),
        "min_qty": terms.minimum_quantity,
        "max_floor": terms.max_floor,
        **_peg("peg", _peg_type(protocol, terms), terms.peg_offset),
        "discretion_price": terms.discretion_price,
        **_peg("discretion_peg", _PEG_CODES[terms.discretion_peg], terms.discretion_offset),
        "random_reserve": terms.random_reserve,
        "route": terms.route or rash.NASDAQ_ONLY,
    }
    if terms.sweep:
        values["iso"] = SWEEP_CODES[terms.sweep]
    if (cross_type := cross_type_code(protocol, terms, _CROSS_CODES)) != _LEFT_OFF["cross_type"]:
        values["cross_type"] = cross_type
    if terms.trade_now is not None:
        values |= {"customer_type": "", "trade_now": "B" if terms.trade_now else "N"}
    if terms.retail:
        values["customer_type"] = "R"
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
