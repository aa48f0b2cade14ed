"""Lists the orders that are yet to be canceled, when there are too many for one batch."""

from collections.abc import Iterator

from exchange.core.commands import CancelDue, Command, Settle
from exchange.core.engine import Engine
from exchange.core.policy import Account
from exchange.core.reasons import CancelReason


class DueCancels:
    """A queue that serves once. Nothing else may change the engine until it is finished."""

    def __init__(self, engine: Engine) -> None:
        self.orders: list[tuple[int, CancelReason | None]] = []  # None if the participant asked
        self.done = 0
        self.symbols: dict[str, None] = {}  # to be settled after the last cancel
        self._engine = engine
        self._by_account: dict[Account, list[int]] | None = None

    @property
    def is_finished(self) -> bool:
        return self.done == len(self.orders)

    def orders_of(self, account: Account) -> list[int]:
        """Give an account's orders. One pass serves all accounts that disconnect meanwhile."""
        if self._by_account is None:
            self._by_account = {}
            for order in self._engine.orders.values():
                self._by_account.setdefault(order.account, []).append(order.id)
        return self._by_account.pop(account, [])

    def take(self, most: int, now: int) -> Iterator[Command]:
        """Yield the next cancels, and after the last of all, the command that settles the books."""
        some = self.orders[self.done : self.done + most]
        self.done += len(some)
        for order_id, reason in some:
            if (order := self._engine.orders.get(order_id)) is not None:
                self.symbols[order.symbol] = None
                yield CancelDue(now, order_id, reason)
        if self.is_finished and self.symbols:
            yield Settle(now, list(self.symbols))
