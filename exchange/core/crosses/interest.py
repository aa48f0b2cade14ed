"""Who takes part in a cross, as what, and at what price."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

from exchange.core.book import Book
from exchange.core.order import Entry, Order, Wait
from exchange.core.prices import less_aggressive, locks
from exchange.core.regulation import price_controls
from exchange.core.terms import ROUND_LOT, Cross, OrderType, Peg, Terms, TimeInForce
from exchange.core.waiting import FOR_CROSS, awaited_cross, why_wait


class Role(Enum):
    ON_CROSS = auto()  # its unmatched shares are the imbalance
    IMBALANCE_ONLY = auto()  # it trades only against ON_CROSS interest
    BOOK = auto()


@dataclass(frozen=True, slots=True)
class Interest:
    order: Order
    entry: Entry | None  # None for an order that is waiting
    sign: int
    shares: int
    price: int  # 0 for a market order
    role: Role
    hidden: bool
    timestamp: int


def gather(book: Book, cross: Cross) -> list[Interest]:
    """In a Halt Cross all interest is alike."""
    role = Role.ON_CROSS if cross is Cross.HALT else Role.BOOK
    resting = [
        Interest(
            entry.order,
            entry,
            sign,
            entry.shares,
            _deemed_price(entry, book),
            role,
            entry.displayed != entry.ranked,
            entry.timestamp,
        )
        for sign, side in book.sides.items()
        for entry in side.entries()
        if _may_take_part(entry.order.terms, book)
    ]
    return resting + list(waiting_interest(book, cross))


def waiting_interest(book: Book, cross: Cross) -> Iterator[Interest]:
    for order, wait in book.waiting.items():
        terms = order.terms
        priced = (
            terms.peg in (None, Peg.MARKET) and terms.order_type is not OrderType.MARKET_MAKER_PEG
        )
        if not order.loose or not priced or terms.peg_offset or not _may_take_part(terms, book):
            continue
        if awaited_cross(terms, book) is cross:
            role = _role(terms, wait)
        elif cross is not Cross.OPENING and why_wait(order, book) is FOR_CROSS[Cross.HALT]:
            role = Role.ON_CROSS  # at the close too, when that ends a pause
        else:
            continue
        hidden = terms.order_type is OrderType.NON_DISPLAYED and not terms.cross
        price = _working_price(order, role, book)
        yield Interest(order, None, order.sign, order.loose, price, role, hidden, wait.timestamp)


def _may_take_part(terms: Terms, book: Book) -> bool:
    edition = book.rulebook.edition
    if terms.minimum_quantity and not edition.minimum_quantity_in_crosses:
        return False
    post_only = terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY
    return not post_only or edition.midpoint_post_only_in_crosses


def _role(terms: Terms, wait: Wait) -> Role:
    late = wait.late and terms.time_in_force is not TimeInForce.IOC
    return (
        Role.IMBALANCE_ONLY
        if late or terms.order_type is OrderType.IMBALANCE_ONLY
        else Role.ON_CROSS
    )


def _working_price(order: Order, role: Role, book: Book) -> int:
    price = order.limit
    if role is Role.IMBALANCE_ONLY:
        own = book.sides[order.sign].best_displayed(ROUND_LOT)
        price = less_aggressive(order.sign, price or own, own)
    permitted = price_controls.permitted_price(order, price, book)
    if permitted != price and permitted == book.national_best(-1):
        return book.midpoint(-1)  # 4763: the spread is one increment
    return permitted


def _deemed_price(entry: Entry, book: Book) -> int:
    """Two orders that lock by a Post-Only rule are not made to trade: 4702(b)(5)(A), 4703(l)."""
    order, sign = entry.order, entry.order.sign
    contra = book.sides[-sign]
    if entry.displayed == entry.ranked or not contra.reaches(entry.ranked):
        return entry.ranked
    is_midpoint_post_only = order.terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY
    for other in contra.entries():
        if not locks(sign, entry.ranked, other.ranked):
            break
        if other.timestamp > entry.timestamp:
            yields = other.order.terms.order_type is OrderType.POST_ONLY
        else:
            yields = is_midpoint_post_only
        if yields:
            return book.increments.behind(sign, other.ranked) or other.ranked
    return entry.ranked
