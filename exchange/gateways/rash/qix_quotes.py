"""Reads a Quote, of this project's own QIX layout, as one order message for each side."""

from typing import Final, NamedTuple

from exchange.codes import rash as codes
from exchange.codes.common import SIDES
from exchange.core.order import Order
from exchange.core.terms import Side
from protocols import qix, rash
from protocols.layout import FieldError, Values

_MARKINGS: Final = {"bid": ("B",), "offer": ("S", "T", "E")}
_TIMES_IN_FORCE: Final = (rash.MARKET_HOURS, rash.SYSTEM_HOURS)
_TERMS: Final = qix.ENTER_ORDER.span("price", "cross_type")
_ORDER: Final = qix.ENTER_ORDER.template(("peg_type", "cross_type"))
# Neither peg nor discretion; principal; no random reserve, route, customer, ISO or cross.
_PLAIN: Final = b"N+%010d%010dN+%010dP%06dINET%32bNN" % (0, 0, 0, 0, b"")

TOKEN_SIZE: Final = qix.ENTER_ORDER.fields["token"].size
REJECT_CODES: Final = {
    **codes.FIELD_REJECT_CODES,
    **{
        f"{name}_{field}": codes.FIELD_REJECT_CODES[field]
        for name in _MARKINGS
        for field in ("side", "shares", "price", "max_floor")
    },
    "type": codes.INVALID_DISPLAY,  # as for any order type that the port does not offer
}


class QuoteSide(NamedTuple):
    """What a quote asks for on one side."""

    key: bytes  # names that side of the firm's quote in the symbol, and is too short to be a token
    token: bytes
    side: Side | None  # None leaves the side as it is
    shares: int  # to be open; 0 pulls the side
    price: int
    message: bytes  # the Price to Display Order that sets it

    def keeps(self, order: Order) -> bool:
        """Whether the order keeps its timestamp, as a cut or re-marked one does: 4702(a)."""
        standing: bytes = order.ticket
        return 0 < self.shares <= order.leaves and standing[_TERMS] == self.message[_TERMS]

    def limit_after(self, order: Order | None) -> int:
        """Returns the side's limit once the quote is applied; 0 if it will be empty."""
        if self.side is None:
            return order.limit if order else 0
        return self.price if self.shares else 0


def read_sides(values: Values, firm: str) -> tuple[QuoteSide, QuoteSide]:
    """Returns the bid and the offer of a decoded Quote. Raises FieldError."""
    if values["time_in_force"] not in _TIMES_IN_FORCE:
        raise FieldError(qix.QUOTE, "time_in_force", "a quote is for market or system hours")
    return _read_side("bid", values, firm.encode()), _read_side("offer", values, firm.encode())


def _read_side(name: str, values: Values, firm: bytes) -> QuoteSide:
    marking, shares, price = (values[f"{name}_{field}"] for field in ("side", "shares", "price"))
    if marking and marking not in _MARKINGS[name]:
        raise FieldError(qix.QUOTE, f"{name}_side", f"{marking!r} is not a side for the {name}")
    if not marking and shares:
        raise FieldError(qix.QUOTE, f"{name}_side", f"it is blank, but the {name} has shares")
    if shares and not price:
        raise FieldError(qix.QUOTE, f"{name}_price", f"it is 0, but the {name} has shares")
    token = (values["token"] + qix.SUFFIXES[name]).encode().ljust(TOKEN_SIZE)
    side, symbol = marking.encode(), values["symbol"].encode()
    life, max_floor = values["time_in_force"], values[f"{name}_max_floor"]
    message = _ORDER % (token, side, shares, symbol, price, life, firm, b"A", 0, max_floor, _PLAIN)
    key = firm + symbol + name[0].encode()
    return QuoteSide(key, token, SIDES.get(side), shares, price, message)
