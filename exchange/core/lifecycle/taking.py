"""Executes an order against the book, as far as its type and attributes allow."""

from collections.abc import Callable, Iterator
from typing import Final

from exchange.core import matching
from exchange.core.attributes import discretion, minimum_quantity, reserve
from exchange.core.book import Book
from exchange.core.lifecycle import gate
from exchange.core.lifecycle.pricing import current_price
from exchange.core.order import BookEntry, Order
from exchange.core.order_types.base import NO_VALID_PRICE, Placement, Rules, Unpriced
from exchange.core.prices import MAX_PRICE, crosses, less_aggressive, more_aggressive
from exchange.core.reasons import CancelReason, Reason
from exchange.core.regulation.price_controls import allowed
from exchange.core.terms import Peg

_MARKET: Final = Peg.MARKET

# What becomes of the shares that are left, where that is not for the order type to say.
Outcome = Placement | CancelReason | None


def take(order: Order, rules: Rules, book: Book, cap: int = 0) -> Outcome:
    """Execute the order's unbooked shares, at no price beyond `cap` if there is one."""
    terms, sign = order.terms, order.sign
    while True:
        without_discretion = rules.marketable_limit(order, book)
        if terms.max_floor:
            without_discretion = more_aggressive(
                sign, without_discretion, reserve.place(order, book)[0]
            )
        marketable_limit = (
            less_aggressive(sign, without_discretion, order.collar)
            if order.collar
            else without_discretion
        )
        if (
            book.discretionary
            and order in book.discretionary
            and not discretion.posts_first(order, book)
        ):
            marketable_limit = more_aggressive(
                sign, marketable_limit, discretion.marketable_limit(order, book)
            )
        if cap:
            marketable_limit = less_aggressive(sign, marketable_limit, cap)
        if not book.sides[-sign].reaches(marketable_limit):
            return None
        offered, tested = order.unbooked, book.short_sale.days_left
        outcome = _one_pass(order, marketable_limit, without_discretion, book)
        if outcome or order.unbooked in (0, offered):
            return outcome
        if not tested and book.short_sale.days_left:  # the pass set off the short sale test
            order.price = allowed(order, order.price, book)
            continue
        if terms.peg is not _MARKET or order.entries:
            return None
        # Having emptied the inside, a Market Peg goes on to the next, as a market order does.
        price = current_price(order, book)
        if isinstance(price, Unpriced):
            return price.resting if isinstance(price.resting, CancelReason) else None
        if price == order.price:
            return None
        order.price = price


def take_in_place(
    entry: BookEntry,
    book: Book,
    why: Reason,
    wanted: Callable[[BookEntry], bool],
    adds_up: bool = False,
) -> bool:
    """Execute a resting entry against the orders that lock it, and give whether it acted.

    The entry keeps its place in the queue. With `adds_up`, they may meet its minimum together.
    """
    order = entry.order
    found = matching.candidates(order, entry.ranked, book, book.regime.trade_at, incoming=False)
    steps = matching.plan(order, entry.shares, open_to_posted(order, found, wanted, adds_up), book)
    if adds_up and not gate.meets_minimum(order, minimum_quantity.obtained(steps)):
        return False
    matching.execute(order, steps, book, why, entry)
    if order.terms.max_floor and steps:
        book.depleted[order] = None
    return bool(steps)


def open_to_posted(
    order: Order,
    found: Iterator[matching.Candidate],
    wanted: Callable[[BookEntry], bool],
    adds_up: bool = False,
) -> Iterator[matching.Candidate]:
    """Keep the wanted candidates that each meet a posted order's minimum: 4703(e).

    A displayed order that is passed over may not be traded through.
    """
    passed_over = 0
    for entry, price in found:
        if crosses(order.sign, price, passed_over) and price:
            return
        if wanted(entry) and (adds_up or gate.meets_minimum(order, entry.shares)):
            yield entry, price
        elif entry.displayed:
            passed_over = more_aggressive(-order.sign, passed_over, entry.displayed)


def _one_pass(order: Order, marketable_limit: int, without_discretion: int, book: Book) -> Outcome:
    """Plan and make an order's executions up to one price, respecting its minimum."""
    trade_at = book.regime.trade_at and not book.regime.excepts(order, marketable_limit, book)
    found = matching.candidates(order, marketable_limit, book, trade_at)
    if not order.terms.minimum_quantity:
        _execute(order, matching.plan(order, order.unbooked, found, book), without_discretion, book)
        return None
    planned = minimum_quantity.plan(order, order.unbooked, found, book)
    _execute(order, planned.steps, without_discretion, book)
    if planned.cancels_remainder:
        return minimum_quantity.REACHED_SMALLER_ORDER
    if not planned.steps_back_from or crosses(
        order.sign, planned.steps_back_from, without_discretion
    ):
        return None
    price = book.increments.behind(order.sign, planned.steps_back_from)
    return (price, 0, minimum_quantity.STEPPED_BACK) if 0 < price <= MAX_PRICE else NO_VALID_PRICE


def _execute(order: Order, steps: list[matching.Step], without_discretion: int, book: Book) -> None:
    if not book.discretionary:
        matching.execute(order, steps, book)
        return
    for step in steps:
        in_range = crosses(order.sign, step[1], without_discretion)
        matching.execute(order, [step], book, discretion.TOOK if in_range else matching.TOOK)
