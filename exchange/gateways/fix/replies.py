"""Execution Reports and Cancel Rejects. None of them reports a repricing."""

from typing import Final, NamedTuple

from exchange import fix_codes
from exchange.core import events
from exchange.core.causes import CancelCause
from exchange.gateways.fix.reasons import CANCEL_CODES, REJECT_CODES
from exchange.gateways.fix.ticket import Chain, Ticket, reply_header
from exchange.gateways.fix.values import write_average, write_price
from exchange.gateways.fix_session import AccountState
from exchange.letters import LIQUIDITY_CODES
from exchange.sequencer import Handlers
from protocols.fix import Fields, codes, tags
from protocols.fix.message import encode
from protocols.fix.timestamps import format_timestamp

_USER: Final = CancelCause.USER
_NO_ORDER_ID: Final = b"Unknown"
_RESPONSE_TO: Final = {codes.CANCEL_REQUEST: b"1", codes.REPLACE_REQUEST: b"2"}


def _template(text: bytes) -> bytes:
    return text.replace(b"|", b"\x01")


_REPORT: Final = _template(
    b"%b37=%d|11=%b|20=0|150=%b|39=%b|55=%b|54=%b|38=%d|%b%b%b151=%d|14=%d|6=%b|60=%b|"
)
_REFUSAL: Final = _template(b"%b37=%b|20=0|150=8|39=8|%b%b151=0|14=0|6=0|60=%b|")
_FILL: Final = _template(b"17=%d|32=%d|31=%b|9882=%b|")
_NO_FILL: Final = _template(b"17=N%d|32=0|31=0|%b")
_PRICE: Final = _template(b"44=%b|")
_REASON: Final = _template(b"58=%b|")
_PREVIOUS: Final = _template(b"41=%b|")
_CANCELED: Final = _PREVIOUS + _REASON
_RESTATED: Final = _template(b"378=5|") + _REASON
_REFUSAL_ECHOES: Final = (
    tags.CL_ORD_ID,
    tags.SYMBOL,
    tags.SIDE,
    tags.ORDER_QTY,
    tags.PRICE,
    tags.ACCOUNT,
    tags.CLIENT_ID,
    tags.GROUP_ID,
)


class Replacement(NamedTuple):
    ticket: Ticket
    quantity: int
    price: int


class Replies:
    """The core answers before `submit` returns, so the request in hand is the one it answers."""

    def __init__(self, state: AccountState) -> None:
        self.request: Fields = {}  # the last D, F or G to go to the core
        self.replacement: Replacement  # if that was a G
        self.canceling: Chain | None = None  # while an F is in the core
        self.state = state

    def handlers(self) -> Handlers:
        return {
            events.Accepted: self._accepted,
            events.Rejected: self._rejected,
            events.Replaced: self._replaced,
            events.ReplaceRejected: self._replace_rejected,
            events.Executed: self._executed,
            events.Canceled: self._canceled,
            events.SelfMatchCanceled: self._canceled,
        }

    def reject(self, time: int, order: Fields, code: bytes, order_id: bytes = _NO_ORDER_ID) -> None:
        route = tags.EXEC_BROKER, order.get(tags.EXEC_BROKER, fix_codes.NASDAQ_ONLY)
        echo = encode([route, *((tag, order.get(tag)) for tag in _REFUSAL_ECHOES)])
        state, details = self.state, self._no_fill(_REASON % code)
        stamp = format_timestamp(time, state.begin_string)
        state.tokens[order[tags.CL_ORD_ID]] = None
        body = _REFUSAL % (reply_header(order), order_id, echo, details, stamp)
        state.send(codes.EXECUTION_REPORT, body)

    def reject_change(
        self, request: Fields, chain: Chain | None, reason: bytes | None, code: bytes | None = None
    ) -> None:
        """`reason` is a CxlRejReason, and `code` a reject letter."""
        fields = (
            (tags.ORDER_ID, b"%d" % chain.order_id if chain else _NO_ORDER_ID),
            (tags.CL_ORD_ID, request[tags.CL_ORD_ID]),
            (tags.ORIG_CL_ORD_ID, request[tags.ORIG_CL_ORD_ID]),
            (tags.ORD_STATUS, chain.status if chain else codes.REJECTED),
            (tags.CLIENT_ID, chain.ticket.fields.get(tags.CLIENT_ID) if chain else None),
            (tags.CXL_REJ_REASON, reason),
            (tags.CXL_REJ_RESPONSE_TO, _RESPONSE_TO[request[tags.MSG_TYPE]]),
            (tags.TEXT, code),
        )
        self.state.tokens[request[tags.CL_ORD_ID]] = None
        self.state.send(codes.CANCEL_REJECT, reply_header(request) + encode(fields))

    def _accepted(self, event: events.Accepted) -> None:
        order = event.order
        chain: Chain = order.ticket
        chain.order_id, chain.echo = order.id, chain.ticket.echo(order.terms)
        self.state.tokens[chain.token] = chain
        entered = chain.price
        if chain.ticket.reports_peg:
            chain.price = event.price
        self._report(event.time, chain, codes.NEW, codes.NEW, event.shares, self._no_fill(b""))
        chain.price = entered

    def _rejected(self, event: events.Rejected) -> None:
        code = REJECT_CODES[event.reason.cause]
        self.reject(event.time, self.request, code, b"%d" % event.order.id)

    def _replaced(self, event: events.Replaced) -> None:
        chain: Chain = event.order.ticket
        chain.ticket, chain.quantity, chain.price = self.replacement
        chain.token, chain.echo = event.token, chain.ticket.echo(event.order.terms)
        self.state.tokens[chain.token] = chain
        status = codes.PARTIALLY_FILLED if chain.executed else codes.REPLACED
        details = self._no_fill(_PREVIOUS % event.previous_token)
        self._report(event.time, chain, codes.REPLACED, status, event.shares, details)

    def _replace_rejected(self, event: events.ReplaceRejected) -> None:
        self.reject_change(self.request, event.order.ticket, None, REJECT_CODES[event.reason.cause])

    def _executed(self, event: events.Executed) -> None:
        chain: Chain = event.order.ticket
        chain.executed += event.shares
        chain.value += event.shares * event.price
        status = chain.status = codes.PARTIALLY_FILLED if event.leaves else codes.FILLED
        flag = LIQUIDITY_CODES[event.liquidity]
        details = _FILL % (event.match_number, event.shares, write_price(event.price), flag)
        self._report(event.time, chain, status, status, event.leaves, details)

    def _canceled(self, event: events.Canceled) -> None:
        chain: Chain = event.order.ticket
        code = CANCEL_CODES[event.reason.cause]
        if event.leaves:
            chain.quantity -= event.shares
            details = self._no_fill(_RESTATED % code)
            self._report(event.time, chain, codes.RESTATED, codes.NEW, event.leaves, details)
            return
        details = self._no_fill(_CANCELED % (chain.token, code))
        if chain is self.canceling and event.reason.cause is _USER:
            chain.token = self.request[tags.CL_ORD_ID]
            self.state.tokens[chain.token] = chain
        chain.status = codes.CANCELED
        self._report(event.time, chain, codes.CANCELED, codes.CANCELED, 0, details)

    def _no_fill(self, details: bytes) -> bytes:
        self.state.last_exec_id += 1
        return _NO_FILL % (self.state.last_exec_id, details)

    def _report(
        self, time: int, chain: Chain, exec_type: bytes, status: bytes, leaves: int, details: bytes
    ) -> None:
        state, executed = self.state, chain.executed
        fields = (
            chain.ticket.header,
            chain.order_id,
            chain.token,
            exec_type,
            status,
            chain.symbol,
            chain.side,
            chain.quantity,
            _PRICE % write_price(chain.price) if chain.price else b"",
            chain.echo,
            details,
            leaves,
            executed,
            write_average(chain.value, executed) if executed else b"0",
            format_timestamp(time, state.begin_string),
        )
        state.send(codes.EXECUTION_REPORT, _REPORT % fields)
