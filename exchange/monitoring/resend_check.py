"""Tells a resent order from a new one under a used token.

The first use of a token keeps nothing for this. The history is asked when a token comes again.
"""

from collections.abc import Hashable
from typing import Final

from exchange.core.commands import Enter
from exchange.core.events import Accepted, Adjusted, Replaced
from exchange.core.policy import Account
from exchange.core.terms import Cross, Side
from exchange.monitoring.history import History, OrderHistory
from exchange.settings import Settings
from exchange.settings.logins import account_key
from protocols.prices import format_price

NO_ORDER: Final = "a request that entered no order"


class ResendCheck:
    def __init__(self, history: History, settings: Settings) -> None:
        self.history = history
        self._ports = {port.name: port for port in settings.ports}
        self.clear()

    def clear(self) -> None:
        self._keys: dict[Account, Hashable] = {}

    def first_use(self, again: Enter) -> str:
        """Describe the token's first use, or return "" if this may be a resend.

        Call it after the batch.
        """
        history, key = self.history, self._key(again.account)
        for order in history.recent_orders(again.token):
            order_history = history.find(order.id) if self._key(order.account) == key else None
            if order_history and _first_token(order_history) == again.token:
                return self.difference(again, order.id)
        return "" if history.forgotten or history.spilled else NO_ORDER

    def difference(self, again: Enter, order_id: int) -> str:
        """Describe the earlier order if it differs in anything that the history knows, else ""."""
        if (order_history := self.history.find(order_id)) is None:
            return ""
        order, first = order_history.order, order_history.events[0]
        shares = first.shares if isinstance(first, Accepted) else again.shares
        limit = again.limit if _may_have_new_limit(order_history) else order.limit
        asked = again.symbol, again.side is Side.BUY, again.shares, again.limit
        if asked == (order.symbol, order.sign > 0, shares, limit):
            return ""
        size = f" {shares}" if isinstance(first, Accepted) else ""
        price = (
            f" at {format_price(limit)}" if limit and not _may_have_new_limit(order_history) else ""
        )
        return f"order {order.id} ({order.side}{size} {order.symbol}{price})"

    def _key(self, account: Account) -> Hashable:
        """Return a key for the account that is the same on all its mirror ports."""
        if account not in self._keys:
            port = self._ports.get(account.port)
            self._keys[account] = port and account_key(port, account.name)
        return self._keys[account]


def _first_token(order_history: OrderHistory) -> bytes:
    replaces = (each.previous_token for each in order_history.events if isinstance(each, Replaced))
    return next(replaces, order_history.order.token)


def _may_have_new_limit(order_history: OrderHistory) -> bool:
    """Return whether the order's limit may differ from the one sent.

    A late Limit On Close Order is given a new limit on entry.
    """
    changed = any(isinstance(event, Replaced | Adjusted) for event in order_history.events)
    return changed or order_history.order.terms.cross is Cross.CLOSING
