"""When the short sale price test is on: 4763, and Regulation SHO Rule 201."""

from typing import Final

from exchange.core.book import Book
from exchange.core.events.market import ShortSaleTestChanged
from exchange.core.lifecycle import watching
from exchange.core.trading_day.schedule import Phase

TRIGGER_PERCENT: Final = 10
DAYS: Final = 2  # the rest of this one, and the next


def arm(book: Book) -> None:
    """Set the price that triggers the test. Only a trade in Market Hours does, once a day."""
    can = (
        book.rulebook.protections.short_sale_test
        and book.exchange_state.phase is Phase.MARKET_HOURS
    )
    armed = can and book.short_sale.days_left < DAYS
    book.short_sale.trigger = book.previous_close * (100 - TRIGGER_PERCENT) // 100 if armed else 0


def set_days_left(book: Book, days_left: int) -> None:
    """Turn the test on for so many days, or off for 0, and have short sales reviewed."""
    if days_left == book.short_sale.days_left:
        return
    book.short_sale.days_left, book.short_sale.changed = days_left, book.exchange_state.time
    arm(book)
    book.exchange_state.events.append(
        ShortSaleTestChanged(book.exchange_state.time, book.symbol, days_left)
    )
    watching.on_short_sale_test(book)


def start_day(book: Book) -> None:
    set_days_left(book, max(book.short_sale.days_left - 1, 0))
    arm(book)
