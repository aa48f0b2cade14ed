"""From the named fields of an order to the core's terms. Nothing here depends on their offsets."""

from collections.abc import Mapping
from typing import Final, TypeVar

from exchange.codes import common
from exchange.core.terms import OrderType, Peg, Terms, TimeInForce
from protocols import rash
from protocols.layout import FieldError, Layout, Values

_Meaning = TypeVar("_Meaning")

_TIMES_IN_FORCE: Final = {
    rash.IMMEDIATE_OR_CANCEL: TimeInForce.IOC,
    rash.GOOD_TILL_CANCELED: TimeInForce.GTC,
    rash.GOOD_TILL_CANCELED_SYSTEM_HOURS: TimeInForce.GTC_SYSTEM_HOURS,
    rash.MARKET_HOURS: TimeInForce.DAY,
    rash.SYSTEM_HOURS: TimeInForce.SYSTEM_HOURS,
}
_SIGNS: Final = {b"+": 1, b"-": -1}
_TRADE_NOW: Final = {b"": None, b"B": True, b"N": False}
_NOT_RETAIL: Final = {b"": None, b"N": None}
_LEFT_OFF: Final = {"iso": "N", "cross_type": "N", "customer_type": "", "trade_now": ""}


class OrderFields:
    """A decoded order. Whatever `Terms` cannot say raises FieldError."""

    def __init__(self, layout: Layout, values: Values) -> None:
        self._layout = layout
        self._values: Values = _LEFT_OFF | values

    def look_up(self, field: str, meanings: Mapping[bytes, _Meaning]) -> _Meaning:
        code: str = self._values[field]
        if code.encode() not in meanings:
            raise FieldError(self._layout, field, f"{code or ' '!r} is not offered")
        return meanings[code.encode()]

    def terms(self) -> Terms:
        values = self._values
        self.look_up("customer_type", _NOT_RETAIL)
        time_in_force = self._time_in_force()
        return self._with_cross(self._with_peg(self.look_up("display", common.DISPLAYS)))._replace(
            time_in_force=time_in_force,
            lifetime_s=values["time_in_force"] if time_in_force is TimeInForce.TIMED else 0,
            sweep=self.look_up("iso", common.SWEEPS),
            minimum_quantity=values["min_qty"],
            peg_offset=self._signed("peg_difference"),
            max_floor=values["max_floor"],
            random_reserve=values["random_reserve"],
            discretion_price=values["discretion_price"],
            discretion_peg=self.look_up("discretion_peg_type", common.PEGS),
            discretion_offset=self._signed("discretion_peg_difference"),
            trade_now=self.look_up("trade_now", _TRADE_NOW),
            route="" if values["route"] == rash.NASDAQ_ONLY else values["route"],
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
        peg = self.look_up("peg_type", common.PEGS)
        if peg and terms.peg and peg is not terms.peg:
            raise FieldError(self._layout, "peg_type", "the display asks for a midpoint peg")
        return terms._replace(peg=peg or terms.peg)

    def _with_cross(self, terms: Terms) -> Terms:
        if self._values["cross_type"] != "E":
            return terms._replace(cross=self.look_up("cross_type", common.CROSSES))
        if (terms.order_type, terms.peg) != (OrderType.NON_DISPLAYED, Peg.MIDPOINT):
            raise FieldError(self._layout, "cross_type", "'E' needs a non-displayed midpoint peg")
        return terms._replace(order_type=OrderType.MIDPOINT_EXTENDED_LIFE)

    def _signed(self, field: str) -> int:
        return self.look_up(f"{field}_sign", _SIGNS) * int(self._values[field])


def applied_fields(entered: Terms, applied: Terms) -> Values:
    """The fields in which an accept differs from its order, because a rule changed the terms."""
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
