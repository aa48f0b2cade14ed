"""Midpoint Peg Post-Only Order, 4702(b)(5)."""

from typing import Final

from exchange.core.attributes.pegging import MidpointPegged, midpoint_orders
from exchange.core.book import Book
from exchange.core.order import BookEntry, Order
from exchange.core.order_types.base import Unpriced
from exchange.core.prices import DOLLAR, crosses
from exchange.core.reasons import CancelCause, CancelReason, RejectCause, RejectReason
from exchange.core.terms import OrderType

_WHY: Final = "A Midpoint Peg Post-Only Order must be priced above $1."
ONE_DOLLAR_OR_LESS: Final = Unpriced(
    RejectReason("4702(b)(5)(A)", _WHY, RejectCause.MIDPOINT_PRICE),
    CancelReason("4702(b)(5)(A)", _WHY, CancelCause.SYSTEM),
)


class MidpointPegPostOnly(MidpointPegged):
    def __init__(self) -> None:
        super().__init__("4702(b)(5)(A)", "4702(b)(5)(B)")

    def price(self, order: Order, book: Book) -> int | Unpriced:
        price = super().price(order, book)
        return ONE_DOLLAR_OR_LESS if isinstance(price, int) and price <= DOLLAR else price

    def marketable_limit(self, order: Order, book: Book) -> int:
        return order.price - order.sign  # it executes only against an order that it crosses


def yields(entry: BookEntry, incoming_price: int, book: Book) -> bool:
    """Whether a resting Midpoint Peg Post-Only Order must not trade with an incoming order.

    It must not while it locks an older order, unless the incoming order has a better price.
    """
    sign = -entry.order.sign
    level = book.sides[sign].levels.get(sign * entry.ranked)
    if level is None or crosses(sign, incoming_price, entry.ranked):
        return False
    queues = [level.displayed]
    if book.rulebook.edition.midpoint_post_only_yields_to_non_displayed:
        queues.append(level.hidden)
    return any(queue and next(iter(queue)).timestamp < entry.timestamp for queue in queues)


def cancel_before_cross(book: Book, why: CancelReason) -> None:
    """Cancel every Midpoint Peg Post-Only Order, if this edition keeps them out of crosses."""
    if book.rulebook.edition.midpoint_post_only_in_crosses:
        return
    for order in midpoint_orders(book):
        if order.terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY:
            book.cancel(order, order.leaves, why)
