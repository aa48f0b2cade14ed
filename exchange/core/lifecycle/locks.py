"""Lets resting orders that lock each other trade, once nothing bars it: 4757(a) and 4703(m)."""

from functools import partial
from typing import Final

from exchange.core import matching
from exchange.core.attributes import fixed_midpoint, trade_now
from exchange.core.book import Book
from exchange.core.lifecycle.taking import take_in_place
from exchange.core.order import BookEntry
from exchange.core.order_types.base import locks_by_design
from exchange.core.reasons import Reason
from exchange.core.terms import OrderType

UNBLOCKED: Final = Reason(
    "4757(a)", "It locked an order that another market's quote kept it from, until now."
)


def take_locked(book: Book) -> bool:
    """Let one resting entry take the orders that it locks, and give whether one did."""
    for entry in _in_priority(book.locking) if book.locking else ():
        if not book.sides[-entry.order.sign].reaches(entry.ranked):
            del book.locking[entry]
        elif fixed_midpoint.is_suspended(entry.order, book):
            continue
        elif trade_now.take(entry, book) or (
            not locks_by_design(entry.order)
            and take_in_place(entry, book, UNBLOCKED, partial(_was_only_blocked, entry))
        ):
            return True
    return False


def _in_priority(entries: dict[BookEntry, None]) -> list[BookEntry]:
    """Sort each side by its priority. The side with the oldest entry comes first."""
    first_sign = min(entries, key=lambda entry: entry.timestamp).order.sign
    return sorted(
        entries, key=lambda e: (e.order.sign != first_sign, matching.priority(e, e.ranked))
    )


def _was_only_blocked(entry: BookEntry, contra: BookEntry) -> bool:
    """Whether `entry` would have taken `contra` on arrival, but for another market's quote.

    Orders with a minimum and Midpoint Peg Post-Only Orders trade only with incoming ones, by their
    own rules.
    """
    terms = contra.order.terms
    choosy = terms.minimum_quantity or terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY
    return contra.timestamp < entry.timestamp and not choosy
