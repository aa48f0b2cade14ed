"""Translates the core's events to OUCH 4.2 messages."""

from typing import Final

from exchange.codes.common import BREAK_CODES, LIQUIDITY_CODES
from exchange.codes.ouch import aiq_strategy, updated_display
from exchange.codes.ouch42 import CANCEL_CODES, REJECT_CODES, SIDE_CODES
from exchange.codes.risk import OUCH42_2025
from exchange.core import events
from exchange.core.terms import TimeInForce
from exchange.event_handlers import Handlers
from exchange.gateways.ouch42.template import Ouch42Template
from exchange.gateways.soup import SoupAccountState
from exchange.gateways.soup.symbols import write_symbol
from exchange.settings import PortSettings
from exchange.timekeeping.eastern import since_midnight_ns
from protocols import ouch42
from protocols.layout import Layout

_IOC: Final = TimeInForce.IOC
_ACCEPTED: Final = ouch42.ACCEPTED.struct.pack
_EXECUTED: Final = ouch42.EXECUTED.struct.pack
_CANCELED: Final = ouch42.CANCELED.struct.pack
_BBO_WEIGHT: Final = b" "  # unspecified


def system_event(time: int, code: bytes) -> bytes:
    return ouch42.SYSTEM_EVENT.struct.pack(b"S", since_midnight_ns(time), code)


class Ouch42Replies:
    """Writes to an account's stream, and keeps its tokens in step with what it has been told."""

    def __init__(self, port: PortSettings, state: SoupAccountState) -> None:
        self._port = port
        self._state = state
        self._stream = state.stream
        self._tokens = state.tokens
        self._reject_codes = REJECT_CODES | OUCH42_2025 if port.version == "2025" else REJECT_CODES

    def handlers(self) -> Handlers:
        details = self._port.self_match_details
        return {
            events.Accepted: self._accepted,
            events.Rejected: self._rejected,
            events.Replaced: self._replaced,
            events.ReplaceRejected: self._replace_rejected,
            events.Executed: self._executed,
            events.ExecutedInCross: self._executed,
            events.Broken: self._broken,
            events.Canceled: self._canceled,
            events.RequestPending: self._cancel_pending,
            events.CancelRefused: self._cancel_rejected,
            events.SelfMatchCanceled: self._aiq_canceled if details else self._canceled,
            events.Modified: self._modified,
            events.Repriced: self._priority_updated,
            events.TradeNowReceived: self._trade_now_received,
        }

    def reject(self, time: int, token: bytes, code: bytes) -> None:
        self._tokens[token] = 0
        self._stream.append(ouch42.REJECTED.struct.pack(b"J", since_midnight_ns(time), token, code))

    def _accepted(self, event: events.Accepted, previous_token: bytes = b"") -> None:
        """Writes Accepted, or with a previous token Replaced, which has that one field more."""
        order = event.order
        template: Ouch42Template = order.ticket
        self._tokens[order.token] = 0 if event.dead else order.id
        message = _ACCEPTED(
            b"A",
            since_midnight_ns(event.time),
            order.token,
            SIDE_CODES[order.side],
            event.shares,
            write_symbol(order.symbol),
            event.price or ouch42.MARKET_PRICE,
            0 if order.terms.time_in_force is _IOC else template.time_in_force,
            order.firm.encode(),
            b"Z" if event.slid else template.display,
            event.reference,
            template.capacity,
            template.sweep,
            order.terms.minimum_quantity,
            template.cross_type,
            b"D" if event.dead else b"L",
            _BBO_WEIGHT,
        )
        if previous_token:
            message = b"U" + message[1:-1] + previous_token + _BBO_WEIGHT
        self._stream.append(message)

    def _replaced(self, event: events.Replaced) -> None:
        self._tokens[event.previous_token] = 0
        self._accepted(event, event.previous_token)

    def _rejected(self, event: events.Rejected) -> None:
        self.reject(event.time, event.order.token, self._reject_codes[event.cause])

    def _replace_rejected(self, event: events.ReplaceRejected) -> None:
        self.reject(event.time, event.token, self._reject_codes[event.cause])

    def _executed(self, event: events.Executed) -> None:
        message = _EXECUTED(
            b"E",
            since_midnight_ns(event.time),
            event.order.token,
            event.shares,
            event.price,
            LIQUIDITY_CODES[event.liquidity],
            event.match_number,
        )
        self._stream.append(message)

    def _broken(self, event: events.Broken) -> None:
        match_number = event.fill.match_number
        token = self._state.token_at(event.order, match_number)
        fields = since_midnight_ns(event.time), token, match_number, BREAK_CODES[event.cause]
        self._stream.append(ouch42.BROKEN_TRADE.struct.pack(b"B", *fields))

    def _canceled(self, event: events.Canceled) -> None:
        token = event.order.token
        if self._tokens[token]:  # nothing follows Order State D
            code = CANCEL_CODES[event.cause]
            self._stream.append(
                _CANCELED(b"C", since_midnight_ns(event.time), token, event.shares, code)
            )

    def _cancel_pending(self, event: events.RequestPending) -> None:
        self._send_once(ouch42.CANCEL_PENDING, event)

    def _cancel_rejected(self, event: events.CancelRefused) -> None:
        self._send_once(ouch42.CANCEL_REJECT, event)

    def _send_once(self, layout: Layout, event: events.Event) -> None:
        if self._state.is_new_notice(layout.letter, event.order.token):
            self._stream.append(_pack(layout, event))

    def _aiq_canceled(self, event: events.SelfMatchCanceled) -> None:
        prevented = event.prevented_shares, event.price, LIQUIDITY_CODES[event.liquidity]
        message = _pack(ouch42.AIQ_CANCELED, event, event.shares, b"Q", *prevented)
        if self._port.version == "2025":
            message += aiq_strategy(event)
        self._stream.append(message)

    def _modified(self, event: events.Modified) -> None:
        self._stream.append(
            _pack(ouch42.ORDER_MODIFIED, event, SIDE_CODES[event.side], event.shares)
        )

    def _priority_updated(self, event: events.Repriced) -> None:
        display = updated_display(event)
        fields = event.ranked, display, event.reference
        self._stream.append(_pack(ouch42.ORDER_PRIORITY_UPDATE, event, *fields))

    def _trade_now_received(self, event: events.TradeNowReceived) -> None:
        self._stream.append(_pack(ouch42.TRADE_NOW_REPLY, event))


def _pack(layout: Layout, event: events.Event, *fields: object) -> bytes:
    timestamp = since_midnight_ns(event.time)
    return layout.struct.pack(layout.letter.encode(), timestamp, event.order.token, *fields)
