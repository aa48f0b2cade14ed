"""Schedules the turns of every symbol's simulated participants, and tells them of trades."""

from collections import defaultdict
from collections.abc import Callable
from heapq import heappop, heappush
from typing import Any, Final

from exchange.core.events import AnyEvent, Canceled, Executed
from exchange.core.events.market import TradingStateChanged
from exchange.core.regulation import corporate_actions
from exchange.core.trading_day.schedule import MINUTE_NS
from exchange.market.activity.crowd import Crowd
from exchange.market.activity.prices import FairPrice
from exchange.market.activity.profile import Profile
from exchange.market.activity.underlying import Underlying
from exchange.market.desk import BACKGROUND, Desk
from exchange.sequencer import Sequencer
from exchange.settings import Settings
from exchange.timekeeping.calendar import calendar_for

MAX_FULL_JUMP_NS: Final = 5 * MINUTE_NS
TURNS_IN_LONG_JUMP: Final = 200


class Simulation:
    """Runs each active symbol's crowd. It calls `on_wake` when it brings a turn forward."""

    def __init__(
        self,
        sequencer: Sequencer,
        settings: Settings,
        held: defaultdict[str, set[str]],
        on_wake: Callable[[], None],
    ) -> None:
        self._sequencer, self._settings = sequencer, settings
        self._held, self._on_wake = held, on_wake
        self.symbols = {each.symbol: each for each in settings.symbols}
        self._calendar = calendar_for(settings.clock.schedule)
        self._desk = Desk(sequencer, BACKGROUND)
        self._adopted = defaultdict(list)
        for order in sorted(self._desk.adopt(), key=lambda order: order.id):
            self._adopted[order.symbol].append(order)
        self.crowds: dict[str, Crowd] = {}
        self._due: dict[str, int] = {}
        self._turns: list[tuple[int, str]] = []  # a heap; those not in `_due` are superseded
        self._jump_end = self._stride_ns = 0
        self._is_watching = False

    @property
    def next_due(self) -> int | None:
        turns = self._turns
        while turns and self._due.get(turns[0][1]) != turns[0][0]:
            heappop(turns)
        return turns[0][0] if turns else None

    def step(self) -> None:
        symbol = heappop(self._turns)[1]
        in_long_jump = self._sequencer.now < self._jump_end
        (crowd := self.crowds[symbol]).turn(in_long_jump)
        if in_long_jump:
            self._schedule(symbol, min(crowd.next_turn(self._stride_ns), self._jump_end))
        else:
            self._schedule(symbol, crowd.next_turn())

    def expect_jump(self, to: int) -> None:
        """Space out the turns in a long clock jump, so its cost does not grow with its length."""
        if (ns := to - self._sequencer.now) > MAX_FULL_JUMP_NS:
            self._jump_end, self._stride_ns = to, ns // TURNS_IN_LONG_JUMP

    def set_activity(self, symbol: str, activity: str, saved: dict[str, Any] | None = None) -> None:
        """Start, change or end a symbol's activity. `saved` is its state before a restart."""
        book, saved = self._sequencer.engine.books[symbol], saved or {}
        if activity != "none" and not book.previous_close:
            raise ValueError(f"{symbol} has no previous close for its price to start from")
        if symbol not in self.crowds:
            if activity == "none" and symbol not in self._adopted:
                return
            self.crowds[symbol] = self._new_crowd(symbol, saved)
        if activity == "none":
            self._due.pop(symbol, None)
            self.crowds.pop(symbol).leave()
            return
        crowd = self.crowds[symbol]
        crowd.activity = activity
        if "underlying" not in saved:
            crowd.arrive()
        self._schedule(symbol, crowd.next_turn())

    def _new_crowd(self, symbol: str, saved: dict[str, Any]) -> Crowd:
        book, seed = self._sequencer.engine.books[symbol], self._settings.seed
        if not self._is_watching:  # an exchange with no activity pays nothing for this
            self._is_watching = True
            self._sequencer.after_command(self._watch)
        # Half an increment up, the previous close is the bid, and as likely to rise as to fall.
        first = book.last_sale or book.previous_close
        base = saved.get("fair_price") or first + book.increments.at(first) / 2
        kept = saved.get("underlying", {"since": self._sequencer.now, "base": base})
        path = Underlying(seed, self.symbols[symbol], self._calendar, kept["since"])
        price = FairPrice(path, kept["base"], kept.get("impact", 0.0), kept.get("impact_time", 0))
        own = self._held[symbol], self._adopted.pop(symbol, [])
        return Crowd(self._desk, book, f"{seed} {symbol}", price, *own)

    def _schedule(self, symbol: str, due: int) -> None:
        self._due[symbol] = due
        heappush(self._turns, (due, symbol))

    def _watch(self, events: list[AnyEvent]) -> None:
        """Pass on the impact of clients' trades, and give a turn at once at a halt or its end."""
        now = self._sequencer.now
        for event in events:
            if isinstance(event, Executed):
                order = event.order
                crowd = self.crowds.get(order.symbol) if order.account.port else None
                if crowd and self.symbols[order.symbol].price_impact:
                    crowd.price.push(now, order.sign * event.shares, Profile.of(crowd.book))
            elif isinstance(event, TradingStateChanged) and event.symbol in self.crowds:
                self._schedule(event.symbol, now)
                self._on_wake()
            elif isinstance(event, Canceled) and event.reason is corporate_actions.CANCELED:
                # Where the market never closes, an action applies with no notice.
                crowd = self.crowds.get(event.order.symbol)
                if crowd and crowd.book.exchange_state.day is None:
                    crowd.price.scale(now, crowd.book.previous_close / crowd.price.underlying(now))
