"""The limits on a cross's price: its last tie-break, its threshold and the opening tests."""

from typing import Final

from exchange.core.book import Book
from exchange.core.crosses.price import Auction, Match
from exchange.core.lifecycle import last_sale
from exchange.core.prices import CENT, DOLLAR
from exchange.core.regulation import collars
from exchange.core.terms import Cross
from exchange.core.trading_day.schedule import MINUTE_NS

PERCENT: Final = 10
AT_LEAST: Final = 50 * CENT
PRODUCT_PERCENT: Final = 5  # for an exchange-traded product
PRODUCT_CLOSING_PERCENT: Final = 3  # for one priced above this:
PRODUCT_CLOSING_FROM: Final = 50 * DOLLAR
RECENT_NS: Final = 15 * MINUTE_NS


def own_quote(book: Book) -> tuple[int, int]:
    return book.own_quote(1), book.own_quote(-1)


def anchor(book: Book, cross: Cross) -> int:
    """Give the price that breaks the last tie: the nearest candidate to it wins."""
    if cross is Cross.HALT:
        return book.halt.ipo_price or last_sale.last_price(book)
    last = book.last_sale or book.previous_close
    bid, offer = own_quote(book)
    return (bid + offer) // 2 if bid and offer else book.midpoint(1) or last or bid or offer


def guarded(auction: Auction, book: Book, cross: Cross) -> Match | None:
    """Find the cross price, and find it again within the threshold if it is too far out.

    The threshold is measured from Nasdaq's own quote.
    """
    if cross is Cross.CLOSING and collars.bound_the_close(book):
        return _within_bounds(auction, book)
    center, (bid, offer) = anchor(book, cross), own_quote(book)
    if cross is Cross.HALT or not (bid and offer and book.rulebook.protections.cross_price_tests):
        return auction.best(center)
    tolerance = _tolerance(center, book, cross)
    lowest, highest = max(bid - tolerance, 0), offer + tolerance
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
    return any(abs(price - mark) <= _tolerance(mark, book, Cross.OPENING) for mark in marks)


def _within_bounds(auction: Auction, book: Book) -> Match | None:
    """Find the price of a LULD or Hybrid Closing Cross: 4754(b)(6)(D) and (7)(D).

    The last tie goes to the bound on the imbalance's side, or else to the Auction Reference Price.
    """
    lowest, highest = collars.closing_bounds(book)
    match = auction.best(book.halt.collar_reference, lowest, highest)
    if match and match.imbalance and (bound := highest if match.imbalance > 0 else lowest):
        return auction.best(bound, lowest, highest)
    return match


def _tolerance(price: int, book: Book, cross: Cross) -> int:
    percent = PERCENT
    if book.security.exchange_traded_product and book.rulebook.edition.product_thresholds:
        dear = cross is Cross.CLOSING and price > PRODUCT_CLOSING_FROM
        percent = PRODUCT_CLOSING_PERCENT if dear else PRODUCT_PERCENT
    return max(AT_LEAST, price * percent // 100)
