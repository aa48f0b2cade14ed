"""What is worked out once for each run of like orders, and what is kept of each order."""

from dataclasses import dataclass
from typing import Final, NamedTuple

from exchange import fix_codes
from exchange.core.terms import OrderType, Terms, TimeInForce
from exchange.gateways.accounts import Firms
from exchange.gateways.fix import reasons
from exchange.gateways.fix.reasons import OrderRejectError
from exchange.gateways.fix.terms import has_discretion, read_terms
from exchange.gateways.fix.values import read_group, read_price, read_text
from protocols.fix import Fields, SessionRejectError, codes, tags
from protocols.fix.message import encode, quoted

_ECHOED: Final = (
    tags.ORD_TYPE,
    tags.TIME_IN_FORCE,
    tags.DISPLAY_INST,
    tags.EXEC_INST,
    tags.PEG_DIFFERENCE,
    tags.MAX_FLOOR,
    tags.CAPACITY,
    tags.ACCOUNT,
    tags.CLIENT_ID,
    tags.GROUP_ID,
)
# Every tag that a ticket is made from.
TICKET_TAGS: Final = (
    *_ECHOED,
    tags.SENDER_SUB_ID,
    tags.HANDL_INST,
    tags.EXEC_BROKER,
    tags.EXPIRE_TIME,
    tags.MIN_QTY,
    tags.DISPLAY_RANGE,
    tags.DISPLAY_PRICE,
    tags.DISPLAY_EXEC_INST,
    tags.DISPLAY_PEG_DIFFERENCE,
    tags.CROSS_TRADE_FLAG,
    tags.CUSTOMER_TYPE,
    tags.MARKETABILITY,
)


class Ticket:
    """All of an order but its ID, symbol, side, size and price."""

    def __init__(self, order: Fields, firms: Firms) -> None:
        fields: Fields = {tag: order[tag] for tag in TICKET_TAGS if tag in order}
        self.fields = fields
        if fields[tags.HANDL_INST] != b"1":
            raise SessionRejectError(codes.VALUE_OUT_OF_RANGE, tags.HANDL_INST, "must be 1")
        self.header = reply_header(fields)
        self.account = read_text(fields, tags.ACCOUNT)
        self.group = read_group(fields)
        self.terms = read_terms(fields)
        self.firm = read_firm(fields, firms)
        capacity = fields.get(tags.CAPACITY, b"A")
        if not (len(capacity) == 1 and capacity.isupper()):
            raise OrderRejectError(reasons.OTHER, "tag 47 is not one capital letter")
        self._order_type = fields[tags.ORD_TYPE]
        self._discretion = has_discretion(fields)
        # The accept of a pegged order gives its first price, where Price (44) is its limit.
        pegged = self.terms.peg or self.terms.order_type is OrderType.MARKET_MAKER_PEG
        self.reports_peg = pegged and self._order_type != codes.MARKET and not self._discretion
        self._applied: Terms | None = None
        self._echo = b""

    def limit_and_terms(self, price: int, shares: int) -> tuple[int, Terms]:
        """For an order with this Price (44) and OrderQty (38)."""
        if price <= 0 and (price or self._order_type == codes.LIMIT):
            raise OrderRejectError(reasons.INVALID_PRICE, "tag 44 must be over 0")
        if price and self._order_type == codes.MARKET:
            raise OrderRejectError(reasons.INVALID_PRICE, "a market order takes no price")
        terms = self.terms
        if terms.max_floor and terms.max_floor >= shares:
            terms = terms._replace(max_floor=0, random_reserve=0)
        if not self._discretion:
            return price, terms
        booked = read_price(tags.DISPLAY_PRICE, self.fields.get(tags.DISPLAY_PRICE))
        return booked, terms._replace(discretion_price=price)

    def echo(self, applied: Terms) -> bytes:
        """The tags that every report repeats: as entered, unless a rule changed the terms."""
        if applied is not self._applied:
            fields = dict(self.fields)
            if applied.time_in_force is TimeInForce.IOC is not self.terms.time_in_force:
                fields[tags.TIME_IN_FORCE] = b"3"
            if applied.order_type is OrderType.NON_DISPLAYED is not self.terms.order_type:
                fields[tags.DISPLAY_INST] = b"N"
            if self._order_type == codes.MARKET:
                del fields[tags.ORD_TYPE]  # a report has only limit and pegged
            words = fields.get(tags.EXEC_INST, b"").split()  # a report has no Trade Now either
            fields[tags.EXEC_INST] = b" ".join(w for w in words if w not in fix_codes.TRADE_NOW)
            route = tags.EXEC_BROKER, fields.get(tags.EXEC_BROKER, fix_codes.NASDAQ_ONLY)
            echo = encode([route, *((tag, fields.get(tag)) for tag in _ECHOED)])
            self._applied, self._echo = applied, echo
        return self._echo


class Replacement(NamedTuple):
    ticket: Ticket
    quantity: int
    price: int


@dataclass(slots=True)
class Change:
    """A Cancel or Cancel/Replace Request that the core has yet to answer."""

    request: Fields
    replacement: Replacement | None  # None for a cancel
    pending: bool = False  # Pending Cancel has been sent for it


@dataclass(slots=True)
class Chain:
    """An order as its reports have told it. The core's order may already be events ahead."""

    ticket: Ticket
    token: bytes  # the latest ClOrdID
    symbol: bytes
    side: bytes
    quantity: int
    price: int  # as entered; 0 for none
    order_id: int = 0
    status: bytes = codes.NEW
    executed: int = 0
    value: int = 0  # price times shares, over its fills
    echo: bytes = b""
    changes: tuple[Change, ...] = ()  # oldest first

    def is_finished(self) -> bool:
        return self.status in (codes.FILLED, codes.CANCELED)

    def ord_status(self, otherwise: bytes) -> bytes:
        """Pending Cancel outranks every other OrdStatus."""
        if self.changes and any(change.pending for change in self.changes):
            return codes.PENDING_CANCEL
        return otherwise

    def change(self, token: bytes) -> Change | None:
        return next((c for c in self.changes if c.request[tags.CL_ORD_ID] == token), None)

    def settle(self, change: Change) -> None:
        self.changes = tuple(each for each in self.changes if each is not change)

    def answers_to(self, token: bytes) -> bool:
        """A client may chain on to a replace that is still pending."""
        if token == self.token:
            return True
        change = self.change(token)
        return change is not None and change.replacement is not None


def reply_header(fields: Fields) -> bytes:
    """SenderSubID comes back as TargetSubID."""
    return encode([(tags.TARGET_SUB_ID, read_text(fields, tags.SENDER_SUB_ID))])


def read_firm(fields: Fields, firms: Firms) -> str:
    entered = fields.get(tags.CLIENT_ID, b"")
    firm = firms.resolve(entered.decode("latin-1"))
    if firm is None:
        why = f"tag 109: {quoted(entered)} is not an MPID of this account"
        raise OrderRejectError(reasons.INVALID_FIRM, why)
    return firm
