"""Routes a resting order again when another market locks or crosses it: 4758(a)(1)(A)."""

from typing import Final

from exchange.core.book import Book
from exchange.core.events import Repriced
from exchange.core.lifecycle import watching
from exchange.core.lifecycle.change_limit import count_change
from exchange.core.lifecycle.pricing import reprice
from exchange.core.lifecycle.processing import process
from exchange.core.lifecycle.repricing import resting_in_time_order
from exchange.core.reasons import Reason
from exchange.core.routing import router

LOCKED_BY_AWAY: Final = Reason(
    "4758(a)(1)(A)", "Another market locked or crossed it, and its routing option is reactive."
)


def route_locked(book: Book) -> bool:
    """Route the oldest reactive order that a quote locks or crosses; give whether one was."""
    due = watching.due_to_route(book) if book.reactive else []
    for order in resting_in_time_order(due):
        if shares := min(router.locked_shares(order, book), order.leaves):
            # Only routed shares lose their place. A peg is priced as a whole, so goes as a whole.
            book.unbook(order, order.leaves if order.terms.peg else shares, LOCKED_BY_AWAY)
            changes = order.changes
            if reprice(order, book):
                process(order, book, event=Repriced, why=LOCKED_BY_AWAY)
            if order.leaves and order.changes == changes:
                count_change(order, book)  # it sent no child order to count in its place
            book.depleted[order] = None
            return True
    book.may_react = False
    return False
