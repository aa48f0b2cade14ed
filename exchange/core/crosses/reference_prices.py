"""The reference prices that cap a late Limit On Open or On Close Order: 4702(b)(9) and (12)."""

from exchange.core.book import Book
from exchange.core.prices import Increments
from exchange.core.terms import Cross


def rounded(price: int, increments: Increments, imbalance: int = 0) -> int:
    """Round up for a buy imbalance, down for a sell, and else to the nearest price, halves up."""
    down, up = increments.round(1, price), increments.round(-1, price)
    nearer_up = up - price <= price - down
    return up if imbalance > 0 or (not imbalance and nearer_up) else down


def keep(book: Book, cross: Cross, price: int, imbalance: int, *, early: bool) -> None:
    """Keep the reference price of a cross's first early, or first full, imbalance message."""
    price = rounded(price, book.increments, imbalance)
    if not book.rulebook.edition.two_reference_prices:
        if cross is Cross.CLOSING:
            book.first_reference_price = price
    elif cross is Cross.OPENING:
        if not early:
            book.first_reference_price = rounded(book.previous_close, book.increments, imbalance)
            book.second_reference_price = price
    elif book.halted:
        return  # 4754(b)(6)(F)(ii), (b)(7)(F)(ii): only those from before the halt count
    elif early:
        book.first_reference_price = price
    else:
        book.second_reference_price = price


def forget(book: Book) -> None:
    book.first_reference_price = book.second_reference_price = 0


def cap(book: Book, cross: Cross, sign: int) -> int:
    """Give the higher reference price for a buy and the lower for a sell, or 0 if there is none."""
    first = book.first_reference_price
    if cross is Cross.OPENING and not first:
        first = rounded(book.previous_close, book.increments)
    prices = [price for price in (first, book.second_reference_price) if price]
    return max(prices, default=0) if sign > 0 else min(prices, default=0)
