"""What is kept of a used ClOrdID once its order has finished."""

import marshal
from typing import Any, Final

from exchange.core.terms import Terms
from exchange.gateways.fix_orders.chain import Chain, Ticket
from exchange.limits.tokens import Tokens
from protocols.fix import tags

_TERMS: Final = Terms()


class _Stub(Ticket):
    """A finished order's ticket. Only a Cancel Reject reads it, for its ClientID."""

    def limit_and_terms(self, price: int, shares: int) -> tuple[int, Terms]:
        return price, self.terms

    def header(self, token: bytes) -> bytes:
        return b""

    def write_echo(self, applied: Terms) -> bytes:
        return b""


class ChainTokens(Tokens[Chain | None]):
    def pack(self, value: Chain | None) -> int | bytes | None:
        if value is None:
            return 0
        if value.changes or not value.is_finished():
            return None
        client_id = value.ticket.fields.get(tags.CLIENT_ID)
        return marshal.dumps((value.order_id, value.status, value.token, client_id))

    def unpack(self, packed: Any) -> Chain | None:
        if not packed:
            return None
        order_id, status, token, client_id = marshal.loads(packed)
        ticket = _Stub({} if client_id is None else {tags.CLIENT_ID: client_id}, _TERMS, "")
        return Chain(ticket, token, b"", b"", 0, 0, order_id, status)
