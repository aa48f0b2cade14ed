"""Translates the core's events to RASH messages. None of them can report a repricing."""

from typing import Final

from exchange.codes.common import BREAK_CODES, LIQUIDITY_CODES
from exchange.codes.rash import CANCEL_CODES, REJECT_CODES
from exchange.codes.risk import RASH_1_0
from exchange.core import events
from exchange.core.order import Order
from exchange.core.terms import OrderType
from exchange.event_handlers import Handlers
from exchange.gateways.rash.template import Dialect, RashTemplate
from exchange.gateways.soup import Stream
from exchange.spill.used_tokens import OrderTokens
from exchange.timekeeping.eastern import since_midnight_ns
from protocols import rash

_MILLISECOND_NS: Final = 1_000_000
_NINE_DIGITS: Final = 10**9  # numbers wrap around rather than lengthen a message
_MARKET_MAKER_PEG: Final = OrderType.MARKET_MAKER_PEG
_EXECUTED: Final = rash.EXECUTED.template()
_CANCELED: Final = rash.CANCELED.template()
_BROKEN: Final = rash.BROKEN_TRADE.template()
_REJECTED: Final = rash.REJECTED.template()


def timestamp(time: int) -> int:
    """Returns milliseconds since midnight. The most frequent replies do this inline."""
    return since_midnight_ns(time) // _MILLISECOND_NS


def system_event(time: int, code: bytes) -> bytes:
    return rash.SYSTEM_EVENT.template() % (timestamp(time), code)


class RashReplies:
    """Writes to an account's stream, and marks each token as used once it is answered."""

    def __init__(self, dialect: Dialect, stream: Stream, tokens: OrderTokens, version: str) -> None:
        self._reject_codes = REJECT_CODES | RASH_1_0 if version == "1.0" else REJECT_CODES
        # The order that is being entered, so that its accept need not read it again.
        self.message = b""
        self.template: RashTemplate | None = None
        self._dialect = dialect
        self._stream = stream
        self._tokens = tokens

    def handlers(self) -> Handlers:
        return {
            events.Accepted: self._accepted,
            events.Rejected: self._rejected,
            events.Executed: self._executed,
            events.ExecutedAway: self._executed,
            events.ExecutedInCross: self._executed,
            events.Broken: self._broken,
            events.Adjusted: self._adjusted,
            events.Canceled: self._canceled,
            events.SelfMatchCanceled: self._canceled,
        }

    def reject(self, time: int, token: bytes, code: bytes) -> None:
        self._tokens[token] = 0
        self._stream.append(_REJECTED % (timestamp(time), token, code))

    def _accepted(self, event: events.Accepted) -> None:
        order = event.order
        pegged = order.terms.peg or order.terms.order_type is _MARKET_MAKER_PEG
        self._tokens[order.token] = order.id
        message: bytes = order.ticket
        template = self.template
        if template is None or message is not self.message:
            template = self._dialect.template_of(message, order.firm)
        self._echo(event.time, order, template, message, event.price if pegged else order.limit)

    def _adjusted(self, event: events.Adjusted) -> None:
        """Accepts an adjusted order anew, since no other message can carry a new size or price."""
        order = event.order
        template = self._dialect.template_of(order.ticket, order.firm)
        restated = template.form.layout.edit(order.ticket, shares=event.shares)
        self._echo(event.time, order, template, restated, event.price)

    def _echo(
        self, time: int, order: Order, template: RashTemplate, message: bytes, price: int
    ) -> None:
        if template.applied is not order.terms:
            template.apply(order.terms)
        form, (life, handling) = template.form, template.echo
        fields = (
            since_midnight_ns(time) // _MILLISECOND_NS,
            form.identity.of(message),
            price,
            life,
            order.id % _NINE_DIGITS,
            handling,
            form.customer.of(message),
        )
        self._stream.append(form.accepted % fields)

    def _rejected(self, event: events.Rejected) -> None:
        self.reject(event.time, event.order.token, self._reject_codes[event.cause])

    def _executed(self, event: events.Executed) -> None:
        fields = (
            since_midnight_ns(event.time) // _MILLISECOND_NS,
            event.order.token,
            event.shares,
            event.price,
            LIQUIDITY_CODES[event.liquidity],
            event.match_number % _NINE_DIGITS,
        )
        self._stream.append(_EXECUTED % fields)

    def _broken(self, event: events.Broken) -> None:
        match_number, code = event.fill.match_number % _NINE_DIGITS, BREAK_CODES[event.cause]
        self._stream.append(
            _BROKEN % (timestamp(event.time), event.order.token, match_number, code)
        )

    def _canceled(self, event: events.Canceled) -> None:
        time_ms = since_midnight_ns(event.time) // _MILLISECOND_NS
        code = CANCEL_CODES[event.cause]
        self._stream.append(_CANCELED % (time_ms, event.order.token, event.shares, code))
