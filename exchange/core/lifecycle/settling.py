"""Lets resting orders respond to each command, until none has anything left to do."""

from exchange.core.attributes import discretionary_ioc, replenishment
from exchange.core.book import Book
from exchange.core.crosses import extended_close
from exchange.core.lifecycle import locks, repricing
from exchange.core.lifecycle.change_limit import most_work
from exchange.core.order_types import midpoint_extended_life as extended_life
from exchange.core.regulation import price_bands
from exchange.core.routing import reactive
from exchange.core.workload import RunawayError


def settle(book: Book) -> None:
    """Reprice, refill, match and route resting orders until nothing more changes.

    This ends, since each round trades, cancels, or counts toward an order's change limit.
    """
    rounds, most_rounds = 0, 2 * most_work(book)
    book.settling = True
    try:
        while book.trading and _step(book):
            rounds += 1
            if rounds > most_rounds:
                raise RunawayError(f"{book.symbol} has not settled after {rounds} rounds")
    finally:
        book.settling = False
    if not book.trading:
        extended_life.match(book)


def _step(book: Book) -> bool:
    """Do the first kind of work that is due, and give whether there was any."""
    return (
        replenishment.replenish(book)
        or repricing.review(book)
        or repricing.release_held(book)
        or locks.take_locked(book)
        or discretionary_ioc.use_discretion(book)
        or reactive.route_locked(book)
        or extended_life.match(book)
        or extended_close.match(book)
        or price_bands.watch_limit_state(book)
    )
