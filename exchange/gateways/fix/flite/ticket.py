"""From a FLITE order's tags to the core's terms. A fault with no reject letter gets a Reject."""

from collections.abc import Collection
from typing import Final

from exchange.codes import common, fix
from exchange.codes import ouch42 as reasons
from exchange.core.reasons import RejectCause
from exchange.core.terms import Cross, Peg, Terms, TimeInForce
from exchange.gateways.fix.orders.chain import Ticket
from exchange.gateways.fix.orders.reports import template
from exchange.gateways.fix.orders.values import (
    INVALID_PRICE,
    OrderRejectError,
    check_choice,
    look_up,
    read_firm,
    read_shares,
)
from exchange.settings.logins import Firms
from protocols.fix import Fields, SessionRejectError, codes, tags
from protocols.fix.message import encode, read_number

# A Replace Order may change these, and keeps the order's value of one that it leaves out.
REPLACEABLE: Final = (
    tags.HANDL_INST,
    tags.ORD_TYPE,
    tags.TIME_IN_FORCE,
    tags.DISPLAY_INST,
    tags.EXEC_INST,
    tags.MIN_QTY,
)
TICKET_TAGS: Final = (*REPLACEABLE, tags.CROSS_TRADE_FLAG, tags.CLIENT_ID, tags.CUSTOMER_TYPE)

_EXTENDED_TRADING_CLOSE: Final = {tags.TIME_IN_FORCE: b"E", tags.CROSS_TRADE_FLAG: b"A"}
_INVALID_MINIMUM: Final = reasons.REJECT_CODES[RejectCause.MINIMUM_QUANTITY]
_MAX_LIFETIME_S: Final = 999_999_999
_CHOICES: Final[dict[bytes, Collection[bytes]]] = {
    tags.HANDL_INST: (b"1",),
    tags.ORD_TYPE: (codes.MARKET, codes.LIMIT),
    tags.EXEC_INST: fix.SWEEPS,
    tags.CROSS_TRADE_FLAG: (*fix.FLITE_CROSSES, *fix.FLITE_ORDER_TYPES, b"A"),
    tags.CUSTOMER_TYPE: (b"N", b"R"),
}
_ECHOED: Final = (tags.TIME_IN_FORCE, tags.DISPLAY_INST, tags.CLIENT_ID)
_SUB_IDS: Final = template(b"50=INET|57=%b|")
BROKER: Final = template(b"76=INET|")


class FliteTicket(Ticket):
    def __init__(self, fields: Fields, terms: Terms, firm: str) -> None:
        super().__init__(fields, terms, firm)
        self._fill_or_kill = _read_time_in_force(fields) == fix.FLITE_FILL_OR_KILL

    def limit_and_terms(self, price: int, shares: int) -> tuple[int, Terms]:
        """An order with a price is a limit order, whatever its OrdType."""
        terms = self.terms
        if self._fill_or_kill and terms.minimum_quantity != shares:
            raise OrderRejectError(_INVALID_MINIMUM, "59=4 needs tag 110 equal to tag 38")
        if not price:
            return 0, self._at_market()
        if terms.cross is Cross.HALT:
            raise OrderRejectError(INVALID_PRICE, "a halt cross order takes no price")
        return price, terms

    def header(self, token: bytes) -> bytes:
        return sub_ids(token)

    def write_echo(self, applied: Terms) -> bytes:
        fields = dict(self.fields)
        if applied.time_in_force is TimeInForce.IOC is not self.terms.time_in_force:
            fields[tags.TIME_IN_FORCE] = b"3"
        return BROKER + encode((tag, fields.get(tag)) for tag in _ECHOED)

    def _at_market(self) -> Terms:
        """It cannot rest, so it ends with its cross whatever its TimeInForce."""
        if self.fields.get(tags.ORD_TYPE) == codes.LIMIT or self.terms.peg:
            raise OrderRejectError(INVALID_PRICE, "a limit or midpoint order needs tag 44")
        if not self.terms.cross:
            raise OrderRejectError(reasons.NOT_IN_THIS_CROSS, "a market order needs a cross")
        return self.terms._replace(peg=Peg.MARKET, time_in_force=TimeInForce.IOC, lifetime_s=0)


def read_ticket(fields: Fields, firms: Firms) -> FliteTicket:
    """Raises SessionRejectError or OrderRejectError."""
    for tag, choices in _CHOICES.items():
        check_choice(fields, tag, choices)
    _refuse_not_offered(fields)
    terms = _read_terms(fields, _read_time_in_force(fields))
    return FliteTicket(fields, terms, read_firm(fields, firms))


def sub_ids(token: bytes) -> bytes:
    return _SUB_IDS % token[:4]


def read_minimum(fields: Fields) -> int:
    return read_shares(tags.MIN_QTY, fields.get(tags.MIN_QTY), _INVALID_MINIMUM)


def _refuse_not_offered(fields: Fields) -> None:
    if any(fields.get(tag) == code for tag, code in _EXTENDED_TRADING_CLOSE.items()):
        why = "the Extended Trading Close is not offered"
        raise OrderRejectError(reasons.NOT_IN_THIS_CROSS, why)
    if fields.get(tags.CUSTOMER_TYPE) == b"R":
        raise OrderRejectError(reasons.OTHER, "retail orders are not offered")


def _read_time_in_force(fields: Fields) -> int:
    number = read_number(fields, tags.TIME_IN_FORCE) if tags.TIME_IN_FORCE in fields else 0
    if number > _MAX_LIFETIME_S:
        why = f"is over {_MAX_LIFETIME_S} seconds"
        raise SessionRejectError(codes.VALUE_OUT_OF_RANGE, tags.TIME_IN_FORCE, why)
    return number


def _read_terms(fields: Fields, time_in_force: int) -> Terms:
    return _read_order_type(fields)._replace(
        time_in_force=fix.FLITE_TIMES_IN_FORCE.get(time_in_force, TimeInForce.TIMED),
        lifetime_s=0 if time_in_force in fix.FLITE_TIMES_IN_FORCE else time_in_force,
        sweep=fix.SWEEPS.get(fields.get(tags.EXEC_INST, b"")),
        minimum_quantity=read_minimum(fields),
    )


def _read_order_type(fields: Fields) -> Terms:
    display, cross_type = fields[tags.DISPLAY_INST], fields.get(tags.CROSS_TRADE_FLAG, b"N")
    terms = look_up(tags.DISPLAY_INST, display, common.DISPLAYS, reasons.INVALID_DISPLAY)
    if cross_type in fix.FLITE_CROSSES:
        return terms._replace(cross=fix.FLITE_CROSSES[cross_type])
    order_type, its_display = fix.FLITE_ORDER_TYPES[cross_type]
    if display != its_display:
        why = f"9355={cross_type.decode()} needs 9140={its_display.decode()}"
        raise OrderRejectError(reasons.INVALID_DISPLAY, why)
    return terms._replace(order_type=order_type)
