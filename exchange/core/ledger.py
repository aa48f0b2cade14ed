"""What all symbols share: the time, the counters, the live orders and the events so far."""

from heapq import heapify, heappop, heappush
from random import Random
from typing import TYPE_CHECKING

from exchange.core.commands import Command, Expire
from exchange.core.hours import Phase, TradingDay
from exchange.core.order import Order

if TYPE_CHECKING:
    from exchange.core.events import AnyEvent


class Ledger:
    __slots__ = (
        "_clear_at",
        "_timers",
        "breaker_level",
        "day",
        "events",
        "match_number",
        "next_due",
        "orders",
        "phase",
        "random",
        "reference",
        "time",
        "timestamp",
        "wide",
    )

    def __init__(self, seed: int, time: int) -> None:
        self.time = time
        self.day: TradingDay | None = None  # this one or the next; None if the market never closes
        self.phase = Phase.MARKET_HOURS
        self.wide = False  # before 09:45 or from 15:35
        self.breaker_level = 0
        self.events: list[AnyEvent] = []  # of the command in hand
        self.orders: dict[int, Order] = {}
        self.random = Random(seed)
        self.reference = 0
        self.match_number = 0
        self.timestamp = 0
        self.next_due: int | None = None
        self._timers: list[tuple[int, int, Command]] = []
        self._clear_at = 1000

    def new_reference(self) -> int:
        self.reference += 1
        return self.reference

    def schedule(self, command: Command) -> None:
        """Have the engine apply a command when its time comes."""
        if len(self._timers) > self._clear_at:
            self._timers = [timer for timer in self._timers if not self.is_moot(timer[2])]
            heapify(self._timers)
            self._clear_at = 2 * len(self._timers) + 1000
        self.timestamp += 1
        heappush(self._timers, (command.time, self.timestamp, command))
        self.next_due = self._timers[0][0]

    def pop_due(self) -> Command:
        command = heappop(self._timers)[2]
        self.next_due = self._timers[0][0] if self._timers else None
        return command

    def is_moot(self, command: Command) -> bool:
        """Whether a timer is for an order that has since finished or been replaced."""
        if not isinstance(command, Expire):
            return False
        order = self.orders.get(command.order_id)
        return order is None or order.expires != command.time
