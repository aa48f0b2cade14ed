"""Writes the replies that are FLITE's own."""

from typing import Final

from exchange.codes.ouch42 import CANCEL_CODES, REJECT_CODES
from exchange.core import events
from exchange.core.reasons import CancelCause
from exchange.event_handlers import Handlers
from exchange.gateways.fix.flite.template import BROKER, sub_ids
from exchange.gateways.fix.orders.order import FixOrder
from exchange.gateways.fix.orders.replies import FixReplies
from exchange.gateways.fix.orders.reports import (
    PREVIOUS,
    REASON,
    byte_format,
    cancel_reject,
    no_fill,
    report,
)
from exchange.gateways.fix.session import FixAccountState
from protocols.fix import Fields, codes, tags
from protocols.fix.message import encode

_PARTIAL: Final = REASON % b"Partial"
_RESTATED: Final = byte_format(b"378=%b|")
_REFUSAL_ECHOES: Final = (tags.TIME_IN_FORCE, tags.DISPLAY_INST)


class FliteReplies(FixReplies):
    def __init__(self, state: FixAccountState) -> None:
        super().__init__(state, REJECT_CODES, CANCEL_CODES)

    def handlers(self) -> Handlers:
        return {
            **super().handlers(),
            events.Repriced: self._repriced,
            events.RequestPending: self._cancel_pending,
        }

    def reject_fields(self, order: Fields) -> tuple[bytes, bytes]:
        echo = encode((tag, order.get(tag)) for tag in _REFUSAL_ECHOES)
        return sub_ids(order[tags.CL_ORD_ID]), BROKER + echo

    def reject_change(
        self,
        request: Fields,
        chain: FixOrder | None,
        reason: bytes | None,
        code: bytes | None = None,
    ) -> None:
        """Sends a Cancel Reject, which on FLITE has neither ClOrdID nor CxlRejResponseTo."""
        if request[tags.MSG_TYPE] == codes.REPLACE_REQUEST:
            self.state.tokens[request[tags.CL_ORD_ID]] = chain
        self.state.send(codes.CANCEL_REJECT, cancel_reject(request, chain, reason, code))

    def restated_status(self, chain: FixOrder) -> bytes:
        return chain.status

    def cancel_details(self, chain: FixOrder, cause: CancelCause) -> bytes:
        return REASON % CANCEL_CODES[cause]

    def replaced(self, event: events.Replaced) -> None:
        chain: FixOrder = event.order.ticket
        if not event.kept_priority:
            chain.aliases = None
            super().replaced(event)
            return
        side, previous = chain.side, PREVIOUS % event.previous_token
        self.adopt_replacement(event)
        chain.add_alias(event.previous_token)
        if event.shares and chain.side != side:
            self.restate(event.time, chain, previous + _RESTATED % codes.MODIFIED)
            return
        if not event.shares:
            chain.status = codes.CANCELED
        text = _PARTIAL if event.shares else self.cancel_details(chain, CancelCause.USER)
        details = no_fill(self.state, previous + text)
        report(self.state, event.time, chain, codes.CANCELED, chain.status, event.shares, details)

    def _repriced(self, event: events.Repriced) -> None:
        chain: FixOrder = event.order.ticket
        entered, chain.price = chain.price, event.ranked
        self.restate(event.time, chain, _RESTATED % codes.REPRICED)
        chain.price = entered

    def _cancel_pending(self, event: events.RequestPending) -> None:
        """Reports a pending cancel.

        A FLITE order never routes, so only a cancel waits, and only for a cross.
        """
        chain: FixOrder = event.order.ticket
        if not chain.cancel_pending:
            chain.cancel_pending, pending = True, codes.PENDING_CANCEL
            leaves, details = chain.quantity - chain.executed, no_fill(self.state, b"")
            report(self.state, event.time, chain, pending, pending, leaves, details)
