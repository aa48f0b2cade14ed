"""From INET FIX messages to the core's commands."""

from datetime import datetime, time, timedelta
from typing import Final

import structlog

from exchange import eastern
from exchange.core.commands import Cancel, CancelOnDisconnect, Enter, Replace
from exchange.core.order import Order
from exchange.core.policy import Account
from exchange.fix_codes import SHORT_SALES, SIDES
from exchange.gateways.accounts import Firms
from exchange.gateways.fix import purging, reasons, reports
from exchange.gateways.fix.reasons import OrderRejectError
from exchange.gateways.fix.replacing import read_replacement
from exchange.gateways.fix.replies import Replies
from exchange.gateways.fix.ticket import TICKET_TAGS, Chain, Change, Replacement, Ticket
from exchange.gateways.fix.values import look_up, read_price, read_shares, read_text
from exchange.gateways.fix_session import AccountState, FixSessionGateway
from exchange.sequencer import Sequencer
from exchange.settings import PortSettings
from protocols.fix import DisconnectError, Fields, SessionRejectError, codes, tags
from protocols.fix.message import quoted, require

log = structlog.get_logger()

_TICKETS_KEPT: Final = 1024
_MAX_TEXT_SIZE: Final = 128
_EVERY_ORDER: Final = (tags.CL_ORD_ID, tags.SYMBOL, tags.SIDE, tags.ORDER_QTY)
_NEW_ORDER: Final = (*_EVERY_ORDER, tags.HANDL_INST, tags.ORD_TYPE)


class FixEntry:
    """One account on one port. Resending is safe: a used ClOrdID gets no reply."""

    def __init__(
        self, sequencer: Sequencer, port: PortSettings, login: str, replies: Replies
    ) -> None:
        self.state = replies.state
        self._sequencer = sequencer
        self._port = port
        self._account = Account(login, port.name, port.policy())
        self._firms = Firms(port, login)
        self._log = log.bind(port=port.name, account=login)
        self._replies = replies
        self._tickets: dict[tuple[bytes | None, ...], Ticket] = {}  # by the values that decide them
        self._messages = {
            codes.NEW_ORDER: (self._enter, _NEW_ORDER),
            codes.CANCEL_REQUEST: (self._cancel, (*_EVERY_ORDER, tags.ORIG_CL_ORD_ID)),
            codes.REPLACE_REQUEST: (self._replace, (*_NEW_ORDER, tags.ORIG_CL_ORD_ID)),
            codes.PURGE_REQUEST: (self._purge, purging.REQUIRED),
        }
        sequencer.subscribe(self._account, self._replies.handlers())

    def receive(self, fields: Fields) -> None:
        kind = fields[tags.MSG_TYPE]
        if kind not in self._messages:
            why = f"MsgType (35) {quoted(kind)} is not supported"
            raise SessionRejectError(codes.INVALID_MSG_TYPE, None, why)
        handle, required = self._messages[kind]
        require(fields, required)
        if tags.SENDER_SUB_ID in fields:
            read_text(fields, tags.SENDER_SUB_ID)
        if kind == codes.NEW_ORDER and len(fields.get(tags.TEXT, b"")) > _MAX_TEXT_SIZE:
            raise DisconnectError(f"Text (58) is longer than {_MAX_TEXT_SIZE} bytes")
        if (token := read_text(fields, tags.CL_ORD_ID)) in self.state.tokens:
            self._log.info("ignored a used ClOrdID", token=token.decode())
        else:
            handle(fields)

    def leave(self) -> None:
        if self._port.cancel_on_disconnect:
            self._sequencer.submit(CancelOnDisconnect(self._sequencer.now, self._account))

    def _enter(self, fields: Fields) -> None:
        try:
            command = self._read_order(fields)
        except OrderRejectError as error:
            self._log.info("order rejected", token=fields[tags.CL_ORD_ID].decode(), why=str(error))
            reports.reject(self.state, self._sequencer.now, fields, error.code)
        else:
            self._replies.request = fields
            self._sequencer.submit(command)

    def _read_order(self, fields: Fields) -> Enter:
        token, code, now = fields[tags.CL_ORD_ID], fields[tags.SIDE], self._sequencer.now
        symbol = read_text(fields, tags.SYMBOL)
        shares = read_shares(tags.ORDER_QTY, fields[tags.ORDER_QTY])
        price = read_price(tags.PRICE, fields.get(tags.PRICE))
        ticket = self._ticket(fields)
        side = look_up(tags.SIDE, code, SIDES, reasons.INVALID_SIDE)
        limit, terms = ticket.limit_and_terms(price, shares)
        if code in SHORT_SALES and fields.get(tags.LOCATE_REQD) != b"N":
            raise OrderRejectError(reasons.NO_LOCATE, "a short sale needs 114=N")
        if ticket.firm in self.state.blocked_firms:
            raise OrderRejectError(reasons.INVALID_FIRM, f"{ticket.firm} has disabled its entry")
        if terms.expire_time and terms.expire_time >= _next_midnight(now):
            raise OrderRejectError(reasons.OTHER, "tag 126 is after the exchange's trading day")
        chain = Chain(ticket, token, symbol, code, shares, price)
        account, firm = self._account, ticket.firm
        return Enter(now, account, token, symbol.decode(), side, shares, limit, terms, firm, chain)

    def _ticket(self, fields: Fields) -> Ticket:
        key = tuple(map(fields.get, TICKET_TAGS))
        ticket = self._tickets.get(key)
        if ticket is None:
            if len(self._tickets) >= _TICKETS_KEPT:
                self._tickets.clear()
            ticket = self._tickets[key] = Ticket(fields, self._firms)
        return ticket

    def _cancel(self, fields: Fields) -> None:
        if order := self._live_order(fields):
            token = self._await_answer(order.ticket, fields, None)
            self._sequencer.submit(Cancel(self._sequencer.now, order.id, 0, token))

    def _replace(self, fields: Fields) -> None:
        if (order := self._live_order(fields)) is None:
            return
        token, chain = fields[tags.CL_ORD_ID], order.ticket
        try:
            replacement = read_replacement(fields, chain, order.terms, self._ticket)
            ticket, quantity, price = replacement
            limit, terms = ticket.limit_and_terms(price, quantity)
        except OrderRejectError as error:
            self._log.info("replace rejected", token=token.decode(), why=str(error))
            reports.reject_change(self.state, fields, chain, None, error.code)
            return
        if terms.cross and not order.terms.cross:  # it has been through its cross
            terms = terms._replace(cross=None)
        self._await_answer(chain, fields, replacement)
        # The core still counts decremented and broken shares, which have left the OrderQty.
        spent = order.executed + order.decremented
        now, shares = self._sequencer.now, quantity - chain.executed + spent
        self._sequencer.submit(
            Replace(now, order.id, token, order.side, shares, limit, terms, chain, True)
        )

    def _await_answer(self, chain: Chain, request: Fields, new: Replacement | None) -> bytes:
        token = request[tags.CL_ORD_ID]
        chain.changes += (Change(request, new),)
        self.state.tokens[token] = chain
        return token

    def _live_order(self, request: Fields) -> Order | None:
        """The order that a cancel or replace names. If there is none, the request is rejected."""
        token = read_text(request, tags.ORIG_CL_ORD_ID)
        chain: Chain | None = self.state.tokens.get(token)
        order = self._sequencer.engine.orders.get(chain.order_id) if chain else None
        if chain and order and chain.answers_to(token):
            return order
        reason = codes.TOO_LATE if chain and not order else codes.UNKNOWN_ORDER
        reports.reject_change(self.state, request, chain, reason)
        return None

    def _purge(self, fields: Fields) -> None:
        purging.purge(fields, self.state, self._firms, self._sequencer)


class FixGateway(FixSessionGateway):
    def __init__(self, sequencer: Sequencer) -> None:
        super().__init__(sequencer)
        self._replies: dict[AccountState, Replies] = {}

    def open_application(self, port: PortSettings, login: str, state: AccountState) -> FixEntry:
        # Mirror ports share their replies, since one may change an order that another entered.
        replies = self._replies.setdefault(state, Replies(state))
        return FixEntry(self.sequencer, port, login, replies)

    def outlasts_day(self, token: bytes, record: Chain | None) -> bool:
        if record is None or record.order_id not in self.sequencer.engine.orders:
            return False
        return token == record.token or record.change(token) is not None


def _next_midnight(now: int) -> int:
    tomorrow = eastern.to_datetime(now).date() + timedelta(days=1)
    return eastern.from_datetime(datetime.combine(tomorrow, time()))
