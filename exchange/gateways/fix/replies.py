"""From the core's events to INET FIX's replies. None of them reports a repricing."""

from typing import Final

from exchange import eastern, fix_codes
from exchange.core import events
from exchange.core.amendments import FROZEN
from exchange.core.causes import CancelCause
from exchange.gateways.fix import reasons, reports
from exchange.gateways.fix.reasons import CANCEL_CODES, REJECT_CODES
from exchange.gateways.fix.reports import REASON, no_fill, report, template
from exchange.gateways.fix.ticket import Chain
from exchange.gateways.fix.values import write_price
from exchange.gateways.fix_session import AccountState
from exchange.letters import BREAK_CODES, LIQUIDITY_CODES
from exchange.sequencer import Handlers
from protocols.fix import Fields, codes, tags

_USER: Final = CancelCause.USER
_FILL: Final = template(b"20=0|17=%d|32=%d|31=%b|9882=%b|%b")
_BREAK: Final = template(b"20=1|17=%b|19=%d|32=%d|31=%b|9882=%b|%b58=%b|")
_CONTRA_BROKER: Final = template(b"382=1|375=%b|")
_TRADE_DATE: Final = template(b"75=%04d%02d%02d|")
_PREVIOUS: Final = template(b"41=%b|")
_CANCELED: Final = _PREVIOUS + REASON
_RESTATED: Final = template(b"378=5|")  # the only reason that Nasdaq has


class Replies:
    """A new order is answered before `submit` returns. A change may wait, so its chain keeps it."""

    def __init__(self, state: AccountState) -> None:
        self.request: Fields = {}  # the New Order that is in the core
        self.state = state

    def handlers(self) -> Handlers:
        return {
            events.Accepted: self._accepted,
            events.Rejected: self._rejected,
            events.Replaced: self._replaced,
            events.ReplaceRejected: self._replace_rejected,
            events.RequestPending: self._pending,
            events.RequestLapsed: self._lapsed,
            events.Executed: self._executed,
            events.ExecutedInCross: self._executed,
            events.ExecutedAway: self._executed_away,
            events.Broken: self._broken,
            events.Adjusted: self._adjusted,
            events.Canceled: self._canceled,
            events.SelfMatchCanceled: self._canceled,
        }

    def _accepted(self, event: events.Accepted) -> None:
        order, state = event.order, self.state
        chain: Chain = order.ticket
        chain.order_id, chain.echo = order.id, chain.ticket.echo(order.terms)
        state.tokens[chain.token] = chain
        entered = chain.price
        if chain.ticket.reports_peg:
            chain.price = event.price
        report(state, event.time, chain, codes.NEW, codes.NEW, event.shares, no_fill(state, b""))
        chain.price = entered

    def _rejected(self, event: events.Rejected) -> None:
        code = REJECT_CODES[event.cause]
        reports.reject(self.state, event.time, self.request, code, b"%d" % event.order.id)

    def _replaced(self, event: events.Replaced) -> None:
        chain: Chain = event.order.ticket
        change = chain.change(event.token)
        assert change is not None, "a chain keeps each request until it is answered"
        assert change.replacement is not None, "only a Cancel/Replace Request replaces"
        chain.settle(change)
        chain.ticket, _, chain.price = change.replacement
        chain.quantity = chain.executed + event.shares  # it may have traded while this waited
        order, asked = event.order, chain.ticket.terms
        # A later replace may already have added a peg, and so hidden the order.
        applied = order.terms if order.token == event.token or asked.peg else asked
        chain.token, chain.echo = event.token, chain.ticket.echo(applied)
        if not event.shares:
            chain.status = codes.FILLED
        status = chain.ord_status(codes.REPLACED if chain.status == codes.NEW else chain.status)
        details = no_fill(self.state, _PREVIOUS % event.previous_token)
        report(self.state, event.time, chain, codes.REPLACED, status, event.shares, details)

    def _replace_rejected(self, event: events.ReplaceRejected) -> None:
        reason = codes.TOO_LATE if event.reason is FROZEN else None
        self._refuse(event.order.ticket, event.token, reason, REJECT_CODES[event.cause])

    def _pending(self, event: events.RequestPending) -> None:
        """Once for each request, though one may wait twice. A purge waits in silence."""
        chain: Chain = event.order.ticket
        token, pending = event.request.token, codes.PENDING_CANCEL
        if (change := chain.change(token)) and not change.pending:
            change.pending = True
            details = no_fill(self.state, _PREVIOUS % change.request[tags.ORIG_CL_ORD_ID])
            leaves = chain.quantity - chain.executed
            report(self.state, event.time, chain, pending, pending, leaves, details, token)

    def _lapsed(self, event: events.RequestLapsed) -> None:
        chain: Chain = event.order.ticket
        if chain.is_finished():
            self._refuse(chain, event.request.token, codes.TOO_LATE, None)
        else:
            self._refuse(chain, event.request.token, None, reasons.OTHER)

    def _refuse(self, chain: Chain, token: bytes, reason: bytes | None, code: bytes | None) -> None:
        if change := chain.change(token):
            chain.settle(change)
            reports.reject_change(self.state, change.request, chain, reason, code)

    def _executed(self, event: events.Executed, contra_broker: bytes = b"") -> None:
        chain: Chain = event.order.ticket
        chain.executed += event.shares
        chain.value += event.shares * event.price
        kind = chain.status = codes.PARTIALLY_FILLED if event.leaves else codes.FILLED
        price, flag = write_price(event.price), LIQUIDITY_CODES[event.liquidity]
        details = _FILL % (event.match_number, event.shares, price, flag, contra_broker)
        status = chain.ord_status(kind) if chain.changes else kind
        report(self.state, event.time, chain, kind, status, event.leaves, details)

    def _executed_away(self, event: events.ExecutedAway) -> None:
        self._executed(event, _contra_broker(event))

    def _broken(self, event: events.Broken) -> None:
        """The shares leave CumQty but do not reopen, so they leave a live order's OrderQty too."""
        chain: Chain = event.order.ticket
        fill, leaves = event.fill, 0
        chain.executed -= fill.shares
        chain.value -= fill.shares * fill.price
        if not chain.is_finished():
            chain.quantity -= fill.shares
            chain.status = codes.PARTIALLY_FILLED if chain.executed else codes.NEW
            leaves = chain.quantity - chain.executed
        kind = codes.PARTIALLY_FILLED if fill.leaves else codes.FILLED
        details = _break_details(reports.next_exec_id(self.state), event)
        report(self.state, event.time, chain, kind, chain.ord_status(chain.status), leaves, details)

    def _adjusted(self, event: events.Adjusted) -> None:
        chain: Chain = event.order.ticket
        chain.quantity = chain.executed + event.shares
        if chain.price:
            chain.price = event.price
        details = no_fill(self.state, _RESTATED)
        report(self.state, event.time, chain, codes.RESTATED, codes.NEW, event.shares, details)

    def _canceled(self, event: events.Canceled) -> None:
        chain: Chain = event.order.ticket
        state, code = self.state, CANCEL_CODES[event.cause]
        if event.leaves:
            chain.quantity -= event.shares
            details = no_fill(state, _RESTATED + REASON % code)
            report(state, event.time, chain, codes.RESTATED, codes.NEW, event.leaves, details)
            return
        details = no_fill(state, _CANCELED % (chain.token, code))
        if event.cause is _USER:
            _credit_cancel_request(chain)
        chain.status = codes.CANCELED
        report(state, event.time, chain, codes.CANCELED, codes.CANCELED, 0, details)


def _credit_cancel_request(chain: Chain) -> None:
    """The core takes requests in order, so the oldest cancel is the one that it has honored."""
    for change in chain.changes:
        if change.replacement is None:
            chain.settle(change)
            chain.token = change.request[tags.CL_ORD_ID]
            return


def _contra_broker(fill: events.ExecutedAway) -> bytes:
    venue = fill.venue
    return _CONTRA_BROKER % (venue.mic.encode() if venue.protected else fix_codes.UNPROTECTED_VENUE)


def _break_details(exec_id: bytes, event: events.Broken) -> bytes:
    fill = event.fill
    extras = _contra_broker(fill) if isinstance(fill, events.ExecutedAway) else b""
    traded = eastern.to_datetime(fill.time).date()
    if traded != eastern.to_datetime(event.time).date():
        extras += _TRADE_DATE % (traded.year, traded.month, traded.day)
    trade = fill.shares, write_price(fill.price), LIQUIDITY_CODES[fill.liquidity]
    return _BREAK % (exec_id, fill.match_number, *trade, extras, BREAK_CODES[event.cause])
