"""Gives the price at which an order counts toward a dollar limit."""

from exchange.core.book import Book
from exchange.core.terms import Terms


def share_value(sign: int, limit: int, terms: Terms, book: Book) -> int:
    """Return what one share of an order is worth, or 0 if there is no price to go by.

    A buy pays at most its limit. A sale may fetch more than its limit, so a low limit does not
    make it look small.
    """
    if limit and sign > 0:
        return max(limit, terms.discretion_price)
    if limit and not terms.peg:
        return max(limit, book.national_best(1))
    quote = book.national_best(-sign) or book.national_best(sign)
    market = quote or book.last_sale or book.previous_close
    return max(limit, market + max(terms.peg_offset, 0) if market else 0)
