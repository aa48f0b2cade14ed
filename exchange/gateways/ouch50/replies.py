"""Translates the core's events to OUCH 5.0 messages."""

from typing import Final

from exchange.codes.common import BREAK_CODES
from exchange.codes.ouch import AIQ_WITHOUT_DETAILS, aiq_strategy, updated_display
from exchange.codes.ouch50 import SIDE_CODES
from exchange.codes.ouch50_reasons import CANCEL_CODES, liquidity_code, reject_code
from exchange.core import events
from exchange.core.terms import OrderType, TimeInForce
from exchange.event_handlers import Handlers
from exchange.gateways.ouch50.order import Ouch50Order, key_of
from exchange.gateways.soup import SoupAccountState
from exchange.gateways.soup.symbols import write_symbol
from exchange.settings import PortSettings
from exchange.timekeeping.eastern import since_midnight_ns
from protocols import ouch50
from protocols.layout import Layout, Values
from protocols.ouch50_codes import Reject
from protocols.ouch50_options import Appended

_IOC: Final = TimeInForce.IOC
_NON_DISPLAYED: Final = OrderType.NON_DISPLAYED
_ACCEPTED: Final = ouch50.ACCEPTED.struct.pack
_EXECUTED: Final = ouch50.EXECUTED.struct.pack
_CANCELED: Final = ouch50.CANCELED.struct.pack
_NUMBER_AT: Final = ouch50.ACCEPTED.span("user_ref_num").start


class Ouch50Replies:
    """Writes to an account's stream, and keeps its tokens in step with what it has been told."""

    def __init__(self, port: PortSettings, state: SoupAccountState) -> None:
        self._port = port
        self._state = state
        self._stream = state.stream
        self._tokens = state.tokens

    def handlers(self) -> Handlers:
        return {
            events.Accepted: self._accepted,
            events.Rejected: self._rejected,
            events.Replaced: self._replaced,
            events.Executed: self._executed,
            events.ExecutedInCross: self._executed,
            events.Broken: self._broken,
            events.Canceled: self._canceled,
            events.RequestPending: self._cancel_pending,
            events.CancelRefused: self._cancel_rejected,
            events.SelfMatchCanceled: self._aiq_canceled,
            events.Modified: self._modified,
            events.Repriced: self._repriced,
            events.Replenished: self._replenished,
        }

    def send(self, layout: Layout, time: int, tail: bytes, *fields: object) -> None:
        """Writes a message to the stream.

        `tail` is the appendage, for a message that may go without one.
        """
        head = layout.struct.pack(layout.letter.encode(), since_midnight_ns(time), *fields)
        self._stream.append(head + tail)

    def reject(self, time: int, number: int, channel: bytes, code: Reject, label: bytes) -> None:
        self._state.last_numbers[channel] = number
        self.send(ouch50.REJECTED, time, channel, number, code, label)

    def _accepted(self, event: events.Accepted) -> None:
        self._stream.append(self._as_accepted(event, ouch50.ACCEPTED))

    def _replaced(self, event: events.Replaced) -> None:
        """Writes Replaced, which is Accepted with the original number before the new one."""
        ticket: Ouch50Order = event.order.ticket
        del self._tokens[key_of(ticket.original, ticket.channel)]
        message, original = self._as_accepted(event, ouch50.REPLACED), key_of(ticket.original, b"")
        self._stream.append(b"U" + message[1:_NUMBER_AT] + original + message[_NUMBER_AT:])

    def _as_accepted(self, event: events.Accepted, layout: Appended) -> bytes:
        order = event.order
        ticket: Ouch50Order = order.ticket
        template, terms = ticket.template, order.terms
        self._state.last_numbers[ticket.channel] = ticket.number
        if not event.dead:
            self._tokens[ticket.key] = order.id
        head = _ACCEPTED(
            b"A",
            since_midnight_ns(event.time),
            ticket.number,
            SIDE_CODES[order.side],
            event.shares,
            write_symbol(order.symbol),
            event.price or ticket.price,
            b"3" if terms.time_in_force is _IOC else template.time_in_force,
            b"Z"
            if event.slid
            else b"N"
            if terms.order_type is _NON_DISPLAYED
            else template.display,
            event.reference,
            template.capacity,
            template.sweep,
            template.cross_type,
            b"D" if event.dead else b"L",
            ticket.cl_ord_id,
            0,
        )
        return head[:-2] + (
            template.as_applied(terms, layout) if template.sized else template.appendage
        )

    def _rejected(self, event: events.Rejected) -> None:
        ticket: Ouch50Order = event.order.ticket
        self.reject(event.time, ticket.number, ticket.channel, reject_code(event), ticket.cl_ord_id)

    def _executed(self, event: events.Executed) -> None:
        ticket: Ouch50Order = event.order.ticket
        message = _EXECUTED(
            b"E",
            since_midnight_ns(event.time),
            ticket.number,
            event.shares,
            event.price,
            liquidity_code(event.liquidity, ticket.template.retail),
            event.match_number,
            0,
        )
        self._stream.append(message[:-2] + ticket.channel if ticket.channel else message)

    def _broken(self, event: events.Broken) -> None:
        ticket: Ouch50Order = event.order.ticket
        match_number = event.fill.match_number
        number, cl_ord_id = ticket.at_match(match_number)
        fields = number, match_number, BREAK_CODES[event.cause], cl_ord_id
        self.send(ouch50.BROKEN_TRADE, event.time, ticket.channel, *fields)

    def _canceled(self, event: events.Canceled) -> None:
        ticket: Ouch50Order = event.order.ticket
        if ticket.key in self._tokens:  # nothing follows Order State D
            time, code = since_midnight_ns(event.time), CANCEL_CODES[event.cause]
            self._stream.append(
                _CANCELED(b"C", time, ticket.number, event.shares, code) + ticket.channel
            )

    def _cancel_pending(self, event: events.RequestPending) -> None:
        self._tell_once(ouch50.CANCEL_PENDING, event)

    def _cancel_rejected(self, event: events.CancelRefused) -> None:
        self._tell_once(ouch50.CANCEL_REJECT, event)

    def _aiq_canceled(self, event: events.SelfMatchCanceled) -> None:
        strategy = event.order.ticket.template.values.get("aiq_strategy", "*")
        details = (
            self._port.self_match_details
            if strategy in ("*", "N")
            else strategy not in AIQ_WITHOUT_DETAILS
        )
        if not details:
            self._canceled(event)
            return
        flag = liquidity_code(event.liquidity, event.order.ticket.template.retail)
        prevented = event.prevented_shares, event.price, flag
        fields = event.shares, b"Q", *prevented, aiq_strategy(event)
        self._tell(ouch50.AIQ_CANCELED, event, *fields)

    def _modified(self, event: events.Modified) -> None:
        self._tell(ouch50.ORDER_MODIFIED, event, SIDE_CODES[event.side], event.shares)

    def _repriced(self, event: events.Repriced) -> None:
        """Reports a new price.

        As on the managed protocols, hidden shares that follow the market do so in silence.
        """
        if not event.order.terms.managed:
            fields = event.ranked, updated_display(event), event.reference
            self._tell(ouch50.ORDER_PRIORITY_UPDATE, event, *fields)
        elif event.displayed:
            self._restate(event, "P", {"display_price": event.displayed})

    def _replenished(self, event: events.Replenished) -> None:
        self._restate(event, "R", {"display_quantity": event.shares})

    def _restate(self, event: events.Posted, reason: str, change: Values) -> None:
        ticket: Ouch50Order = event.order.ticket
        channel = {"user_ref_idx": ticket.channel[-1]} if ticket.channel else {}
        message = ouch50.ORDER_RESTATED.encode(
            timestamp=since_midnight_ns(event.time),
            user_ref_num=ticket.number,
            reason=reason,
            secondary_ord_ref_num=event.reference,
            **change,
            **channel,
        )
        self._stream.append(message)

    def _tell_once(self, layout: Layout, event: events.Event) -> None:
        if self._state.is_new_notice(layout.letter, event.order.ticket.key):
            self._tell(layout, event)

    def _tell(self, layout: Layout, event: events.Event, *fields: object) -> None:
        ticket: Ouch50Order = event.order.ticket
        self.send(layout, event.time, ticket.channel, ticket.number, *fields)
