"""What the order-entry dialects of FIX share across their accounts."""

from typing import Any

from exchange.gateways.fix.orders.chain import Chain
from exchange.gateways.fix.orders.replies import Replies
from exchange.gateways.fix.orders.tokens import ChainTokens
from exchange.gateways.fix.session import AccountState, FixSessionGateway
from exchange.gateways.services import Services
from exchange.spill.file import Spill
from exchange.spill.used_tokens import Tokens


class OrderEntryGateway(FixSessionGateway):
    def __init__(self, services: Services) -> None:
        super().__init__(services)
        # Mirror ports share their replies, since one may change an order that another entered.
        self.replies: dict[AccountState, Replies] = {}

    def token_table(self, spill: Spill) -> Tokens[Any]:
        return ChainTokens(spill)

    def end_day(self) -> None:
        """ClOrdIDs are free again, but for those that name a live order."""
        super().end_day()
        for state in self.replies:
            kept = {t: chain for t, chain in state.tokens.items() if self._names(t, chain)}
            state.tokens.clear()
            state.tokens.update(kept.items())

    def _names(self, token: bytes, chain: Chain | None) -> bool:
        if chain is None or chain.order_id not in self.sequencer.engine.orders:
            return False
        return token == chain.token or chain.change(token) is not None
