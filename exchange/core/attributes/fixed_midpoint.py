"""What a crossed NBBO and the close do to a Fixed Midpoint Order, in today's 4703(d)."""

from typing import Final

from exchange.core.book import Book
from exchange.core.order import Order
from exchange.core.order_types.base import is_managed
from exchange.core.order_types.non_displayed import AT_PRICE
from exchange.core.reasons import CancelCause, CancelReason
from exchange.core.terms import Peg

LOCKED_WHILE_CROSSED: Final = CancelReason(
    "4703(d)",
    "The NBBO is crossed, and a new order locked or crossed this Fixed Midpoint Order.",
    CancelCause.MIDPOINT_CROSSED,
)


def _is_fixed(order: Order) -> bool:
    return order.terms.peg is Peg.MIDPOINT and not is_managed(order)


def is_suspended(order: Order, book: Book) -> bool:
    """Whether this is a Fixed Midpoint Order that rests in a crossed NBBO, so may not trade."""
    rests = book.rulebook.edition.fixed_midpoint_canceled_on_any_move
    return rests and _is_fixed(order) and book.is_crossed()


def cancel_if_locked_in_crossed_market(incoming: Order, book: Book) -> None:
    contra = book.sides[-incoming.sign]
    if not incoming.price or not contra.reaches(incoming.price) or not book.is_crossed():
        return
    if incoming.terms.cross or not book.in_continuous_trading:
        return
    levels = contra.levels_through(incoming.price)
    for order in [entry.order for level in levels for entry in level.hidden]:
        if _is_fixed(order):
            book.cancel(order, order.leaves, LOCKED_WHILE_CROSSED)


def outlasts_close(order: Order, book: Book) -> bool:
    rests = bool(order.entries) and _is_fixed(order)
    return rests and book.rulebook.edition.fixed_midpoint_stays_after_close


def end_pegging(order: Order, book: Book) -> None:
    """Make an order a plain Non-Displayed Order, at its present price and in its place."""
    [entry] = order.entries
    order.terms = order.terms._replace(peg=None)
    order.limit = order.price = entry.ranked
    entry.reason = AT_PRICE
    book.extended_life.pop(order, None)
    book.exchange_state.record_silent_change(order)
