"""What the end of a halt does to the orders that went on the book during it."""

from typing import Final

from exchange.core import watching
from exchange.core.attributes import reserve
from exchange.core.book import IN_HALT, Book
from exchange.core.causes import CancelReason, Reason
from exchange.core.order import Entry, Order
from exchange.core.pricing import rules_for
from exchange.core.regulation.price_controls import allowed
from exchange.core.routing import router

RESUMED: Final = Reason(
    "4753(b)", "It was entered in the halt, and is processed as a new order now that it is over."
)


def withdraw_misplaced(book: Book) -> list[Order]:
    """Take off the book those that must now trade, route or be repriced, and list them in time.

    The others keep their places.
    """
    sides = [side for side in book.sides.values() if IN_HALT in side.tallies]
    if not sides or not book.trading:
        return []
    entries = [entry for side in sides for entry in side.entries() if entry.reason is IN_HALT]
    entries.sort(key=lambda entry: entry.timestamp)
    reasons = {entry: _reason_to_stay(entry, book) for entry in entries}
    misplaced = list(dict.fromkeys([e.order for e in entries if reasons[e] is None]))
    for order in misplaced:
        book.withdraw_all(order, RESUMED)
    for entry, reason in reasons.items():
        if entry.shares and reason is not None:
            book.sides[entry.order.sign].set_reason(entry, reason)
            watching.watch_if_dependent(entry, book)
    return misplaced


def _reason_to_stay(entry: Entry, book: Book) -> Reason | None:
    """Give the reason why a new order would rest just where the entry does, if it would."""
    order = entry.order
    order.price = allowed(order, order.limit, book)
    if book.sides[-order.sign].reaches(order.price):
        return None
    if order.terms.route and router.locked_shares(order, book):
        return None
    in_reserve = order.terms.max_floor and not entry.displayed
    place = reserve.place(order, book) if in_reserve else rules_for(order.terms).place(order, book)
    if isinstance(place, CancelReason) or place[:2] != (entry.ranked, entry.displayed):
        return None
    return place[2]
