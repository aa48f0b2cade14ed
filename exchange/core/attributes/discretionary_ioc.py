"""Lets a resting order take liquidity within its discretionary range: 4703(g)."""

from exchange.core import matching
from exchange.core.attributes import discretion
from exchange.core.book import Book
from exchange.core.lifecycle.repricing import reenter, resting_in_time_order
from exchange.core.lifecycle.taking import open_to_posted


def use_discretion(book: Book) -> bool:
    """Execute the oldest order that can trade within its range, and give whether one did."""
    if not book.discretionary:
        return False
    for order in resting_in_time_order(book.discretionary):
        marketable_limit = discretion.marketable_limit(order, book)
        if not marketable_limit or not book.sides[-order.sign].reaches(marketable_limit):
            continue
        found = matching.candidates(order, marketable_limit, book, book.regime.trade_at)
        found = open_to_posted(order, found, lambda _: True)
        if steps := matching.plan(order, order.leaves, found, book):
            book.withdraw_all(order, discretion.TOOK)
            matching.execute(order, steps, book, discretion.TOOK)
            reenter(order, book, discretion.REPOSTED)
            return True
    return False
