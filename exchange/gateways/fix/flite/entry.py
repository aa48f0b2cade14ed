"""Translates FLITE's messages to the core's commands."""

from typing import Final

from exchange.codes import fix, flite_fix
from exchange.codes import ouch42 as reasons
from exchange.codes.common import OrderRejectError
from exchange.codes.fix_values import (
    INVALID_PRICE,
    INVALID_SYMBOL,
    check_choice,
    read_price,
    read_shares,
)
from exchange.codes.flite_fix import REPLACEABLE, TEMPLATE_TAGS, read_minimum
from exchange.core.commands import Cancel, Enter, TradeNow
from exchange.core.order import Order
from exchange.gateways.client_mistakes import NO_TRADE_NOW_INSTRUCTION
from exchange.gateways.fix.flite.template import read_template
from exchange.gateways.fix.orders.entry import FixOrderHandler
from exchange.gateways.fix.orders.order import FixOrder, FixTemplate, Replacement
from exchange.gateways.fix.orders.replies import FixReplies
from exchange.gateways.fix.orders.values import read_text
from exchange.gateways.services import Services
from exchange.settings import PortSettings
from protocols.fix import Fields, SessionRejectError, codes, tags

_EVERY_MESSAGE: Final = (tags.SYMBOL, tags.SIDE)
_ORDER: Final = (tags.CL_ORD_ID, *_EVERY_MESSAGE, tags.ORDER_QTY)
_MIDPOINT_POST_ONLY: Final = b"W"


class FliteFixHandler(FixOrderHandler):
    def __init__(
        self, services: Services, port: PortSettings, login: str, replies: FixReplies
    ) -> None:
        super().__init__(services, port, login, replies, TEMPLATE_TAGS)
        self.messages = {
            codes.NEW_ORDER: (self.enter, (*_ORDER, tags.DISPLAY_INST, tags.CAPACITY)),
            codes.REPLACE_REQUEST: (self._change, (tags.ORIG_CL_ORD_ID, *_ORDER)),
            codes.CANCEL_REQUEST: (self._cancel, (tags.ORIG_CL_ORD_ID, *_EVERY_MESSAGE)),
        }

    def read_token(self, request: Fields) -> bytes:
        kind = request[tags.MSG_TYPE]
        check_choice(request, tags.SIDE, fix.SIDES)
        if kind != codes.NEW_ORDER:
            read_text(request, tags.ORIG_CL_ORD_ID)
        if kind == codes.CANCEL_REQUEST:  # stock engines give it one, which is ignored
            return b""
        token, most = request[tags.CL_ORD_ID], flite_fix.MAX_TOKEN_SIZE
        if len(token) > most or not token.isalnum():
            why = f"must be 1 to {most} letters or digits"
            raise SessionRejectError(codes.VALUE_OUT_OF_RANGE, tags.CL_ORD_ID, why)
        return token

    def new_template(self, fields: Fields) -> FixTemplate:
        return read_template(fields, self.firms, self.services.edition)

    def read_order(self, fields: Fields) -> Enter:
        token, code = fields[tags.CL_ORD_ID], fields[tags.SIDE]
        symbol, shares = read_text(fields, tags.SYMBOL), _read_quantity(fields)
        template, price = self.template(fields), _read_limit(fields)
        limit, terms = template.limit_and_terms(price, shares)
        chain = FixOrder(template, token, symbol, code, shares, price)
        now, account, side = self.sequencer.now, self.account, fix.SIDES[code]
        return Enter(
            now, account, token, symbol.decode(), side, shares, limit, terms, template.firm, chain
        )

    def read_replacement(self, request: Fields, order: Order) -> Replacement:
        chain: FixOrder = order.ticket
        quantity, old = _read_quantity(request), chain.template.fields
        fields = old | {tag: request[tag] for tag in REPLACEABLE if tag in request}
        template = self.template(fields)
        _check_symbol(request, chain)
        if fields[tags.DISPLAY_INST] == _MIDPOINT_POST_ONLY != old[tags.DISPLAY_INST]:
            raise OrderRejectError(reasons.INVALID_DISPLAY, "a replace cannot change 9140 to W")
        kept = 0 if request.get(tags.ORD_TYPE) == codes.MARKET else chain.price
        return Replacement(template, quantity, _read_limit(request) or kept)

    def _change(self, request: Fields) -> None:
        if request.get(tags.EXEC_INST) != flite_fix.TRADE_NOW:
            self.replace(request)
        elif order := self.live_order(request):
            self._trade_now(request, order)

    def _trade_now(self, request: Fields, order: Order) -> None:
        """Requests Trade Now for the order. The only answer is its fills."""
        chain: FixOrder = order.ticket
        try:
            if self.services.edition.one_trade_now:
                raise OrderRejectError(reasons.OTHER, NO_TRADE_NOW_INSTRUCTION)
            _check_unchanged(request, chain)
        except OrderRejectError as error:
            self.reject_invalid_change(request, chain, error)
            return
        self.state.tokens[request[tags.CL_ORD_ID]] = chain
        chain.add_alias(request[tags.CL_ORD_ID])
        self.sequencer.submit(TradeNow(self.sequencer.now, order.id))

    def _cancel(self, request: Fields) -> None:
        """Cancels the order. A needless cancel gets no reply."""
        token = request[tags.ORIG_CL_ORD_ID]
        chain: FixOrder | None = self.state.tokens.get(token)
        if token in self.state.tokens and (chain is None or chain.is_finished()):
            return
        if (order := self.live_order(request)) and not order.ticket.cancel_pending:
            self.sequencer.submit(Cancel(self.sequencer.now, order.id))


def _read_quantity(fields: Fields) -> int:
    try:
        shares = read_shares(tags.ORDER_QTY, fields[tags.ORDER_QTY], reasons.OTHER)
    except OrderRejectError:
        shares = 0
    if not shares:
        why = "must be a whole number of 1 or more"
        raise SessionRejectError(codes.VALUE_OUT_OF_RANGE, tags.ORDER_QTY, why)
    return shares


def _read_limit(fields: Fields) -> int:
    """Returns Price (44), or 0 if it is absent."""
    price = read_price(tags.PRICE, fields.get(tags.PRICE))
    if price <= 0 and tags.PRICE in fields:
        raise OrderRejectError(INVALID_PRICE, "tag 44 must be over 0")
    return price


def _check_symbol(request: Fields, chain: FixOrder) -> None:
    if request[tags.SYMBOL] != chain.symbol:
        raise OrderRejectError(INVALID_SYMBOL, "tag 55 must match the order")


def _check_unchanged(request: Fields, chain: FixOrder) -> None:
    old = chain.template.fields
    new = old | request
    asked = _read_quantity(request), _read_limit(request) or chain.price, read_minimum(new)
    _check_symbol(request, chain)
    if (
        asked != (chain.quantity, chain.price, read_minimum(old))
        or new[tags.DISPLAY_INST] != old[tags.DISPLAY_INST]
        or request[tags.SIDE] != chain.side
    ):
        why = "18=B needs tags 54, 38, 44, 9140 and 110 as they are on the order"
        raise OrderRejectError(reasons.OTHER, why)
