"""Refills the displayed size of an order from its Reserve Size: 4703(h)."""

from exchange.core.attributes import reserve
from exchange.core.book import Book
from exchange.core.events import Replenished
from exchange.core.lifecycle.change_limit import count_change
from exchange.core.lifecycle.pricing import review_peg
from exchange.core.lifecycle.processing import process
from exchange.core.lifecycle.repricing import reenter
from exchange.core.regulation import price_controls


def replenish(book: Book) -> bool:
    """Refill each order that displays under a round lot; give whether any was due a look."""
    if not book.depleted:
        return False
    orders, book.depleted = book.depleted, {}
    for order in orders:
        hidden = reserve.hidden_entry(order) if order.terms.max_floor else None
        if not hidden or order.routing or not reserve.is_depleted(order, book):
            continue
        repegged = review_peg(hidden, book) if order.terms.peg else None
        if why := repegged or price_controls.overtaken(order, book):
            book.withdraw_all(order, why)
            reenter(order, book, why)
        elif count_change(order, book):
            book.remove_from_level(hidden, min(hidden.shares, reserve.display_size(order, book)))
            process(order, book, event=Replenished, why=reserve.REPLENISHED, routes=False)
            book.depleted[order] = None  # the new entry may have traded at once
            book.may_react = book.may_react or order in book.reactive
    return True
