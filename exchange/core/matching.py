"""Matches an order against the book: 4757(a).

The executions are planned before any is made, so that an order can still decline them.
"""

from bisect import insort
from collections.abc import Iterable, Iterator
from typing import Final

from exchange.core.attributes import discretion, self_match
from exchange.core.book import Book
from exchange.core.events import Executed, Liquidity
from exchange.core.lifecycle import gate, liquidity_flags
from exchange.core.lifecycle.last_sale import record_sale
from exchange.core.order import BookEntry, Order
from exchange.core.order_types import midpoint_peg_post_only
from exchange.core.prices import crosses, more_aggressive
from exchange.core.reasons import CancelCause, CancelReason, Reason
from exchange.core.terms import OrderType, SelfMatch, Side

# A resting entry, and the price at which it would trade: 0 if it must be canceled instead.
Candidate = tuple[BookEntry, int]
# A candidate, the shares that would trade, and the self-match prevention that applies, if any.
Step = tuple[BookEntry, int, int, SelfMatch | None]
# Price, then display, then time; the least comes first.
_Priority = tuple[int, bool, int]

_MIDPOINT_PEG_POST_ONLY: Final = OrderType.MIDPOINT_PEG_POST_ONLY

PROVIDED: Final = Reason("4757(a)", "It was next by price, display and time, and was hit.")
TOOK: Final = Reason("4757(a)", "It executed against a resting order, at that order's price.")
TRADE_THROUGH: Final = CancelReason(
    "Reg NMS 611(a)",
    "Another market's quote crossed this odd lot, so executing it would trade through.",
    CancelCause.REGULATORY,
)


def candidates(
    order: Order, marketable_limit: int, book: Book, trade_at: bool, incoming: bool = True
) -> Iterator[Candidate]:
    """Give the contra entries that the order may trade with, in priority. Do not change the book.

    An entry that may not trade at its ranked price gives up the priority that went with it.
    """
    sign, marketable_limit = order.sign, gate.lawful_price(order, marketable_limit, book)
    demoted: list[tuple[_Priority, BookEntry]] = []
    for level in book.sides[-sign].levels_through(marketable_limit):
        for queue in level.displayed, level.hidden:
            entry = queue.first
            while entry is not None:
                price = gate.resting_price(entry, order, book, trade_at)
                if not price or (incoming and _yields(entry, order, book)):
                    pass
                elif price == entry.ranked:
                    while demoted and demoted[0][0] < priority(entry, price):
                        yield _next_demoted(demoted, book)
                    yield entry, 0 if gate.trades_through(entry, book) else price
                elif not crosses(sign, price, marketable_limit):
                    insort(demoted, (priority(entry, price), entry))
                entry = entry.behind
    while demoted:
        yield _next_demoted(demoted, book)


def priority(entry: BookEntry, price: int) -> _Priority:
    """Give the sort key of an entry that would trade at `price`. The least goes first."""
    return -entry.order.sign * price, price != entry.displayed, entry.timestamp


def _next_demoted(demoted: list[tuple[_Priority, BookEntry]], book: Book) -> Candidate:
    (price, _, _), entry = demoted.pop(0)
    return entry, 0 if gate.trades_through(entry, book) else abs(price)


def _yields(entry: BookEntry, incoming: Order, book: Book) -> bool:
    """Whether a resting Midpoint Peg Post-Only Order must let this incoming order pass."""
    if entry.order.terms.order_type is not _MIDPOINT_PEG_POST_ONLY:
        return False
    # A Discretionary IOC is priced at the far end of its range.
    price = more_aggressive(incoming.sign, incoming.price, discretion.range_end(incoming, book))
    return midpoint_peg_post_only.yields(entry, price, book)


def plan(order: Order, shares: int, found: Iterable[Candidate], book: Book) -> list[Step]:
    """Allocate an order's shares among the candidates, without changing the book.

    If a planned trade would trigger the short sale price test, the plan stops at the next short
    sale.
    """
    steps: list[Step] = []
    trigger, triggered = book.short_sale.trigger, False
    for entry, price in found:
        resting = entry.order
        if triggered and _may_fail_price_test(order, entry, price, book):
            break
        if not gate.meets_minimum(resting, shares):
            continue
        size = min(shares, entry.shares)
        prevention = self_match.prevention(order, resting, book)
        steps.append((entry, price, size, prevention))
        if prevention is None or prevention is SelfMatch.DECREMENT:
            shares -= size if price else 0
        elif prevention is SelfMatch.CANCEL_NEWEST and price:
            break
        if not shares:
            break
        if price <= trigger and price and prevention is None:
            triggered = not book.short_sale.days_left
    return steps


def _may_fail_price_test(taker: Order, entry: BookEntry, price: int, book: Book) -> bool:
    short_and_hidden = entry.order.side is Side.SELL_SHORT and price != entry.displayed
    return taker.side is Side.SELL_SHORT or (short_and_hidden and price <= book.national_best(1))


def execute(
    order: Order, steps: list[Step], book: Book, reason: Reason = TOOK, own: BookEntry | None = None
) -> None:
    """Carry out a plan with the order's unbooked shares, or with its resting entry `own`."""
    for entry, price, shares, prevention in steps:
        resting = entry.order
        if not entry.shares:
            continue  # its whole order was canceled at an earlier step
        if not price:
            shares = entry.shares
            book.withdraw(entry, shares, TRADE_THROUGH)
            book.cancel(resting, shares, TRADE_THROUGH)
        elif prevention is None:
            if own is not None:
                book.withdraw(own, shares, reason)
            _trade(order, entry, shares, price, book, reason)
        else:
            if own is not None and prevention is SelfMatch.DECREMENT:
                book.withdraw(own, shares, reason)
            _prevent(order, entry, shares, price, book, prevention)
        if resting.terms.max_floor:
            book.depleted[resting] = None


def _trade(
    taker: Order, entry: BookEntry, shares: int, price: int, book: Book, reason: Reason
) -> None:
    flags = liquidity_flags.added(entry, price), liquidity_flags.removed(taker, entry, price, book)
    if book.rulebook.edition.later_liquidity_flags:
        flags = liquidity_flags.later(flags, entry, price, book)
    book.remove_from_level(entry, shares)
    record_trade(entry.order, taker, shares, price, book, flags, (PROVIDED, reason), entry)


def record_trade(
    maker: Order,
    taker: Order,
    shares: int,
    price: int,
    book: Book,
    flags: tuple[Liquidity, Liquidity],
    why: tuple[Reason, Reason],
    entry: BookEntry | None = None,
) -> None:
    """Record a trade between the unbooked shares of two orders, and report both sides.

    `entry` is the book entry that the maker's shares came from.
    """
    state = book.exchange_state
    book.reduce_leaves(maker, shares)
    book.reduce_leaves(taker, shares)
    maker.executed += shares
    taker.executed += shares
    time, number = state.time, state.match_number + 1
    state.match_number = number
    at, shown = (0, 0) if entry is None else (entry.reference, entry.displayed)
    made = Executed(time, maker, why[0], shares, price, maker.leaves, flags[0], number, at, shown)
    took = Executed(time, taker, why[1], shares, price, taker.leaves, flags[1], number, 0, 0)
    state.events.append(made)
    state.events.append(took)
    record_sale(book, price)


def _prevent(
    order: Order, entry: BookEntry, shares: int, price: int, book: Book, mode: SelfMatch
) -> None:
    """Apply self-match prevention in place of a trade."""
    resting = entry.order
    added = shares, price, liquidity_flags.added(entry, price)
    removed = shares, price, liquidity_flags.removed(order, entry, price, book)
    if mode is SelfMatch.DECREMENT:
        book.withdraw(entry, shares, self_match.REASONS[mode])
        self_match.cancel(resting, shares, book, mode, added)
        self_match.cancel(order, shares, book, mode, removed)
    elif mode is SelfMatch.CANCEL_OLDEST:
        self_match.cancel(resting, resting.leaves, book, mode, added)
    else:
        self_match.cancel(order, order.leaves, book, mode, removed)
