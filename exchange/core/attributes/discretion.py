"""Discretion, 4703(g): a hidden range that is never ranked, and works by taking liquidity."""

from typing import Final

from exchange.core.attributes.pegging import inside_quotation
from exchange.core.book import Book
from exchange.core.causes import Reason
from exchange.core.order import Order
from exchange.core.prices import less_aggressive
from exchange.core.regulation.price_controls import allowed
from exchange.core.terms import Peg

TOOK: Final = Reason("4703(g)", "A contra order rested within its discretionary range.")
REPOSTED: Final = Reason("4703(g)", "It left the book to use its discretion, and is posted anew.")


def reach(order: Order, book: Book) -> int:
    """The far end of the range, short of a trade-through; 0 if the order has no range now."""
    end = range_end(order, book)
    return end and less_aggressive(order.sign, end, book.protected_quote(order))


def range_end(order: Order, book: Book) -> int:
    terms, sign = order.terms, order.sign
    end = terms.discretion_price
    if terms.discretion_peg:
        inside = inside_quotation(terms.discretion_peg, sign, book)
        if not inside:
            return 0
        end = less_aggressive(sign, max(inside + terms.discretion_offset, 1), end)
        if terms.discretion_peg is not Peg.MIDPOINT:
            end = book.increments.round(sign, end)
    if not end or sign * end < sign * order.price:
        return 0
    return allowed(order, less_aggressive(sign, end, order.collar), book)
