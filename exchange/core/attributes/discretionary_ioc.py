"""Lets a resting order take liquidity within its discretionary range: 4703(g)."""

from exchange.core import matching
from exchange.core.attributes import discretion, minimum_quantity
from exchange.core.book import Book
from exchange.core.lifecycle.repricing import reenter, resting_in_time_order
from exchange.core.lifecycle.taking import open_to_posted
from exchange.core.order import Order


def use_discretion(book: Book) -> bool:
    """Execute the oldest order that can trade within its range, and give whether one did."""
    if not book.discretionary or not discretion.any_range_may_reach(book):
        return False
    for order in resting_in_time_order(book.discretionary):
        marketable_limit = discretion.marketable_limit(order, book)
        if not marketable_limit or not book.sides[-order.sign].reaches(marketable_limit):
            continue
        found = matching.candidates(order, marketable_limit, book, book.regime.trade_at)
        found = open_to_posted(order, found, lambda _: True)
        if steps := matching.plan(order, order.leaves, found, book):
            _send(order, steps, book)
            return True
    book.widest_ranges = {}  # the widest may have finished
    for order in book.discretionary:
        discretion.widen_ranges(order, book)
    return False


def _send(order: Order, steps: list[matching.Step], book: Book) -> None:
    """Execute a Discretionary IOC. If it does not fill, all of the order is posted anew."""
    shares = sum(step[2] for step in steps)
    if discretion.posts_first(order, book) and minimum_quantity.obtained(steps) == shares:
        book.unbook(order, shares, discretion.TOOK)
        matching.execute(order, steps, book, discretion.TOOK)
    else:
        book.withdraw_all(order, discretion.TOOK)
        matching.execute(order, steps, book, discretion.TOOK)
        reenter(order, book, discretion.REPOSTED)
