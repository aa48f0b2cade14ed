"""All that an order-entry account keeps between connections. Its mirror ports share it."""

from collections.abc import Container
from dataclasses import dataclass, field

from exchange.core.order import Order
from exchange.gateways.soup.stream import Stream


@dataclass(slots=True)
class AccountState:
    stream: Stream
    # Every token used, and its order's id: 0 if it was rejected, replaced or accepted dead.
    tokens: dict[bytes, int] = field(default_factory=dict)
    # The type and token of each message that is sent only once for a token.
    notices: set[tuple[str, bytes]] = field(default_factory=set)
    # By order id: each earlier token, after the last match number that it can have had.
    former_tokens: dict[int, list[tuple[int, bytes]]] = field(default_factory=dict)
    # OUCH 5.0: the last UserRefNum consumed on each channel, and the firms that may not enter.
    last_numbers: dict[bytes, int] = field(default_factory=dict)
    disabled_firms: set[str] = field(default_factory=set)

    def note_replace(self, order: Order, last_match_number: int) -> None:
        """Call it before replacing an order that has traded, in case a trade is later broken."""
        self.former_tokens.setdefault(order.id, []).append((last_match_number, order.token))

    def token_at(self, order: Order, match_number: int) -> bytes:
        """The token under which an execution was reported."""
        former = self.former_tokens.get(order.id, [])
        return next((token for last, token in former if match_number <= last), order.token)

    def end_session(self, next_session: str, live_ids: Container[int]) -> None:
        """Only the tokens of orders that live on stay in use."""
        self.stream.end_session(next_session)
        kept = {token: order_id for token, order_id in self.tokens.items() if order_id in live_ids}
        self.tokens.clear()
        self.tokens.update(kept)
        self.notices.clear()
        self.last_numbers.clear()
        self.disabled_firms.clear()
