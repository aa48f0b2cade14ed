"""After each command, bring the orders that depend on the market to a fixed point."""

from itertools import groupby
from typing import Final, NamedTuple

from exchange.core import matching
from exchange.core.attributes import discretion, minimum_quantity, pegging, reserve
from exchange.core.book import Book
from exchange.core.causes import CancelCause, CancelReason, Reason
from exchange.core.events import Held, Replenished, Repriced
from exchange.core.order import Entry, Order
from exchange.core.order_types.base import InTimePriority, Slide, Unpriced
from exchange.core.order_types.non_displayed import review_hidden
from exchange.core.pricing import MARKET_MAKER_PEG, current_price, rules_for
from exchange.core.processing import process
from exchange.core.terms import ROUND_LOT, OrderType, Peg

RELEASED: Final = Reason("4703(d)", "The NBBO is no longer crossed, so it returns to the book.")
CHANGE_LIMIT: Final = CancelReason(
    "4756(a)(4)", "It reached the daily limit on changes to an order.", CancelCause.SYSTEM
)


class Move(NamedTuple):
    entry: Entry
    reason: Reason


def settle(book: Book) -> None:
    """This ends, since each round cancels an order or counts toward an order's change limit."""
    while _replenish(book) or _review(book) or _release(book) or _use_discretion(book):
        pass


def review_crossed(book: Book, sign: int) -> None:
    """The away quote facing this side has moved: look at the hidden entries that it crosses."""
    away = book.away.protected[-sign]
    if away:
        for level in book.sides[sign].levels_through(away + sign):
            book.unreviewed += [entry for entry in level.hidden if not entry.displayed]


def count_change(order: Order, book: Book) -> bool:
    """Gives whether the order survives the change."""
    limits = book.rulebook.change_limits
    limit = limits.primary_peg if order.terms.peg is Peg.PRIMARY else limits.other
    if order.terms.order_type is OrderType.MARKET_MAKER_PEG:
        limit = limits.market_maker_peg
    order.changes += 1
    if order.changes >= limit:
        book.cancel(order, order.leaves, CHANGE_LIMIT)
    return order.leaves > 0


def reprice(order: Order, book: Book) -> bool:
    """Price an order anew. If the market gives it no price, cancel or hold it, and give False."""
    price = current_price(order, book)
    if not isinstance(price, Unpriced):
        order.price = price
        return True
    if isinstance(price.resting, CancelReason):
        book.cancel(order, order.leaves, price.resting)
    else:
        book.held[order] = None
        book.ledger.events.append(Held(book.ledger.time, order, price.resting))
    return False


def reenter(order: Order, book: Book, why: Reason) -> None:
    """The System processes the order's loose shares as a new order."""
    if order.loose and reprice(order, book) and count_change(order, book):
        process(order, book, event=Repriced, why=why)


def _market(book: Book) -> tuple[int, ...]:
    """All that a review can depend on."""
    market = [book.last_sale]
    for sign, side in book.sides.items():
        market += book.away.best[sign], book.away.protected[sign]
        market += side.best_displayed(), side.best_displayed(ROUND_LOT)
        if not book.rulebook.edition.post_only_locks_non_displayed:
            market.append(side.best_ranked())
    return tuple(market)


def _review(book: Book) -> bool:
    entries, book.unreviewed = dict.fromkeys(book.unreviewed), []
    if book.watched and (market := _market(book)) != book.reviewed_market:
        book.reviewed_market = market
        entries.update(book.watched)
    moves = [Move(e, reason) for e in entries if e.shares and (reason := _verdict(e, book))]
    if not moves:
        return False
    # All leave before any returns, or one would trade with another at a stale price.
    orders: dict[Order, Reason] = {}
    for entry, reason in _in_order_of_reentry(moves, book):
        if not entry.shares:
            continue
        if isinstance(reason, CancelReason):
            book.cancel(entry.order, entry.order.leaves, reason)
            continue
        if entry.displayed:
            book.withdraw_all(entry.order, reason)
        else:
            book.withdraw(entry, entry.shares, reason)
        orders.setdefault(entry.order, reason)
    for order, reason in orders.items():
        reenter(order, book, reason)
    return True


def _verdict(entry: Entry, book: Book) -> Reason | None:
    order = entry.order
    rules = rules_for(order.terms)
    if order.terms.peg in (Peg.PRIMARY, Peg.MARKET):
        price = current_price(order, book)
        if isinstance(price, Unpriced):
            return price.resting
        if price != order.price:
            return pegging.REPEGGED
    if entry.displayed:
        slid = isinstance(entry.reason, Slide)
        at_percentage = rules is MARKET_MAKER_PEG and not order.terms.peg
        return rules.review(entry, book) if slid or at_percentage else None
    if order.terms.max_floor:
        return review_hidden(entry, book, reserve.place(order, book)[0])
    return rules.review(entry, book)


def _in_order_of_reentry(moves: list[Move], book: Book) -> list[Move]:
    """4702(a): by price, and at one price at random. Displayed orders set the NBBO, so go first."""
    moves.sort(key=lambda move: move.entry.timestamp)
    first_sign = moves[0].entry.order.sign

    def place(move: Move) -> tuple[bool, bool, int]:
        sign = move.entry.order.sign
        return not move.entry.displayed, sign != first_sign, -sign * move.entry.ranked

    ordered: list[Move] = []
    for _, group in groupby(sorted(moves, key=place), key=place):
        at_price = list(group)
        in_time = iter([move for move in at_price if isinstance(move.reason, InTimePriority)])
        book.ledger.random.shuffle(at_price)
        ordered += (next(in_time) if isinstance(m.reason, InTimePriority) else m for m in at_price)
    return ordered


def _release(book: Book) -> bool:
    if not book.held or book.is_crossed():
        return False
    orders, book.held = list(book.held), {}
    book.ledger.random.shuffle(orders)
    for order in orders:
        reenter(order, book, RELEASED)
    return True


def _replenish(book: Book) -> bool:
    if not book.depleted:
        return False
    orders, book.depleted = book.depleted, {}
    for order in orders:
        hidden = reserve.hidden_entry(order)
        if hidden and reserve.is_depleted(order) and count_change(order, book):
            book.take(hidden, min(hidden.shares, reserve.display_size(order, book)))
            process(order, book, event=Replenished, why=reserve.REPLENISHED)
            book.depleted[order] = None  # the new entry may have traded at once
    return True


def _use_discretion(book: Book) -> bool:
    for order in sorted(filter(_is_resting, book.discretionary), key=_timestamp):
        reach = discretion.reach(order, book)
        if not reach or not book.sides[-order.sign].reaches(reach):
            continue
        found = matching.candidates(order, reach, book)
        if steps := minimum_quantity.plan(order, order.leaves, found).steps:
            book.withdraw_all(order, discretion.TOOK)
            matching.execute(order, steps, book, discretion.TOOK)
            reenter(order, book, discretion.REPOSTED)
            return True
    return False


def _is_resting(order: Order) -> bool:
    return bool(order.entries)


def _timestamp(order: Order) -> int:
    return order.entries[0].timestamp
