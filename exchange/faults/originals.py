"""Tells a resent order from a new one under a used token.

The first use of a token keeps nothing for this. The history is indexed when a token comes again,
and each order only once, so a flood of duplicates stays cheap.
"""

from collections.abc import Hashable
from typing import Final

from exchange.core.commands import Enter
from exchange.core.events import Accepted, Adjusted, Replaced
from exchange.core.policy import Account
from exchange.core.terms import Cross, Side
from exchange.gateways.accounts import account_key
from exchange.history import MAX_EVENTS, History, Story
from exchange.settings import Settings
from protocols.prices import format_price

NO_ORDER: Final = "a request that entered no order"
_MAX_INDEXED: Final = 2 * MAX_EVENTS
_SURELY_REMEMBERED: Final = MAX_EVENTS // 50  # orders; past that, the history may have forgotten


class Originals:
    def __init__(self, history: History, settings: Settings) -> None:
        self._history = history
        self._ports = {port.name: port for port in settings.ports}
        self.clear()

    def clear(self) -> None:
        self._order_ids: dict[tuple[Hashable, bytes], int] = {}  # by account and first token
        self._indexed = 0  # the last reference number
        self._keys: dict[Account, Hashable] = {}

    def first_use(self, again: Enter, last_reference: int) -> str:
        """What its token first stood for, if that was something else. Ask after the batch."""
        self._catch_up(last_reference)
        order_id = self._order_ids.get((self._key(again.account), again.token))
        if order_id is None:
            return NO_ORDER if last_reference <= _SURELY_REMEMBERED else ""
        return self.difference(again, order_id)

    def difference(self, again: Enter, order_id: int) -> str:
        """Empty if they agree in all that the history still knows."""
        if (story := self._history.find(order_id)) is None:
            return ""
        order, first = story.order, story.events[0]
        shares = first.shares if isinstance(first, Accepted) else again.shares
        limit = again.limit if _may_have_new_limit(story) else order.limit
        asked = again.symbol, again.side is Side.BUY, again.shares, again.limit
        if asked == (order.symbol, order.sign > 0, shares, limit):
            return ""
        size = f" {shares}" if isinstance(first, Accepted) else ""
        price = f" at {format_price(limit)}" if limit and not _may_have_new_limit(story) else ""
        return f"order {order.id} ({order.side}{size} {order.symbol}{price})"

    def _key(self, account: Account) -> Hashable:
        """Equal for mirror ports."""
        if account not in self._keys:
            port = self._ports.get(account.port)
            self._keys[account] = port and account_key(port, account.name)
        return self._keys[account]

    def _catch_up(self, last_reference: int) -> None:
        for reference in range(self._indexed + 1, last_reference + 1):
            if (story := self._history.find(reference)) and story.order.id == reference:
                self._order_ids[self._key(story.order.account), _first_token(story)] = reference
        self._indexed = last_reference
        if len(self._order_ids) > _MAX_INDEXED:
            known = self._history.find
            self._order_ids = {key: it for key, it in self._order_ids.items() if known(it)}


def _first_token(story: Story) -> bytes:
    replaces = (each.previous_token for each in story.events if isinstance(each, Replaced))
    return next(replaces, story.order.token)


def _may_have_new_limit(story: Story) -> bool:
    """A late Limit On Close Order is given one on entry."""
    changed = any(isinstance(event, Replaced | Adjusted) for event in story.events)
    return changed or story.order.terms.cross is Cross.CLOSING
