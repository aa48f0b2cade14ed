"""Translates INET FIX messages to the core's commands."""

from datetime import datetime, time, timedelta
from typing import Final

from exchange.codes import fix_reasons as reasons
from exchange.codes.common import OrderRejectError, look_up
from exchange.codes.fix import SHORT_SALES, SIDES
from exchange.codes.fix_values import INVALID_FIRM, read_price, read_shares
from exchange.core.commands import Cancel, Enter
from exchange.core.order import Order
from exchange.gateways.fix.inet import purging
from exchange.gateways.fix.inet.replacing import read_replacement
from exchange.gateways.fix.inet.template import TEMPLATE_TAGS, read_template
from exchange.gateways.fix.orders.entry import FixOrderHandler
from exchange.gateways.fix.orders.order import FixOrder, FixTemplate, Replacement
from exchange.gateways.fix.orders.replies import FixReplies
from exchange.gateways.fix.orders.values import read_text
from exchange.gateways.services import Services
from exchange.settings import PortSettings
from exchange.timekeeping import eastern
from protocols.fix import DisconnectError, Fields, codes, tags
from protocols.memo import Memo

_MAX_TEXT_SIZE: Final = 128
_EVERY_ORDER: Final = (tags.CL_ORD_ID, tags.SYMBOL, tags.SIDE, tags.ORDER_QTY)
_NEW_ORDER: Final = (*_EVERY_ORDER, tags.HANDL_INST, tags.ORD_TYPE)
_SHARES: Final = Memo[bytes, int](
    lambda it: read_shares(tags.ORDER_QTY, it, reasons.INVALID_QUANTITY)
)
_PRICES: Final = Memo[bytes | None, int](lambda it: read_price(tags.PRICE, it))


class InetHandler(FixOrderHandler):
    def __init__(
        self, services: Services, port: PortSettings, login: str, replies: FixReplies
    ) -> None:
        super().__init__(services, port, login, replies, TEMPLATE_TAGS)
        self.messages = {
            codes.NEW_ORDER: (self.enter, _NEW_ORDER),
            codes.CANCEL_REQUEST: (self._cancel, (*_EVERY_ORDER, tags.ORIG_CL_ORD_ID)),
            codes.REPLACE_REQUEST: (self.replace, (*_NEW_ORDER, tags.ORIG_CL_ORD_ID)),
            codes.PURGE_REQUEST: (self._purge, purging.REQUIRED),
        }

    def read_token(self, request: Fields) -> bytes:
        kind = request[tags.MSG_TYPE]
        if tags.SENDER_SUB_ID in request:
            read_text(request, tags.SENDER_SUB_ID)
        if kind in (codes.CANCEL_REQUEST, codes.REPLACE_REQUEST):
            read_text(request, tags.ORIG_CL_ORD_ID)
        if kind == codes.NEW_ORDER and len(request.get(tags.TEXT, b"")) > _MAX_TEXT_SIZE:
            raise DisconnectError(f"Text (58) is longer than {_MAX_TEXT_SIZE} bytes")
        return read_text(request, tags.CL_ORD_ID)

    def new_template(self, fields: Fields) -> FixTemplate:
        return read_template(fields, self.firms, self.services.edition)

    def read_order(self, fields: Fields) -> Enter:
        token, code, now = fields[tags.CL_ORD_ID], fields[tags.SIDE], self.sequencer.now
        symbol = read_text(fields, tags.SYMBOL)
        shares = _SHARES[fields[tags.ORDER_QTY]]
        price = _PRICES[fields.get(tags.PRICE)]
        template = self.template(fields)
        side = look_up(SIDES, code, tags.SIDE, reasons.INVALID_SIDE)
        limit, terms = template.limit_and_terms(price, shares)
        if code in SHORT_SALES and fields.get(tags.LOCATE_REQD) != b"N":
            raise OrderRejectError(reasons.NO_LOCATE, "a short sale needs 114=N")
        if template.firm in self.state.blocked_firms:
            raise OrderRejectError(INVALID_FIRM, f"{template.firm} has disabled its entry")
        if terms.expire_time and terms.expire_time >= _next_midnight(now):
            raise OrderRejectError(reasons.OTHER, "tag 126 is after the exchange's trading day")
        chain = FixOrder(template, token, symbol, code, shares, price)
        account, firm = self.account, template.firm
        return Enter(now, account, token, symbol.decode(), side, shares, limit, terms, firm, chain)

    def read_replacement(self, request: Fields, order: Order) -> Replacement:
        return read_replacement(request, order.ticket, order.terms, self.template)

    def _cancel(self, fields: Fields) -> None:
        if order := self.live_order(fields):
            token = self.await_answer(order.ticket, fields, None)
            self.sequencer.submit(Cancel(self.sequencer.now, order.id, 0, token))

    def _purge(self, fields: Fields) -> None:
        purging.purge(fields, self.state, self.firms, self.sequencer)


def _next_midnight(now: int) -> int:
    tomorrow = eastern.to_datetime(now).date() + timedelta(days=1)
    return eastern.from_datetime(datetime.combine(tomorrow, time()))
