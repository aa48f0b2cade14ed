"""Holds what like INET FIX orders share: all but the ID, symbol, side, size and price."""

from typing import ClassVar, Final

from exchange.codes import fix
from exchange.codes import fix_reasons as reasons
from exchange.codes.common import OrderRejectError
from exchange.codes.fix import has_discretion, read_terms
from exchange.codes.fix_values import INVALID_PRICE, read_price
from exchange.core.attributes.reserve import terms_for_size
from exchange.core.rulebook import Edition
from exchange.core.terms import OrderType, Terms, TimeInForce
from exchange.gateways.fix.inet.values import read_group
from exchange.gateways.fix.orders.order import FixTemplate
from exchange.gateways.fix.orders.values import read_firm, read_text
from exchange.settings.logins import Firms
from protocols.fix import Fields, SessionRejectError, codes, tags
from protocols.fix.message import encode

# Every tag that a template is made from.
TEMPLATE_TAGS: Final = tuple(
    dict.fromkeys((*fix.ECHOED_TAGS, tags.SENDER_SUB_ID, tags.HANDL_INST, *fix.TERM_TAGS))
)


class InetTemplate(FixTemplate):
    form: ClassVar[str] = "fix"

    def __init__(self, fields: Fields, terms: Terms, firm: str) -> None:
        super().__init__(fields, terms, firm)
        self._header = reply_header(fields)
        self.account = fields.get(tags.ACCOUNT, b"")
        self.group = read_group(fields)
        self._order_type = fields[tags.ORD_TYPE]
        self._discretion = has_discretion(fields)
        # The accept of a pegged order gives its first price, where Price (44) is its limit.
        pegged = self.terms.peg or self.terms.order_type is OrderType.MARKET_MAKER_PEG
        self.reports_peg = (
            bool(pegged) and self._order_type != codes.MARKET and not self._discretion
        )

    def header(self, token: bytes) -> bytes:
        return self._header

    def limit_and_terms(self, price: int, shares: int) -> tuple[int, Terms]:
        if price <= 0 and (price or self._order_type == codes.LIMIT):
            raise OrderRejectError(INVALID_PRICE, "tag 44 must be over 0")
        if price and self._order_type == codes.MARKET:
            raise OrderRejectError(INVALID_PRICE, "a market order takes no price")
        terms = terms_for_size(self.terms, shares)
        if not self._discretion:
            return price, terms
        booked = read_price(tags.DISPLAY_PRICE, self.fields.get(tags.DISPLAY_PRICE))
        return booked, terms._replace(discretion_price=price)

    def write_echo(self, applied: Terms) -> bytes:
        fields = dict(self.fields)
        if applied.time_in_force is TimeInForce.IOC is not self.terms.time_in_force:
            fields[tags.TIME_IN_FORCE] = b"3"
        if applied.order_type is OrderType.NON_DISPLAYED is not self.terms.order_type:
            fields[tags.DISPLAY_INST] = b"N"
        if self._order_type == codes.MARKET:
            del fields[tags.ORD_TYPE]  # a report has only limit and pegged
        words = fields.get(tags.EXEC_INST, b"").split()  # a report has no Trade Now either
        fields[tags.EXEC_INST] = b" ".join(w for w in words if w not in fix.TRADE_NOW)
        route = tags.EXEC_BROKER, fields.get(tags.EXEC_BROKER, fix.NASDAQ_ONLY)
        retail = tags.CUSTOMER_TYPE, fix.RETAIL if self.terms.retail else None
        return encode([route, *((tag, fields.get(tag)) for tag in fix.ECHOED_TAGS), retail])


def read_template(fields: Fields, firms: Firms, edition: Edition) -> InetTemplate:
    """Checks an order's tags and makes its template.

    Raises SessionRejectError or OrderRejectError.
    """
    if fields[tags.HANDL_INST] != b"1":
        raise SessionRejectError(codes.VALUE_OUT_OF_RANGE, tags.HANDL_INST, "must be 1")
    read_text(fields, tags.SENDER_SUB_ID)
    read_text(fields, tags.ACCOUNT)
    read_group(fields)
    terms, firm = read_terms(fields, edition), read_firm(fields, firms)
    capacity = fields.get(tags.CAPACITY, b"A")
    if not (len(capacity) == 1 and capacity.isupper()):
        raise OrderRejectError(reasons.OTHER, "tag 47 is not one capital letter")
    return InetTemplate(fields, terms, firm)


def reply_header(fields: Fields) -> bytes:
    """Returns the header of a reply, where SenderSubID comes back as TargetSubID."""
    return encode([(tags.TARGET_SUB_ID, read_text(fields, tags.SENDER_SUB_ID))])
