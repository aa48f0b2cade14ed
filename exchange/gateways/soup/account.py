"""Holds all that an order-entry account keeps between connections. Its mirror ports share it."""

from collections.abc import Container
from dataclasses import dataclass, field
from typing import Final

from exchange.core.order import Order
from exchange.gateways.soup.stream import Stream
from exchange.spill.used_tokens import OrderTokens

_TIDY_FROM: Final = 256  # entries


@dataclass(slots=True)
class SoupAccountState:
    stream: Stream
    # Every token used, and its order's id: 0 if it was rejected, replaced or accepted dead.
    tokens: OrderTokens
    # The type and token of each message that is sent only once for a token.
    notices: set[tuple[str, bytes]] = field(default_factory=set)
    # By order id: each earlier token, after the last match number that it can have had.
    former_tokens: dict[int, list[tuple[int, bytes]]] = field(default_factory=dict)
    # OUCH 5.0: the last UserRefNum consumed on each channel, and the firms that may not enter.
    last_numbers: dict[bytes, int] = field(default_factory=dict)
    disabled_firms: set[str] = field(default_factory=set)
    replaces_until_tidy: int = _TIDY_FROM
    tidy_notices_at: int = _TIDY_FROM

    def is_new_notice(self, letter: str, token: bytes) -> bool:
        if (letter, token) in self.notices:
            return False
        if len(self.notices) >= self.tidy_notices_at:
            self.notices -= {each for each in self.notices if not self.tokens.is_live(each[1])}
            self.tidy_notices_at = 2 * len(self.notices) + _TIDY_FROM
        self.notices.add((letter, token))
        return True

    def record_replace(self, order: Order, last_match_number: int, first_breakable: int) -> None:
        """Records a traded order's token before a replace, in case a trade is later broken."""
        self.replaces_until_tidy -= 1
        if not self.replaces_until_tidy:
            self._tidy_former_tokens(first_breakable)
        self.former_tokens.setdefault(order.id, []).append((last_match_number, order.token))

    def _tidy_former_tokens(self, first_breakable: int) -> None:
        self.replaces_until_tidy = _TIDY_FROM
        for order_id, former in list(self.former_tokens.items()):
            former[:] = [each for each in former if each[0] >= first_breakable]
            self.replaces_until_tidy += len(former)
            if not former:
                del self.former_tokens[order_id]

    def token_at(self, order: Order, match_number: int) -> bytes:
        """Returns the token under which an execution was reported."""
        former = self.former_tokens.get(order.id, [])
        return next((token for last, token in former if match_number <= last), order.token)

    def end_session(self, next_session: str, live_ids: Container[int]) -> None:
        """Frees every token but those of the orders that live on."""
        self.stream.end_session(next_session)
        kept = {token: order_id for token, order_id in self.tokens.items() if order_id in live_ids}
        self.tokens.clear()
        self.tokens.update(kept.items())
        self.notices.clear()
        self.last_numbers.clear()
        self.disabled_firms.clear()
