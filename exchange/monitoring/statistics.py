"""Counts orders and trades from events. It is on the order path: keep it fast."""

from collections.abc import Iterable, Iterator
from typing import Final

from exchange.core.events import (
    Accepted,
    AnyEvent,
    Executed,
    ExecutedAway,
    Posted,
    Rejected,
    Withdrawn,
)
from exchange.core.events.market import MarketEvent, TradeBroken
from exchange.core.order import Order
from exchange.core.policy import Account
from exchange.core.state import ExchangeState
from exchange.monitoring.tape import Tape

MAX_RECENT: Final = 50


class Blotter:
    """One client account's orders and counts."""

    def __init__(self) -> None:
        self.accounts: list[Account] = []
        self._open: list[Order] = []  # and some that have finished since
        self._closings = 0
        self.recent: list[Order] = []  # the latest MAX_RECENT or more; finished ones too
        self.endings: dict[int, str] = {}  # of those, by id, unless they were canceled
        self._first_recent = 0
        self.accepted = self.executions = self.shares = 0
        self.rejected: dict[str, int] = {}  # by cause

    def record_order(self, order: Order) -> None:
        """Add an order to `recent`. A list trimmed now and then compiles better than a deque."""
        if len(self.recent) >= 4 * MAX_RECENT:
            self.recent = self.recent[-MAX_RECENT:]
            first = self._first_recent = self.recent[0].id
            self.endings = {key: it for key, it in self.endings.items() if key >= first}
        self.recent.append(order)

    def end(self, order: Order, status: str) -> None:
        if order.id >= self._first_recent:
            self.endings[order.id] = status

    def add_open(self, order: Order) -> None:
        self._open.append(order)

    def record_closing(self) -> None:
        """Count a finished order, and now and then drop the finished ones from the open list."""
        self._closings += 1
        if self._closings > len(self._open) // 2 + MAX_RECENT:
            self._open, self._closings = [order for order in self._open if order.leaves], 0

    def open_orders(self) -> Iterator[Order]:
        """Yield the open orders, newest first."""
        for order in reversed(self._open):
            if order.leaves:
                yield order

    def open_count(self, state: ExchangeState) -> int:
        return sum([state.open_count(account) for account in self.accounts])


class Statistics:
    """Keeps a blotter for each client account and a tape for each symbol, from each batch.

    The background market's traders have no port, and no blotter.
    """

    def __init__(self) -> None:
        self.blotters: dict[tuple[str, str], Blotter] = {}  # by port and account
        self.tapes: dict[str, Tape] = {}
        self.trades = self.shares = self.broken = 0  # on this exchange's own book
        self._by_account: dict[Account, Blotter] = {}
        self._last_account: Account | None = None
        self._last_blotter = Blotter()

    def clear(self) -> None:
        self.blotters, self.tapes, self._by_account = {}, {}, {}
        self._last_account = None
        self.trades = self.shares = self.broken = 0

    def record(self, batch: list[AnyEvent]) -> None:
        maker: Executed | None = None
        for event in batch:
            if type(event) is Posted or type(event) is Withdrawn:  # frequent, and not counted
                continue
            if isinstance(event, MarketEvent):
                if isinstance(event, TradeBroken):
                    self.broken += 1
                    self._tape(event.symbol).mark_broken(event.match_number)
                continue
            order = event.order
            if isinstance(event, Executed):
                if maker is not None and maker.match_number == event.match_number:
                    self._print(maker, event)
                elif type(event) is not ExecutedAway:
                    maker = event
                if order.account.port:
                    self._execute(event)
            elif not order.account.port:
                continue
            elif type(event) is Accepted:
                self._accept(order)
            elif not order.leaves:  # as the whole batch has left it
                self._finish(event, order)

    def restore(self, live_orders: Iterable[Order]) -> None:
        """Replace everything with stored open orders. Trades, candles and counts start anew."""
        self.clear()
        for order in live_orders:
            if order.account.port:
                self._blotter(order.account).add_open(order)

    def _accept(self, order: Order) -> None:
        blotter = self._blotter(order.account)
        blotter.accepted += 1
        blotter.record_order(order)
        if order.leaves:
            blotter.add_open(order)

    def _execute(self, fill: Executed) -> None:
        blotter = self._blotter(fill.order.account)
        blotter.executions += 1
        blotter.shares += fill.shares
        if not fill.leaves:
            blotter.record_closing()
            blotter.end(fill.order, "filled")

    def _finish(self, event: AnyEvent, order: Order) -> None:
        blotter = self._blotter(order.account)
        if isinstance(event, Rejected):
            cause = event.cause.value
            blotter.rejected[cause] = blotter.rejected.get(cause, 0) + 1
            blotter.record_order(order)
            blotter.end(order, "rejected")
        else:
            blotter.record_closing()

    def _print(self, maker: Executed, taker: Executed) -> None:
        self.trades += 1
        self.shares += taker.shares
        self._tape(taker.order.symbol).add(maker, taker)

    def _tape(self, symbol: str) -> Tape:
        tape = self.tapes.get(symbol)
        if tape is None:
            tape = self.tapes[symbol] = Tape()
        return tape

    def _blotter(self, account: Account) -> Blotter:
        if account is self._last_account:
            return self._last_blotter
        blotter = self._by_account.get(account)
        if blotter is None:
            blotter = self.blotters.setdefault((account.port, account.name), Blotter())
            self._by_account[account] = blotter
            blotter.accounts.append(account)
        self._last_account, self._last_blotter = account, blotter
        return blotter
