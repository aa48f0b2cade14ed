"""Translates the core's events to Execution Reports and Cancel Rejects."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Final

from mypy_extensions import mypyc_attr

from exchange.core import events
from exchange.core.lifecycle.amendments import FROZEN
from exchange.core.reasons import CancelCause, RejectCause
from exchange.event_handlers import Handlers
from exchange.gateways.fix.orders import reports
from exchange.gateways.fix.orders.order import FixOrder
from exchange.gateways.fix.orders.reports import (
    PREVIOUS,
    REASON,
    byte_format,
    no_fill,
    report,
)
from exchange.gateways.fix.session import FixAccountState
from protocols.fix import Fields, codes, tags

_RESTATED: Final = byte_format(b"378=5|")  # the only reason that INET FIX has


@mypyc_attr(allow_interpreted_subclasses=True)
class FixReplies:
    """Writes an account's reports.

    A new order is answered before `submit` returns. A change may wait, so its chain keeps it.
    """

    def __init__(
        self,
        state: FixAccountState,
        reject_codes: Mapping[RejectCause, bytes],
        cancel_codes: Mapping[CancelCause, bytes],
    ) -> None:
        self.request: Fields = {}  # the New Order that is in the core
        self.state = state
        self._reject_codes = reject_codes
        self._cancel_codes = cancel_codes

    @abstractmethod
    def reject_fields(self, order: Fields) -> tuple[bytes, bytes]:
        """Returns the dialect's own fields for the header and the body of this order's reject."""

    @abstractmethod
    def reject_change(
        self,
        request: Fields,
        chain: FixOrder | None,
        reason: bytes | None,
        code: bytes | None = None,
    ) -> None:
        """Send a Cancel Reject. `reason` is a CxlRejReason, and `code` a reject letter."""

    @abstractmethod
    def restated_status(self, chain: FixOrder) -> bytes: ...

    @abstractmethod
    def cancel_details(self, chain: FixOrder, cause: CancelCause) -> bytes:
        """Returns the dialect's own fields for the report that ends the order."""

    def handlers(self) -> Handlers:
        return {
            events.Accepted: self._accepted,
            events.Rejected: self._rejected,
            events.Replaced: self.replaced,
            events.ReplaceRejected: self._replace_rejected,
            events.Executed: self._executed,
            events.ExecutedInCross: self._executed,
            events.ExecutedAway: self._executed,
            events.Broken: self._broken,
            events.Adjusted: self._adjusted,
            events.Canceled: self._canceled,
            events.SelfMatchCanceled: self._canceled,
        }

    def reject(
        self, time: int, order: Fields, code: bytes, order_id: bytes = reports.NO_ORDER_ID
    ) -> None:
        reports.reject(self.state, time, order, code, order_id, self.reject_fields(order))

    def _accepted(self, event: events.Accepted) -> None:
        order, state = event.order, self.state
        chain: FixOrder = order.ticket
        chain.order_id, chain.echo = order.id, chain.template.echo(order.terms)
        state.tokens[chain.token] = chain
        entered = chain.price
        if chain.template.reports_peg:
            chain.price = event.price
        report(state, event.time, chain, codes.NEW, codes.NEW, event.shares, no_fill(state, b""))
        chain.price = entered

    def _rejected(self, event: events.Rejected) -> None:
        code = self._reject_codes[event.cause]
        self.reject(event.time, self.request, code, b"%d" % event.order.id)

    def replaced(self, event: events.Replaced) -> None:
        chain = self.adopt_replacement(event)
        if not event.shares:
            chain.status = codes.FILLED
        status = chain.ord_status(codes.REPLACED if chain.status == codes.NEW else chain.status)
        details = no_fill(self.state, PREVIOUS % event.previous_token)
        report(self.state, event.time, chain, codes.REPLACED, status, event.shares, details)

    def adopt_replacement(self, event: events.Replaced) -> FixOrder:
        chain: FixOrder = event.order.ticket
        change = chain.change(event.token)
        assert change is not None, "a chain keeps each request until it is answered"
        assert change.replacement is not None, "only a Cancel/Replace Request replaces"
        chain.settle(change)
        chain.template, _, chain.price = change.replacement
        chain.side = change.request[tags.SIDE]
        chain.quantity = chain.executed + event.shares  # it may have traded while this waited
        order, asked = event.order, chain.template.terms
        # A later replace may already have added a peg, and so hidden the order.
        applied = order.terms if order.token == event.token or asked.peg else asked
        chain.token, chain.echo = event.token, chain.template.echo(applied)
        return chain

    def _replace_rejected(self, event: events.ReplaceRejected) -> None:
        reason = codes.TOO_LATE if event.reason is FROZEN else None
        self.reject_pending_change(
            event.order.ticket, event.token, reason, self._reject_codes[event.cause]
        )

    def reject_pending_change(
        self, chain: FixOrder, token: bytes, reason: bytes | None, code: bytes | None
    ) -> None:
        if change := chain.change(token):
            chain.settle(change)
            self.reject_change(change.request, chain, reason, code)

    def _executed(self, event: events.Executed) -> None:
        chain: FixOrder = event.order.ticket
        chain.executed += event.shares
        chain.value += event.shares * event.price
        kind = chain.status = codes.PARTIALLY_FILLED if event.leaves else codes.FILLED
        details = reports.fill_details(event)
        status = chain.ord_status(kind) if chain.changes or chain.cancel_pending else kind
        report(self.state, event.time, chain, kind, status, event.leaves, details)

    def _broken(self, event: events.Broken) -> None:
        """Reports a broken trade.

        The shares leave CumQty but do not reopen, so they leave a live order's OrderQty too.
        """
        chain: FixOrder = event.order.ticket
        fill, leaves = event.fill, 0
        chain.executed -= fill.shares
        chain.value -= fill.shares * fill.price
        if not chain.is_finished():
            chain.quantity -= fill.shares
            chain.status = codes.PARTIALLY_FILLED if chain.executed else codes.NEW
            leaves = chain.quantity - chain.executed
        kind = codes.PARTIALLY_FILLED if fill.leaves else codes.FILLED
        details = reports.break_details(reports.next_exec_id(self.state), event)
        report(self.state, event.time, chain, kind, chain.ord_status(chain.status), leaves, details)

    def _adjusted(self, event: events.Adjusted) -> None:
        chain: FixOrder = event.order.ticket
        chain.quantity = chain.executed + event.shares
        if chain.price:
            chain.price = event.price
        self.restate(event.time, chain, _RESTATED)

    def restate(self, time: int, chain: FixOrder, details: bytes) -> None:
        status, leaves = self.restated_status(chain), chain.quantity - chain.executed
        details = no_fill(self.state, details)
        report(self.state, time, chain, codes.RESTATED, status, leaves, details)

    def _canceled(self, event: events.Canceled) -> None:
        chain: FixOrder = event.order.ticket
        if event.leaves:
            chain.quantity -= event.shares
            code = self._cancel_codes[event.cause]
            self.restate(event.time, chain, _RESTATED + REASON % code)
            return
        details = no_fill(self.state, self.cancel_details(chain, event.cause))
        chain.status = codes.CANCELED
        report(self.state, event.time, chain, codes.CANCELED, codes.CANCELED, 0, details)
