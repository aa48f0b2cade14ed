"""Execution against the book, 4757(a). A pass is planned first, so that it can be called off."""

from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import Final

from exchange.core import liquidity
from exchange.core.attributes import self_match
from exchange.core.book import Book
from exchange.core.causes import CancelCause, CancelReason, Reason
from exchange.core.events import Executed, Liquidity
from exchange.core.level import Level
from exchange.core.order import Entry, Order
from exchange.core.order_types import midpoint_peg_post_only
from exchange.core.prices import crosses
from exchange.core.sales import note_sale
from exchange.core.terms import OrderType, SelfMatch

# A resting entry, and the price at which it would trade: 0 if it lawfully can at none.
Candidate = tuple[Entry, int]
# With the shares that would trade, and what prevents a self-match, if anything does.
Step = tuple[Entry, int, int, SelfMatch | None]

_MIDPOINT_PEG_POST_ONLY: Final = OrderType.MIDPOINT_PEG_POST_ONLY
_TIMESTAMP: Final = attrgetter("timestamp")

PROVIDED: Final = Reason("4757(a)", "It was next by price, display and time, and was hit.")
TOOK: Final = Reason("4757(a)", "It executed against a resting order, at that order's price.")
TRADE_THROUGH: Final = CancelReason(
    "Reg NMS 611(a)",
    "Another market's quote crossed this odd lot, so executing it would trade through.",
    CancelCause.REGULATORY,
)


def candidates(
    order: Order, shares: int, reach: int, book: Book, incoming: bool = True
) -> Iterable[Candidate]:
    """The contra entries that the order may trade with, in priority. Do not change the book."""
    return book.regime.screen(order, shares, reach, _within(order, reach, book, incoming), book)


def _within(order: Order, reach: int, book: Book, incoming: bool) -> Iterator[Candidate]:
    sign = order.sign
    side, away = book.sides[-sign], book.away.protected[sign]  # not to be traded through
    demoted: dict[Level, list[Entry]] = {}  # slid entries, by the level at which they display
    for level in side.levels_through(reach):
        queue: Iterable[Entry] = level.displayed
        if demoted and level in demoted:
            queue = sorted([*queue, *demoted[level]], key=_TIMESTAMP)
        for entry in queue:
            overtaken = away and sign * entry.displayed < sign * away
            yield entry, _price_when_overtaken(entry, away, book) if overtaken else entry.displayed
        for entry in level.hidden:
            if entry.displayed and away and sign * entry.ranked < sign * away:
                demoted.setdefault(side.levels[-sign * entry.displayed], []).append(entry)
            elif entry.displayed or not (incoming and _yields(entry, order, book)):
                yield entry, entry.ranked


def _yields(entry: Entry, incoming: Order, book: Book) -> bool:
    post_only = entry.order.terms.order_type is _MIDPOINT_PEG_POST_ONLY
    return post_only and midpoint_peg_post_only.yields(entry, incoming, book)


def _price_when_overtaken(entry: Entry, away: int, book: Book) -> int:
    """A displayed order stays when another market moves onto it, but may not trade through.

    So a slid order gives up its hidden price, and the priority that went with it.
    Rule 611(b)(4) excepts a crossed NBBO.
    """
    if crosses(entry.order.sign, entry.displayed, away) and not book.is_crossed():
        return 0
    return entry.displayed


def plan(order: Order, shares: int, found: Iterable[Candidate]) -> list[Step]:
    steps: list[Step] = []
    for entry, price in found:
        resting = entry.order
        minimum = resting.terms.minimum_quantity
        if minimum and shares < min(minimum, resting.leaves):
            continue  # 4703(e)
        size = min(shares, entry.shares)
        prevention = self_match.prevention(order, resting)
        steps.append((entry, price, size, prevention))
        if prevention is None or prevention is SelfMatch.DECREMENT:
            shares -= size if price else 0
        elif prevention is SelfMatch.CANCEL_NEWEST and price:
            break
        if not shares:
            break
    return steps


def execute(
    order: Order, steps: list[Step], book: Book, reason: Reason = TOOK, own: Entry | None = None
) -> None:
    """Carry out a plan with the order's loose shares, or with those of its resting entry `own`."""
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


def _trade(taker: Order, entry: Entry, shares: int, price: int, book: Book, reason: Reason) -> None:
    flags = liquidity.added(entry, price), liquidity.removed(taker, entry, price, book)
    book.take(entry, shares)
    record_trade(entry.order, taker, shares, price, book, flags, (PROVIDED, reason), entry)


def record_trade(
    maker: Order,
    taker: Order,
    shares: int,
    price: int,
    book: Book,
    flags: tuple[Liquidity, Liquidity],
    why: tuple[Reason, Reason],
    entry: Entry | None = None,
) -> None:
    """Loose shares of two orders trade. `entry` is where the maker's came from."""
    ledger = book.ledger
    book.spend(maker, shares)
    book.spend(taker, shares)
    maker.executed += shares
    taker.executed += shares
    time, number = ledger.time, ledger.match_number + 1
    ledger.match_number = number
    at, shown = (0, 0) if entry is None else (entry.reference, entry.displayed)
    made = Executed(time, maker, why[0], shares, price, maker.leaves, flags[0], number, at, shown)
    took = Executed(time, taker, why[1], shares, price, taker.leaves, flags[1], number, 0, 0)
    ledger.events.append(made)
    ledger.events.append(took)
    note_sale(book, price)


def _prevent(
    order: Order, entry: Entry, shares: int, price: int, book: Book, mode: SelfMatch
) -> None:
    resting = entry.order
    added = shares, price, liquidity.added(entry, price)
    removed = shares, price, liquidity.removed(order, entry, price, book)
    if mode is SelfMatch.DECREMENT:
        book.withdraw(entry, shares, self_match.REASONS[mode])
        self_match.cancel(resting, shares, book, mode, added)
        self_match.cancel(order, shares, book, mode, removed)
    elif mode is SelfMatch.CANCEL_OLDEST:
        self_match.cancel(resting, resting.leaves, book, mode, added)
    else:
        self_match.cancel(order, order.leaves, book, mode, removed)
