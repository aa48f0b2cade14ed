"""Discretion, 4703(g): a hidden range that is never ranked, and works by taking liquidity."""

from typing import Final

from exchange.core.book import Book
from exchange.core.order import Order
from exchange.core.prices import divide, less_aggressive
from exchange.core.reasons import Reason
from exchange.core.regulation.price_controls import allowed
from exchange.core.terms import Peg, TimeInForce

TOOK: Final = Reason("4703(g)", "A contra order rested within its discretionary range.")
REPOSTED: Final = Reason("4703(g)", "It left the book to use its discretion, and is posted anew.")


def posts_first(order: Order, book: Book) -> bool:
    """Whether an order posts before it uses its range, and then sends only the shares it needs."""
    at_once = order.terms.route or order.terms.time_in_force is TimeInForce.IOC
    return book.rulebook.edition.discretion_keeps_place and not at_once


def widen_ranges(order: Order, book: Book) -> None:
    """Count an order that has posted in `book.widest_ranges`."""
    widest, terms = book.widest_ranges, order.terms
    if widest is not None:
        key = order.sign, terms.discretion_peg
        far = terms.discretion_offset if terms.discretion_peg else terms.discretion_price
        widest[key] = order.sign * max(order.sign * far, order.sign * widest.get(key, far))


def any_range_may_reach(book: Book) -> bool:
    """Whether any resting order's range could reach the other side, without looking at each."""
    if book.widest_ranges is None:
        return True
    for (sign, peg), end in book.widest_ranges.items():
        if peg is Peg.MIDPOINT:
            end += book.midpoint(sign)
        elif peg:
            end += book.national_best(sign if peg is Peg.PRIMARY else -sign)
        if book.sides[-sign].reaches(
            less_aggressive(sign, max(end, 1), book.away.protected[-sign])
        ):
            return True
    return False


def marketable_limit(order: Order, book: Book) -> int:
    """Give the far end of the range, short of a trade-through; 0 if there is no range now."""
    end = range_end(order, book)
    return end and less_aggressive(order.sign, end, book.protected_quote(order))


def range_end(order: Order, book: Book, off_book: bool = False) -> int:
    """Give the far end of the range. `off_book` measures it as if the order had left the book."""
    terms, sign = order.terms, order.sign
    end = terms.discretion_price
    if terms.discretion_peg:
        inside = _inside_quotation(order, book, off_book)
        if not inside:
            return 0
        end = less_aggressive(sign, max(inside + terms.discretion_offset, 1), end)
        if terms.discretion_peg is not Peg.MIDPOINT:
            end = book.increments.round(sign, end)
    if not end or sign * end < sign * order.price:
        return 0
    return allowed(order, less_aggressive(sign, end, order.collar), book)


def _inside_quotation(order: Order, book: Book, off_book: bool) -> int:
    """Give the price that the discretionary range is pegged to, or 0 if there is none."""
    sign, peg = order.sign, order.terms.discretion_peg
    if peg is Peg.PRIMARY:
        return book.national_best_without(order)  # 4703(d): no order pegs to itself
    contra = book.national_best(-sign)
    if peg is Peg.MARKET:
        return contra
    same_side = book.national_best_without(order) if off_book else book.national_best(sign)
    return divide(sign, same_side + contra, 2) if same_side and contra else 0
