"""What the end of a halt does to the orders that went on the book during it."""

from typing import Final

from exchange.core import matching
from exchange.core.attributes import minimum_quantity, reserve, trade_now
from exchange.core.book import Book
from exchange.core.lifecycle import watching
from exchange.core.lifecycle.pricing import rules_for
from exchange.core.order import BookEntry
from exchange.core.order_types.base import InTimePriority
from exchange.core.reasons import CancelReason, Reason
from exchange.core.regulation.price_controls import allowed
from exchange.core.routing import router

RESUMED: Final = InTimePriority(
    "4753(b)", "It was entered in the halt, and is processed as a new order now that it is over."
)


def review(entry: BookEntry, book: Book) -> Reason | None:
    """Give RESUMED if an entry must be re-entered after the halt, or else None.

    An entry made in the halt keeps its place, unless it must now trade, route or be repriced.
    """
    order = entry.order
    if (reason := _reason_to_stay(entry, book)) is None:
        return RESUMED
    book.sides[order.sign].set_reason(entry, reason)
    book.exchange_state.record_silent_change(order)
    watching.watch_if_dependent(entry, book)
    watching.watch_if_locking(entry, book)
    trade_now.locked_by(order, (entry.ranked, entry.displayed, reason), book)
    return None


def _reason_to_stay(entry: BookEntry, book: Book) -> Reason | None:
    """Give the reason why a new order would rest just where the entry does, if it would."""
    order = entry.order
    order.price = allowed(order, order.limit, book)
    rules = rules_for(order.terms)
    found = matching.candidates(
        order, rules.marketable_limit(order, book), book, book.regime.trade_at
    )
    planned = minimum_quantity.plan(order, order.leaves, found, book)
    if planned.steps or planned.cancels_remainder or planned.steps_back_from:
        return None
    if order.terms.route and router.locked_shares(order, book):
        return None
    in_reserve = order.terms.max_floor and not entry.displayed
    place = reserve.place(order, book) if in_reserve else rules.place(order, book)
    if isinstance(place, CancelReason) or place[:2] != (entry.ranked, entry.displayed):
        return None
    return place[2]
