"""Keeps the accounts of a FIX order-entry gateway, in either dialect."""

from typing import Any

from exchange.gateways.fix.orders.order import FixOrder
from exchange.gateways.fix.orders.replies import FixReplies
from exchange.gateways.fix.orders.tokens import FixOrderTokens
from exchange.gateways.fix.session import FixAccountState, FixSessionGateway
from exchange.gateways.services import Services
from exchange.spill.file import Spill
from exchange.spill.used_tokens import Tokens


class FixOrderGateway(FixSessionGateway):
    def __init__(self, services: Services) -> None:
        super().__init__(services)
        services.exec_ids.last = 0  # gateways are built at a start or a reset, before any is used
        # Mirror ports share their replies, since one may change an order that another entered.
        self.replies: dict[FixAccountState, FixReplies] = {}

    def token_table(self, spill: Spill) -> Tokens[Any]:
        return FixOrderTokens(spill)

    def end_day(self) -> None:
        """Ends the day and frees the ClOrdIDs, but for those that name a live order."""
        super().end_day()
        for state in self.replies:
            kept = {t: chain for t, chain in state.tokens.items() if self._names(t, chain)}
            state.tokens.clear()
            state.tokens.update(kept.items())

    def _names(self, token: bytes, chain: FixOrder | None) -> bool:
        if chain is None or chain.order_id not in self.sequencer.engine.orders:
            return False
        return token == chain.token or chain.change(token) is not None
