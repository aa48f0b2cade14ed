"""The daily limit on changes to an order, 4756(a)(4)."""

from typing import Final

from exchange.core.book import Book
from exchange.core.order import Order
from exchange.core.reasons import CancelCause, CancelReason
from exchange.core.terms import OrderType, Peg

CHANGE_LIMIT: Final = CancelReason(
    "4756(a)(4)", "It reached the daily limit on changes to an order.", CancelCause.SYSTEM
)
RUNAWAY: Final = CancelReason(
    "internal error",
    "One command changed it over and over, so it is canceled to let the command end.",
    CancelCause.SYSTEM,
)


def most_work(book: Book) -> int:
    """Give the number of changes beyond which one command is taken to be going in a circle."""
    return book.rulebook.change_limits.one_command + 10 * len(book.exchange_state.orders)


def count_change(order: Order, book: Book) -> bool:
    """Count a System change to an order, cancel it at the limit, and give whether it lives."""
    if book.exchange_state.workload.is_at_fault(order, most_work(book)):
        book.cancel(order, order.leaves, RUNAWAY)
        return False
    limits = book.rulebook.change_limits
    limit = limits.primary_peg if order.terms.peg is Peg.PRIMARY else limits.other
    if order.terms.order_type is OrderType.MARKET_MAKER_PEG:
        limit = limits.market_maker_peg
    order.changes += 1
    if int(order.changes) < limit:
        return True
    book.cancel(order, order.leaves, CHANGE_LIMIT)
    return False
