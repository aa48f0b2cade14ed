"""Holds what like FLITE orders share: their terms, and the tags that reports echo."""

from typing import ClassVar, Final

from exchange.codes import fix, flite_fix
from exchange.codes import ouch42 as reasons
from exchange.codes.common import OrderRejectError
from exchange.codes.fix_values import INVALID_PRICE
from exchange.codes.ouch import at_market
from exchange.core.rulebook import Edition
from exchange.core.terms import Cross, Terms, TimeInForce
from exchange.gateways.fix.orders.order import FixTemplate
from exchange.gateways.fix.orders.reports import byte_format
from exchange.gateways.fix.orders.values import read_firm
from exchange.settings.logins import Firms
from protocols.fix import Fields, codes, tags
from protocols.fix.message import encode

_ECHOED: Final = (tags.TIME_IN_FORCE, tags.DISPLAY_INST, tags.CLIENT_ID)
_SUB_IDS: Final = byte_format(b"50=INET|57=%b|")
BROKER: Final = byte_format(b"76=INET|")


class FliteTemplate(FixTemplate):
    form: ClassVar[str] = "flite-fix"

    def __init__(self, fields: Fields, terms: Terms, firm: str) -> None:
        super().__init__(fields, terms, firm)
        life = flite_fix.read_time_in_force(fix.without_extended_close(fields) or fields)
        self._fill_or_kill = life == flite_fix.FILL_OR_KILL

    def limit_and_terms(self, price: int, shares: int) -> tuple[int, Terms]:
        """Returns the limit and terms.

        An order with a price is a limit order, whatever its OrdType.
        """
        terms = self.terms
        if self._fill_or_kill and terms.minimum_quantity != shares:
            raise OrderRejectError(flite_fix.INVALID_MINIMUM, "59=4 needs tag 110 equal to tag 38")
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
        """Returns the terms of a market order, which is only for a cross."""
        if self.fields.get(tags.ORD_TYPE) == codes.LIMIT or self.terms.peg:
            raise OrderRejectError(INVALID_PRICE, "a limit or midpoint order needs tag 44")
        if not self.terms.cross:
            raise OrderRejectError(reasons.NOT_IN_THIS_CROSS, "a market order needs a cross")
        return at_market(self.terms)


def read_template(fields: Fields, firms: Firms, edition: Edition) -> FliteTemplate:
    """Checks an order's tags and makes its template.

    Raises SessionRejectError or OrderRejectError.
    """
    return FliteTemplate(fields, flite_fix.read_terms(fields, edition), read_firm(fields, firms))


def sub_ids(token: bytes) -> bytes:
    return _SUB_IDS % token[:4]
