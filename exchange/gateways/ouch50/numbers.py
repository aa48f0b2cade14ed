"""Finds which UserRefNums an account has used.

Its stream is read for this only when one is in doubt.
"""

from typing import Final

from exchange.core.commands import Enter
from exchange.gateways.client_mistakes import Mistakes
from exchange.gateways.ouch50.order import Ouch50Order, key_of, read_channel
from exchange.gateways.soup import Stream
from exchange.spill.file import Spill
from exchange.spill.used_tokens import OrderTokens
from protocols import ouch50

_ANSWERS: Final = {
    layout.letter.encode(): layout for layout in (ouch50.ACCEPTED, ouch50.REPLACED, ouch50.REJECTED)
}
_MOST_READ: Final = 20_000  # messages, for one request
_REFERENCE: Final = ouch50.ACCEPTED.span("order_reference_number")


class UsedNumbers:
    def __init__(self, stream: Stream, mistakes: Mistakes, spill: Spill) -> None:
        self._mistakes = mistakes
        self._stream = stream
        self._session = stream.session
        self._read = 0
        self._order_ids = OrderTokens(spill, ())

    def warn_if_unknown(self, request: str, number: int, channel: bytes) -> None:
        if self._find(key_of(number, channel)) is None:
            self._mistakes.unknown_order(request, f"UserRefNum {number}")

    def warn_if_order_differs(self, again: Enter, last: int) -> None:
        """Warns if an Enter Order with an old UserRefNum is not a true resend."""
        ticket: Ouch50Order = again.ticket
        name, order_id = f"UserRefNum {ticket.number}", self._find(ticket.key)
        if order_id is None:
            self._mistakes.out_of_order(name, last)
        elif order_id:
            self._mistakes.entered_again(name, again, order_id)

    def warn_if_replace_differs(self, number: int, channel: bytes, last: int) -> None:
        """Warns if a live order's replace with an old UserRefNum is not a true resend."""
        name, order_id = f"UserRefNum {number}", self._find(key_of(number, channel))
        if order_id is None:
            self._mistakes.out_of_order(name, last)
        elif order_id:
            self._mistakes.reused(name, f"order {order_id}")

    def _find(self, key: bytes) -> int | None:
        """Returns the order that a number entered; 0 if it replaced one or was rejected; None if it
        is new.

        It is 0 as well, which warns of nothing, while there is still too much to read.
        """
        stream = self._stream
        if stream.session != self._session:
            self._session, self._read = stream.session, 0
            self._order_ids.clear()
        messages = stream.messages.read(self._read, self._read + _MOST_READ)
        for message in messages:
            if layout := _ANSWERS.get(message[:1]):
                number = int.from_bytes(message[layout.span("user_ref_num")])
                order_id = int.from_bytes(message[_REFERENCE]) if layout is ouch50.ACCEPTED else 0
                self._order_ids[key_of(number, read_channel(layout, message))] = order_id
        self._read += len(messages)
        return self._order_ids.get(key) if self._read == len(stream.messages) else 0
