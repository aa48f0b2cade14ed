"""From the core's events to RASH messages. None of them can report a repricing."""

from typing import Final

from exchange.core import events
from exchange.core.terms import OrderType
from exchange.eastern import since_midnight_ns
from exchange.gateways.rash.codes import CANCEL_CODES, REJECT_CODES
from exchange.gateways.soup import Stream
from exchange.letters import LIQUIDITY_CODES
from exchange.sequencer import Handlers
from protocols import rash

_MILLISECOND_NS: Final = 1_000_000
_NINE_DIGITS: Final = 10**9  # numbers wrap around rather than lengthen a message
_MARKET_MAKER_PEG: Final = OrderType.MARKET_MAKER_PEG
_EXECUTED: Final = rash.EXECUTED.template()
_CANCELED: Final = rash.CANCELED.template()
_REJECTED: Final = rash.REJECTED.template()


def system_event(time: int, code: bytes) -> bytes:
    return rash.SYSTEM_EVENT.template() % (since_midnight_ns(time) // _MILLISECOND_NS, code)


class Replies:
    """Writes to an account's stream, and marks each token as used once it is answered."""

    def __init__(self, stream: Stream, tokens: dict[bytes, int]) -> None:
        self._send = stream.append
        self._tokens = tokens

    def handlers(self) -> Handlers:
        return {
            events.Accepted: self._accepted,
            events.Rejected: self._rejected,
            events.Executed: self._executed,
            events.Canceled: self._canceled,
            events.SelfMatchCanceled: self._canceled,
        }

    def reject(self, time: int, token: bytes, code: bytes) -> None:
        self._tokens[token] = 0
        self._send(_REJECTED % (since_midnight_ns(time) // _MILLISECOND_NS, token, code))

    def _accepted(self, event: events.Accepted) -> None:
        order = event.order
        terms, (ticket, message) = order.terms, order.ticket
        if ticket.applied is not terms:
            ticket.apply(terms)
        form, (life, handling) = ticket.form, ticket.echo
        self._tokens[order.token] = order.id
        fields = (
            since_midnight_ns(event.time) // _MILLISECOND_NS,
            message[form.identity],
            event.price if terms.peg or terms.order_type is _MARKET_MAKER_PEG else order.limit,
            life,
            event.reference % _NINE_DIGITS,
            handling,
            message[form.customer],
        )
        self._send(form.accepted % fields)

    def _rejected(self, event: events.Rejected) -> None:
        self.reject(event.time, event.order.token, REJECT_CODES[event.reason.cause])

    def _executed(self, event: events.Executed) -> None:
        fields = (
            since_midnight_ns(event.time) // _MILLISECOND_NS,
            event.order.token,
            event.shares,
            event.price,
            LIQUIDITY_CODES[event.liquidity],
            event.match_number % _NINE_DIGITS,
        )
        self._send(_EXECUTED % fields)

    def _canceled(self, event: events.Canceled) -> None:
        timestamp = since_midnight_ns(event.time) // _MILLISECOND_NS
        code = CANCEL_CODES[event.reason.cause]
        self._send(_CANCELED % (timestamp, event.order.token, event.shares, code))
