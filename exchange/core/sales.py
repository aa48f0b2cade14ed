"""What follows from any trade in a symbol."""

from exchange.core.book import Book
from exchange.core.regulation import price_bands, short_sale


def note_sale(book: Book, price: int) -> None:
    book.last_sale, book.last_sale_time = price, book.ledger.time
    price_bands.note_trade(book, price)
    if price <= book.short_sale.trigger:
        short_sale.set_days_left(book, short_sale.DAYS)
