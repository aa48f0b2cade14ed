"""Schedules the turns of every symbol's simulated participants."""

from collections import defaultdict
from heapq import heapify, heappush, heapreplace
from typing import Final

from exchange.core.trading_day.schedule import MINUTE_NS
from exchange.market.activity.crowd import Crowd
from exchange.market.desk import BACKGROUND, Desk
from exchange.sequencer import Sequencer

MAX_FULL_JUMP_NS: Final = 5 * MINUTE_NS
TURNS_IN_LONG_JUMP: Final = 200


class Simulation:
    def __init__(self, sequencer: Sequencer, seed: int, held: defaultdict[str, set[str]]) -> None:
        self._sequencer, self._seed, self._held = sequencer, seed, held
        self._desk = Desk(sequencer, BACKGROUND)
        self._adopted = defaultdict(list)
        for order in self._desk.adopt():
            self._adopted[order.symbol].append(order)
        self.crowds: dict[str, Crowd] = {}
        self._turns: list[tuple[int, str]] = []
        self._jump_end = self._stride_ns = 0

    @property
    def next_due(self) -> int | None:
        return self._turns[0][0] if self._turns else None

    def step(self) -> None:
        symbol = self._turns[0][1]
        (crowd := self.crowds[symbol]).turn()
        if self._sequencer.now < self._jump_end:
            due = min(crowd.next_turn(self._stride_ns), self._jump_end)
        else:
            due = crowd.next_turn()
        heapreplace(self._turns, (due, symbol))

    def expect_jump(self, to: int) -> None:
        """Space out the turns in a long clock jump, so its cost does not grow with its length."""
        if (ns := to - self._sequencer.now) > MAX_FULL_JUMP_NS:
            self._jump_end, self._stride_ns = to, ns // TURNS_IN_LONG_JUMP

    def set_activity(self, symbol: str, activity: str, fair_price: int = 0) -> None:
        book = self._sequencer.engine.books[symbol]
        if activity != "none" and not book.previous_close:
            raise ValueError(f"{symbol} has no previous close for its prices to wander about")
        if symbol in self.crowds:
            self._turns = [turn for turn in self._turns if turn[1] != symbol]
            heapify(self._turns)
        elif activity != "none" or symbol in self._adopted:
            own = self._held[symbol], self._adopted.pop(symbol, [])
            self.crowds[symbol] = Crowd(self._desk, book, self._seed, *own, fair_price)
        else:
            return
        if activity == "none":
            self.crowds.pop(symbol).leave()
            return
        crowd = self.crowds[symbol]
        crowd.activity = activity
        crowd.arrive()
        heappush(self._turns, (crowd.next_turn(), symbol))
