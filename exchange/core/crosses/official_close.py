"""The Nasdaq Official Closing Price, 4754(b)(4)."""

from typing import Final

from exchange.core.book import Book
from exchange.core.crosses.reference_prices import rounded
from exchange.core.lifecycle import last_sale
from exchange.core.terms import SECOND_NS
from exchange.core.trading_day.schedule import MINUTE_NS, TradingDay

FIRST_SAMPLE_NS: Final = 2 * MINUTE_NS  # before the close
LAST_SAMPLE_NS: Final = 5 * SECOND_NS
WIDEST_SPREAD_PERCENT: Final = 10


def sample_midpoint(book: Book, day: TradingDay) -> None:
    """Add this second's NBBO to an exchange-traded product's time-weighted average midpoint."""
    to_go = day.close - book.exchange_state.time
    if not _has_average(book) or not LAST_SAMPLE_NS <= to_go <= FIRST_SAMPLE_NS:
        return
    bid, offer = book.national_best(1), book.national_best(-1)
    if 0 < bid <= offer and (offer - bid) * 200 <= (bid + offer) * WIDEST_SPREAD_PERCENT:
        book.closing_midpoints.append((bid + offer) // 2)


def is_set_by_cross(book: Book, shares: int) -> bool:
    """Whether a Closing Cross of so many shares sets the official close."""
    return shares >= (book.round_lot if _has_average(book) else 1)


def record(book: Book, price: int, shares: int) -> None:
    """Set the official close, given the Closing Cross. Call it before any halt ends."""
    midpoints, book.closing_midpoints = book.closing_midpoints, []
    if is_set_by_cross(book, shares):
        book.official_close = price
    elif midpoints and not book.halted:
        book.official_close = rounded(sum(midpoints) // len(midpoints), book.increments)
    else:
        book.official_close = last_sale.last_price(book)


def _has_average(book: Book) -> bool:
    return book.security.exchange_traded_product and book.rulebook.edition.product_closing_average
