"""The limits on a cross's price: its last tie-break, its threshold and the opening tests."""

from typing import Final

from exchange.core.book import Book
from exchange.core.crosses.price import Auction, Match
from exchange.core.lifecycle import last_sale
from exchange.core.prices import CENT
from exchange.core.terms import Cross
from exchange.core.trading_day.schedule import MINUTE_NS

PERCENT: Final = 10
AT_LEAST: Final = 50 * CENT
RECENT_NS: Final = 15 * MINUTE_NS


def own_quote(book: Book) -> tuple[int, int]:
    return book.own_quote(1), book.own_quote(-1)


def anchor(book: Book, cross: Cross) -> int:
    """Give the price that breaks the last tie: the nearest candidate to it wins."""
    if cross is Cross.HALT:
        return last_sale.last_price(book)
    last = book.last_sale or book.previous_close
    bid, offer = own_quote(book)
    return (bid + offer) // 2 if bid and offer else book.midpoint(1) or last or bid or offer


def guarded(auction: Auction, book: Book, cross: Cross) -> Match | None:
    """Find the cross price, and find it again within the threshold if it is too far out.

    The threshold is measured from Nasdaq's own quote.
    """
    center, (bid, offer) = anchor(book, cross), own_quote(book)
    if cross is Cross.HALT or not (bid and offer and book.rulebook.protections.cross_price_tests):
        return auction.best(center)
    lowest, highest = max(bid - _tolerance(center), 0), offer + _tolerance(center)
    match = auction.best(center)
    if match is None or lowest <= match.price <= highest:
        return match
    return auction.best(center, lowest, highest)


def passes_opening_tests(price: int, book: Book) -> bool:
    """Whether an opening price passes any one of the tests of 4752(d)(2)(F).

    With nothing to test against, it passes.
    """
    bid, offer = own_quote(book)
    recent = book.last_sale if book.exchange_state.time - book.last_sale_time <= RECENT_NS else 0
    marks = [
        m for m in (book.previous_close, recent, bid if price > book.previous_close else offer) if m
    ]
    if not marks or not book.rulebook.protections.cross_price_tests:
        return True
    return any(abs(price - mark) <= _tolerance(mark) for mark in marks)


def _tolerance(price: int) -> int:
    return max(AT_LEAST, price * PERCENT // 100)
