"""Writes the replies that are INET FIX's own. None of them reports a repricing."""

from typing import Final

from exchange.codes import fix
from exchange.codes import fix_reasons as reasons
from exchange.core import events
from exchange.core.reasons import CancelCause
from exchange.event_handlers import Handlers
from exchange.gateways.fix.inet.template import reply_header
from exchange.gateways.fix.orders.order import FixOrder
from exchange.gateways.fix.orders.replies import FixReplies
from exchange.gateways.fix.orders.reports import PREVIOUS, REASON, cancel_reject, no_fill, report
from exchange.gateways.fix.session import FixAccountState
from protocols.fix import Fields, codes, tags
from protocols.fix.message import encode

_USER: Final = CancelCause.USER
_RESPONSE_TO: Final = {codes.CANCEL_REQUEST: b"1", codes.REPLACE_REQUEST: b"2"}
_REFUSAL_ECHOES: Final = (tags.ACCOUNT, tags.GROUP_ID)


class InetReplies(FixReplies):
    def __init__(self, state: FixAccountState) -> None:
        super().__init__(state, reasons.REJECT_CODES, reasons.CANCEL_CODES)

    def handlers(self) -> Handlers:
        return {
            **super().handlers(),
            events.RequestPending: self._pending,
            events.RequestLapsed: self._lapsed,
        }

    def reject_fields(self, order: Fields) -> tuple[bytes, bytes]:
        route = tags.EXEC_BROKER, order.get(tags.EXEC_BROKER, fix.NASDAQ_ONLY)
        return reply_header(order), encode([route, *((t, order.get(t)) for t in _REFUSAL_ECHOES)])

    def reject_change(
        self,
        request: Fields,
        chain: FixOrder | None,
        reason: bytes | None,
        code: bytes | None = None,
    ) -> None:
        token, kind = request[tags.CL_ORD_ID], _RESPONSE_TO[request[tags.MSG_TYPE]]
        own = encode([(tags.CL_ORD_ID, token), (tags.CXL_REJ_RESPONSE_TO, kind)])
        self.state.tokens[token] = None
        body = reply_header(request) + own + cancel_reject(request, chain, reason, code)
        self.state.send(codes.CANCEL_REJECT, body)

    def restated_status(self, chain: FixOrder) -> bytes:
        return codes.NEW

    def cancel_details(self, chain: FixOrder, cause: CancelCause) -> bytes:
        details = PREVIOUS % chain.token + REASON % reasons.CANCEL_CODES[cause]
        if cause is _USER:
            _credit_cancel_request(chain)
        return details

    def _pending(self, event: events.RequestPending) -> None:
        """Reports Pending Cancel once for each request, though one may wait twice.

        A purge waits in silence.
        """
        chain: FixOrder = event.order.ticket
        token, pending = event.request.token, codes.PENDING_CANCEL
        if (change := chain.change(token)) and not change.pending:
            change.pending = True
            details = no_fill(self.state, PREVIOUS % change.request[tags.ORIG_CL_ORD_ID])
            leaves = chain.quantity - chain.executed
            report(self.state, event.time, chain, pending, pending, leaves, details, token)

    def _lapsed(self, event: events.RequestLapsed) -> None:
        chain: FixOrder = event.order.ticket
        if chain.is_finished():
            self.reject_pending_change(chain, event.request.token, codes.TOO_LATE, None)
        else:
            self.reject_pending_change(chain, event.request.token, None, reasons.OTHER)


def _credit_cancel_request(chain: FixOrder) -> None:
    """Settles the Cancel Request that a cancel answers, and takes its ClOrdID.

    The core takes requests in order, so the oldest cancel is the one that it has honored.
    """
    for change in chain.changes:
        if change.replacement is None:
            chain.settle(change)
            chain.token = change.request[tags.CL_ORD_ID]
            return
