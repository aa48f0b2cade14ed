"""Finds the orders that take part in a cross, with the role and the price of each."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum, auto

from exchange.core.book import IN_HALT, Book
from exchange.core.lifecycle.pending import FOR_CROSS, awaited_cross, why_wait
from exchange.core.lifecycle.pricing import MARKET_MAKER_PEG
from exchange.core.order import BookEntry, Order, Wait
from exchange.core.order_types.base import Unpriced
from exchange.core.prices import less_aggressive, locks
from exchange.core.regulation import price_controls
from exchange.core.routing.strategies import DIRECTED, STRATEGIES
from exchange.core.terms import Cross, OrderType, Peg, Terms, TimeInForce


class Role(IntEnum):
    ON_CROSS = auto()  # its unmatched shares are the imbalance
    IMBALANCE_ONLY = auto()  # it trades only against ON_CROSS interest
    BOOK = auto()


@dataclass(frozen=True, slots=True)
class Interest:
    """Shares of one order that take part in a cross at one price and priority."""

    order: Order
    entry: BookEntry | None  # None for an order that is waiting
    sign: int
    shares: int
    price: int  # 0 for a market order
    role: Role
    hidden: bool
    timestamp: int


def gather(book: Book, cross: Cross) -> list[Interest]:
    """List the resting and waiting interest in a cross. In a Halt Cross, all has one role."""
    role = Role.ON_CROSS if cross is Cross.HALT else Role.BOOK
    resting = [
        Interest(
            entry.order,
            entry,
            sign,
            entry.shares,
            _resting_price(entry, book),
            Role.ON_CROSS if entry.reason is IN_HALT else role,
            entry.displayed != entry.ranked,
            entry.timestamp,
        )
        for sign in (1, -1)
        for entry in book.sides[sign].entries()
        if _may_take_part(entry.order.terms, book)
    ]
    return resting + list(_waiting_interest(book, cross))


def is_awaited(book: Book, cross: Cross) -> bool:
    """Whether any order is waiting for this cross, on the book or off it."""
    in_halt = any(IN_HALT in side.tallies for side in book.sides.values())
    if in_halt and cross is not Cross.OPENING:
        return True
    return next(_waiting_interest(book, cross), None) is not None


def _waiting_interest(book: Book, cross: Cross) -> Iterator[Interest]:
    for order, wait in book.waiting.items():
        role = _role(order, wait, book, cross)
        price = None if role is None else _working_price(order, role, book)
        if role is None or price is None:
            continue
        shown = _shown(order, cross)
        for shares, hidden in (shown, False), (order.unbooked - shown, True):
            if shares:
                yield Interest(order, None, order.sign, shares, price, role, hidden, wait.timestamp)


def _shown(order: Order, cross: Cross) -> int:
    """Count the shares that rank as displayed, which for an on-open or on-close order is all."""
    terms = order.terms
    if terms.cross is cross:
        return order.unbooked
    if terms.order_type is OrderType.NON_DISPLAYED:
        return 0
    return min(terms.max_floor or order.unbooked, order.unbooked)


def _may_take_part(terms: Terms, book: Book) -> bool:
    edition = book.rulebook.edition
    if terms.minimum_quantity and not edition.minimum_quantity_in_crosses:
        return False
    post_only = terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY
    return not post_only or edition.midpoint_post_only_in_crosses


def _role(order: Order, wait: Wait, book: Book, cross: Cross) -> Role | None:
    """Give a waiting order's role in this cross, or None if it takes no part."""
    terms = order.terms
    if not _may_take_part(terms, book) or STRATEGIES.get(terms.route) is DIRECTED:
        return None
    if awaited_cross(terms, book) is not cross:
        # Those that wait for a pause to end are in the Closing Cross, when that ends it.
        in_halt = cross is not Cross.OPENING and why_wait(order, book) is FOR_CROSS[Cross.HALT]
        return Role.ON_CROSS if in_halt else None
    if terms.order_type is OrderType.IMBALANCE_ONLY:
        return Role.IMBALANCE_ONLY
    if not wait.late or terms.time_in_force is TimeInForce.IOC:
        return Role.ON_CROSS
    return None if cross is Cross.OPENING and (terms.peg or terms.route) else Role.IMBALANCE_ONLY


def _working_price(order: Order, role: Role, book: Book) -> int | None:
    """Give the price at which a waiting order takes part in a cross.

    It is 0 for a market order, and None for a peg that has no price until trading begins.
    """
    terms, price = order.terms, order.limit
    if terms.order_type is OrderType.MARKET_MAKER_PEG:
        pegged = MARKET_MAKER_PEG.price(order, book)
        if isinstance(pegged, Unpriced):
            return None
        price = pegged
    elif terms.peg not in (None, Peg.MARKET) or terms.peg_offset:
        return None
    if role is Role.IMBALANCE_ONLY:
        own = book.own_quote(order.sign)
        price = less_aggressive(order.sign, price or own, own)
    return _permitted_price(order, price, book)


def _permitted_price(order: Order, price: int, book: Book) -> int:
    permitted = price_controls.permitted_price(order, price, book)
    if permitted != price and permitted == book.national_best(-1):
        return book.midpoint(-1)  # 4763: the spread is one increment
    return permitted


def _resting_price(entry: BookEntry, book: Book) -> int:
    """Give the price at which a book entry takes part in a cross.

    Nothing is repriced in a halt, so the bid may have risen to a hidden short sale.
    """
    if entry.reason is IN_HALT:
        return _permitted_price(entry.order, entry.order.limit, book)
    if entry.displayed == entry.ranked:
        return entry.ranked
    return price_controls.permitted_price(entry.order, _deemed_price(entry, book), book)


def _deemed_price(entry: BookEntry, book: Book) -> int:
    """Give a hidden entry's price in a cross, one increment back if a Post-Only rule locks it.

    Two orders that lock by a Post-Only rule are not made to trade: 4702(b)(5)(A), 4703(l).
    """
    order, sign = entry.order, entry.order.sign
    contra = book.sides[-sign]
    if not contra.reaches(entry.ranked):
        return entry.ranked
    is_midpoint_post_only = order.terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY
    for other in contra.entries():
        if not locks(sign, entry.ranked, other.ranked):
            break
        if other.reason is IN_HALT:
            continue
        if other.timestamp > entry.timestamp:
            yields = other.order.terms.order_type is OrderType.POST_ONLY
        else:
            yields = is_midpoint_post_only
        if yields:
            return book.increments.behind(sign, other.ranked) or other.ranked
    return entry.ranked
