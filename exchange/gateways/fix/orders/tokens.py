"""Remembers used ClOrdIDs, and spills those that no longer name a live order."""

import marshal
from typing import Any, Final

from exchange.core.terms import Terms
from exchange.gateways.fix.orders.order import FixOrder, FixTemplate
from exchange.spill.file import Spill
from exchange.spill.used_tokens import Tokens
from protocols.fix import tags

_TERMS: Final = Terms()


class _FinishedTemplate(FixTemplate):
    """Stands in for a finished order's template.

    Only a Cancel Reject reads it, for its ClientID.
    """

    def limit_and_terms(self, price: int, shares: int) -> tuple[int, Terms]:
        return price, self.terms

    def header(self, token: bytes) -> bytes:
        return b""

    def write_echo(self, applied: Terms) -> bytes:
        return b""


class _OrderTokens(Tokens[FixOrder | None]):
    def pack(self, token: bytes, value: FixOrder | None) -> int | bytes | None:
        if value is None:
            return 0
        if value.changes or not value.is_finished():
            return None
        client_id = value.template.fields.get(tags.CLIENT_ID)
        return marshal.dumps((value.order_id, value.status, value.token, client_id))

    def unpack(self, packed: Any) -> FixOrder | None:
        if not packed:
            return None
        order_id, status, token, client_id = marshal.loads(packed)
        template = _FinishedTemplate(
            {} if client_id is None else {tags.CLIENT_ID: client_id}, _TERMS, ""
        )
        return FixOrder(template, token, b"", b"", 0, 0, order_id, status)


class FixOrderTokens(_OrderTokens):
    """Maps each used ClOrdID to its order.

    An order may be replaced for ever, so its earlier ClOrdIDs are spilled while it lives.
    """

    def __init__(self, spill: Spill) -> None:
        super().__init__(spill)
        self._by_order_id = _OrderTokens(spill)

    def pack(self, token: bytes, value: FixOrder | None) -> int | bytes | None:
        packed = super().pack(token, value)
        if packed is not None or value is None or value.answers_to(token) or value.change(token):
            return packed
        self._by_order_id[value.order_id.to_bytes(8)] = value
        return value.order_id

    def unpack(self, packed: Any) -> FixOrder | None:
        if packed and isinstance(packed, int):
            return self._by_order_id[packed.to_bytes(8)]
        return super().unpack(packed)

    def clear(self) -> None:
        super().clear()
        self._by_order_id.clear()
