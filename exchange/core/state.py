"""What all symbols share: the time, the counters, the live orders and the events so far."""

from collections import defaultdict
from heapq import heapify, heappop, heappush
from random import Random
from typing import TYPE_CHECKING

from exchange.core.commands import Command, Expire
from exchange.core.lifecycle.normalization import Conformer
from exchange.core.order import Order
from exchange.core.policy import Account
from exchange.core.trading_day.schedule import Phase, TradingDay
from exchange.core.workload import Workload

if TYPE_CHECKING:
    from exchange.core.events import AnyEvent

Timer = tuple[int, int, Command]  # when it is due, its place among those due then, and what to do


class UnsavedChanges:
    """The changes that events may not show, collected for the store."""

    __slots__ = ("commands", "orders", "timers", "timers_cleared")

    def __init__(self) -> None:
        self.commands: list[Command] = []  # all that were applied, but for Enter and Cancel
        self.orders: list[Order] = []  # changed with no event
        self.timers: list[Timer] = []  # newly set
        self.timers_cleared = False  # moot timers were dropped from the heap


class ExchangeState:
    """The state that is not any one symbol's."""

    __slots__ = (
        "_clear_at",
        "_open_counts",
        "breaker_level",
        "conformer",
        "day",
        "events",
        "match_number",
        "next_due",
        "orders",
        "phase",
        "random",
        "reference",
        "time",
        "timers",
        "timestamp",
        "unsaved",
        "wide_bands",
        "workload",
    )

    def __init__(self, seed: int, time: int) -> None:
        self.time = time
        self.day: TradingDay | None = None  # this one or the next; None if the market never closes
        self.phase = Phase.MARKET_HOURS
        self.wide_bands = False  # before 09:45 or from 15:35
        self.breaker_level = 0
        self.events: list[AnyEvent] = []  # of the command that is being applied
        self.orders: dict[int, Order] = {}
        self.random = Random(seed)
        self.reference = 0
        self.match_number = 0
        self.timestamp = 0
        self.next_due: int | None = None
        self.timers: list[Timer] = []  # a heap
        self.unsaved: UnsavedChanges | None = None
        self.conformer = Conformer()
        self.workload = Workload()
        self._clear_at = 1000
        self._open_counts: dict[Account, int] | None = None

    def add(self, order: Order) -> None:
        self.orders[order.id] = order
        if (counts := self._open_counts) is not None:
            counts[order.account] = counts.get(order.account, 0) + 1

    def remove(self, order: Order) -> None:
        del self.orders[order.id]
        if (counts := self._open_counts) is not None:
            counts[order.account] -= 1

    def orders_by_symbol(self) -> defaultdict[str, list[Order]]:
        orders = defaultdict(list)
        for order in self.orders.values():
            orders[order.symbol].append(order)
        return orders

    def record_silent_change(self, order: Order) -> None:
        """Tell the store, if there is one, of a change to an order that no event shows."""
        if self.unsaved is not None:
            self.unsaved.orders.append(order)

    def open_count(self, account: Account) -> int:
        """Give the number of an account's live orders.

        Counting begins at the first call, so that it costs nothing until it is needed.
        """
        if (counts := self._open_counts) is None:
            counts = self._open_counts = {}
            for order in self.orders.values():
                counts[order.account] = counts.get(order.account, 0) + 1
        return counts.get(account, 0)

    def new_reference(self) -> int:
        self.reference += 1
        return self.reference

    def schedule(self, command: Command) -> None:
        """Have the engine apply a command when its time comes."""
        if len(self.timers) > self._clear_at:
            self.timers = [timer for timer in self.timers if not self.is_moot(timer[2])]
            heapify(self.timers)
            self._clear_at = 2 * len(self.timers) + 1000
            if self.unsaved is not None:
                self.unsaved.timers_cleared = True
        self.timestamp += 1
        heappush(self.timers, (command.time, self.timestamp, command))
        if self.unsaved is not None:
            self.unsaved.timers.append((command.time, self.timestamp, command))
        self.next_due = self.timers[0][0]

    def pop_due(self) -> Command:
        """Remove the earliest timer, and give its command."""
        command = heappop(self.timers)[2]
        self.next_due = self.timers[0][0] if self.timers else None
        return command

    def is_moot(self, command: Command) -> bool:
        """Whether a timer is for an order that has since finished or been replaced."""
        if not isinstance(command, Expire):
            return False
        order = self.orders.get(command.order_id)
        return order is None or order.expires != command.time
