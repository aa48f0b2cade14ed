"""Records a symbol's last sale, which moves its price bands and can trigger the short sale test."""

from exchange.core.book import Book
from exchange.core.regulation import price_bands, short_sale


def record_sale(book: Book, price: int) -> None:
    book.last_sale, book.last_sale_time = price, book.exchange_state.time
    price_bands.record_trade_price(book, price)
    if price <= book.short_sale.trigger:
        short_sale.set_days_left(book, short_sale.DAYS)


def record_opening(book: Book, price: int, fallback: int) -> None:
    """Restart the price bands at an opening or reopening, and record its cross as a sale.

    `price` is 0 if nothing crossed, and the bands then center on `fallback`.
    """
    price_bands.restart(book, price or fallback)
    if price:
        record_sale(book, price)


def last_price(book: Book) -> int:
    """Give the price of the last trade since today's open, or else the previous close."""
    day = book.exchange_state.day
    return (book.last_sale if day is None else since(book, day.open)) or book.previous_close


def since(book: Book, time: int) -> int:
    """Give the price of the last trade at or after a time, or 0 if there was none."""
    return book.last_sale if book.last_sale_time >= time else 0
