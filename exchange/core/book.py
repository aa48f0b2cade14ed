"""One symbol's order book and market state, and the steps that move shares on and off it.

An order stands on the book as one or more entries, each with its own place in a queue. `post` turns
unbooked shares into an entry, and `remove_from_level`, `withdraw` and `unbook` turn them back. Only
unbooked shares are executed or canceled, by `reduce_leaves`. The book decides nothing: the rules
call these steps. It also lists the orders that wait off the book or depend on the market, so that
no rule has to search for them.

What must stay true:

- For each order, leaves = unbooked + on the book + routed away.
- An order with no leaves is finished, and is no longer in `ExchangeState.orders`.
- Every new entry has a later timestamp than all before it. A reduced entry keeps its place.
- Market data hears of every displayed share that leaves: by the execution of its entry, or else by
  Withdrawn.
- Routed shares cannot be canceled until they return.
- `sync_state` is called after every change of phase or halt.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Final

from exchange.core.book_side import Sides
from exchange.core.commands import CorporateAction, Request
from exchange.core.events import Canceled, Withdrawn
from exchange.core.events.market import TradingState
from exchange.core.holding_periods import HoldingPeriods
from exchange.core.order import BookEntry, Order, Wait
from exchange.core.prices import crosses, divide, more_aggressive
from exchange.core.quotes import AwayMarket
from exchange.core.reasons import CancelReason, Reason, Tallied
from exchange.core.regulation.regime import Regime
from exchange.core.rulebook import Rulebook, Security
from exchange.core.state import ExchangeState
from exchange.core.status import Bands, ExtendedClose, Halt, ShortSaleTest
from exchange.core.terms import Cross, Peg
from exchange.core.trading_day.schedule import Phase, TradingDay

if TYPE_CHECKING:
    from exchange.core.crosses.imbalance import Indication

IN_HALT: Final = Tallied(
    "4753(b)", "Trading is halted. It is on the book, and waits for the Halt Cross."
)


class Book:
    """The orders, quotes and regulatory state of one symbol."""

    def __init__(
        self, security: Security, rulebook: Rulebook, regime: Regime, state: ExchangeState
    ) -> None:
        self.security = security
        self.symbol = security.symbol
        self.round_lot = security.round_lot
        self.rulebook = rulebook
        self.exchange_state = state
        self.regime = regime
        self.increments = regime.increments
        self.sides = Sides()
        self.away = AwayMarket(rulebook.routing_table)
        self.previous_close = security.previous_close
        self.last_sale = self.last_sale_time = self.official_close = self.first_reference_price = 0
        self.second_reference_price = 0
        self.closing_midpoints: list[int] = []  # of an exchange-traded product, one each second
        self.extended_close = ExtendedClose()
        # The last imbalance figures, which the engine clears whenever the symbol may have changed.
        self.indications: dict[tuple[Cross, bool], Indication | None] = {}
        self.halt = Halt()
        self.bands = Bands()
        self.short_sale = ShortSaleTest()
        self.corporate_actions: list[CorporateAction] = []  # for the next trading day
        self.halted = False
        self.resumed = 0  # when its last halt ended, where the holding period depends on that
        self.sync_state()
        # Live orders that are not on the book, in time order.
        self.waiting: dict[Order, Wait] = {}
        self.frozen_cancels: dict[Order, list[Request]] = {}
        self.recorded_crosses: dict[Cross, TradingDay] = {}  # those that a replay is yet to play
        self.extended_life: dict[Order, int] = {}  # with the end of its holding period, once begun
        self.holding_periods: HoldingPeriods | None = None
        # Only these depend on the market. Dicts serve as sets that keep their order.
        self.watched: dict[BookEntry, None] = {}
        self.held: dict[Order, int] = {}  # with the time at which it is canceled, if any
        self.discretionary: dict[Order, None] = {}
        # By side and peg, the farthest of their prices or offsets. None if it is not known.
        self.widest_ranges: dict[tuple[int, Peg | None], int] | None = None
        self.reactive: dict[Order, None] = {}
        self.supplemental: dict[Order, None] = {}
        self.routed: dict[Order, None] = {}  # with shares at another market
        self.locking: dict[BookEntry, None] = {}  # each takes what it locks, once it may
        self.depleted: dict[Order, None] = {}  # Reserve Size that may need to be drawn on
        self.unreviewed: dict[BookEntry, None] = {}  # due for review
        self.may_react = False
        self.settling = False  # the System is repricing orders, so some prices are stale
        self.reviewed_market: tuple[int, ...] = ()

    def sync_state(self) -> None:
        """Update the flags that say whether the symbol trades, after a change of phase or halt."""
        resumes = self.halted and self.halt.state is TradingState.TRADING
        if resumes and self.rulebook.edition.dynamic_holding_period:
            self.resumed = self.exchange_state.time
        self.indications.clear()
        self.halted = self.halt.state is not TradingState.TRADING
        self.trading = not self.halted and self.exchange_state.phase is not Phase.CLOSED
        self.in_continuous_trading = (
            self.trading and self.exchange_state.phase is Phase.MARKET_HOURS
        )

    def is_unsettled(self) -> bool:
        """Whether any order may have to respond to a change in the market."""
        if self.watched or self.unreviewed or self.depleted or self.discretionary:
            return True
        if self.held or self.locking or self.extended_life or self.reactive:
            return True
        return self.may_react or self.bands.touched or self.extended_close.price != 0

    def own_quote(self, sign: int) -> int:
        """Give Nasdaq's best displayed round lot: 4756(c)(2). Entries made in a halt set none."""
        side = self.sides[sign]
        without = side.tallies.get(IN_HALT) if self.halted else None
        return side.quote(self.round_lot, self.rulebook.edition.odd_lots_add_up, without)

    def own_quote_without(
        self, sign: int, shares: dict[int, int], entries: Iterable[BookEntry] = ()
    ) -> int:
        """Give Nasdaq's quote as it would be without some shares, by price, and some entries."""
        side = self.sides[sign]
        without = dict(side.tallies.get(IN_HALT, {}))
        for price, size in shares.items():
            without[price] = without.get(price, 0) + size
        for entry in entries:
            if entry.reason is not IN_HALT:
                without[entry.displayed] = without.get(entry.displayed, 0) + entry.shares
        return side.quote(self.round_lot, self.rulebook.edition.odd_lots_add_up, without)

    def national_best(self, sign: int) -> int:
        """Give one side of the NBBO, which counts Nasdaq's own quote: 4701(j)."""
        return more_aggressive(sign, self.own_quote(sign), self.away.best[sign])

    def national_best_without(self, order: Order) -> int:
        """Give the NBBO on an order's own side, as it would be if the order left the book."""
        own = self.own_quote_without(order.sign, {}, order.entries)
        return more_aggressive(order.sign, own, self.away.best[order.sign])

    def midpoint(self, sign: int) -> int:
        """Give the NBBO midpoint, or 0 if a side is missing.

        It is rounded to the passive side where it needs a fifth decimal.
        """
        bid, offer = self.national_best(1), self.national_best(-1)
        return divide(sign, bid + offer, 2) if bid and offer else 0

    def is_crossed(self) -> bool:
        return crosses(1, self.national_best(1), self.national_best(-1))

    def protected_quote(self, order: Order) -> int:
        """Give the other markets' best contra price, which this order must respect; 0 if none."""
        return 0 if order.sweeping else self.away.protected[-order.sign]

    def post(
        self, order: Order, reference: int, shares: int, ranked: int, displayed: int, reason: Reason
    ) -> BookEntry:
        """Put unbooked shares at the back of their queue."""
        state = self.exchange_state
        state.timestamp += 1
        entry = BookEntry(order, reference, shares, ranked, displayed, reason, state.timestamp)
        order.unbooked -= shares
        order.add_entry(entry)
        self.sides[order.sign].add(entry)
        return entry

    def remove_from_level(self, entry: BookEntry, shares: int) -> None:
        """Take shares out of an entry and make them unbooked, with no event."""
        order = entry.order
        order.unbooked += shares
        self.sides[order.sign].reduce(entry, shares)
        if not entry.shares:
            order.remove_entry(entry)
            if self.watched or self.locking or self.unreviewed:
                _discard(self.watched, entry)
                _discard(self.locking, entry)
                _discard(self.unreviewed, entry)

    def withdraw(self, entry: BookEntry, shares: int, reason: Reason) -> None:
        """Take shares out of an entry, and report displayed ones to market data as Withdrawn."""
        self.remove_from_level(entry, shares)
        if entry.displayed:
            state = self.exchange_state
            state.events.append(
                Withdrawn(state.time, entry.order, reason, entry.reference, shares, entry.shares)
            )

    def withdraw_all(self, order: Order, reason: Reason) -> None:
        for entry in order.entries:
            self.withdraw(entry, entry.shares, reason)

    def unbook(self, order: Order, shares: int, reason: Reason) -> None:
        """Withdraw shares until this many are unbooked: hidden entries first, then the newest."""
        if shares == order.leaves:
            self.withdraw_all(order, reason)
            return
        for entry in sorted(order.entries, key=_given_up_first):
            if order.unbooked < shares:
                self.withdraw(entry, min(entry.shares, shares - order.unbooked), reason)

    def reduce_leaves(self, order: Order, shares: int) -> None:
        """Deduct executed or canceled shares, which must be unbooked. At 0 the order ends."""
        order.unbooked -= shares
        order.leaves -= shares
        if not order.leaves:
            self.exchange_state.remove(order)
            if self._has_lists():
                self.unlist(order)
        elif self.holding_periods is not None and order in self.extended_life:
            self.holding_periods.reduced.append(order)

    def _has_lists(self) -> bool:
        on_book = len(self.discretionary) + len(self.reactive)
        apart = len(self.held) + len(self.supplemental) + len(self.waiting)
        return on_book + apart + len(self.extended_life) > 0

    def unlist(self, order: Order) -> None:
        """Drop an order from the lists of held, waiting, unranked, discretionary and reactive."""
        self.held.pop(order, None)
        self.discretionary.pop(order, None)
        self.reactive.pop(order, None)
        self.supplemental.pop(order, None)
        self.waiting.pop(order, None)
        self.extended_life.pop(order, None)

    def must_wait(self, order: Order, shares: int, reason: CancelReason) -> bool:
        """Defer a cancel that needs shares which are routed away, and give whether it did.

        The order stops trading at once, and is canceled when the shares return.
        """
        routing = order.routing
        if routing is None or shares <= order.leaves - routing.away:
            return False
        self.withdraw_all(order, reason)
        routing.canceled = routing.canceled or reason
        return True

    def cancel(self, order: Order, shares: int, reason: CancelReason) -> None:
        """Cancel shares of an order, now or once its routed shares return."""
        if self.must_wait(order, shares, reason):
            return
        self.unbook(order, shares, reason)
        self.reduce_leaves(order, shares)
        state = self.exchange_state
        state.events.append(Canceled(state.time, order, reason, shares, order.leaves))


def _given_up_first(entry: BookEntry) -> tuple[bool, int]:
    return bool(entry.displayed), -entry.timestamp


def _discard(entries: dict[BookEntry, None], entry: BookEntry) -> None:
    if entries and entry in entries:
        del entries[entry]
