"""What the end of Market Hours and of System Hours does to each order: 4703(a)."""

from collections.abc import Iterable
from typing import Final

from exchange.core.attributes import fixed_midpoint
from exchange.core.book import Book
from exchange.core.lifecycle.pending import (
    FOR_MARKET_HOURS,
    OVERNIGHT,
    in_time_order,
    needs_market_hours,
    wait_last,
)
from exchange.core.order import Order
from exchange.core.order_types import post_only
from exchange.core.order_types.base import Slide
from exchange.core.reasons import CancelCause, CancelReason
from exchange.core.terms import GOOD_TILL_CANCELED, OrderType, TimeInForce
from exchange.core.trading_day.schedule import STAYS

EXPIRED: Final = CancelReason("4703(a)", "Its time in force ran out.", CancelCause.EXPIRED)
MARKET_HOURS_OVER: Final = CancelReason("4703(a)", "Market Hours ended.", CancelCause.EXPIRED)
SYSTEM_HOURS_OVER: Final = CancelReason("4703(a)", "System Hours ended.", CancelCause.EXPIRED)
NIGHT_OVER: Final = CancelReason(
    "4120(b)(1)(C)(v)", "The Night Session ended.", CancelCause.EXPIRED
)
PEGGING_OVER: Final = CancelReason(
    "4703(d)", "Pegging is available only during Market Hours.", CancelCause.EXPIRED
)
MIDPOINT_POST_ONLY_OVER: Final = CancelReason(
    "4702(b)(5)(C)", "A Midpoint Peg Post-Only Order ends at the close.", CancelCause.EXPIRED
)
_END_AT_CLOSE: Final = {
    OrderType.MIDPOINT_PEG_POST_ONLY: MIDPOINT_POST_ONLY_OVER,
    OrderType.SUPPLEMENTAL: MARKET_HOURS_OVER,
    OrderType.MIDPOINT_EXTENDED_LIFE: MARKET_HOURS_OVER,
}


def at_close(order: Order, book: Book) -> CancelReason | None:
    """Say why the end of Market Hours cancels an order, or give None if it does not."""
    terms = order.terms
    if terms.cross in book.recorded_crosses:
        return None
    if terms.order_type in _END_AT_CLOSE:
        return _END_AT_CLOSE[terms.order_type]
    if terms.time_in_force is TimeInForce.DAY:
        return MARKET_HOURS_OVER
    if terms.time_in_force in GOOD_TILL_CANCELED or fixed_midpoint.outlasts_close(order, book):
        return None
    return PEGGING_OVER if needs_market_hours(terms) else None


def at_end(order: Order, book: Book) -> CancelReason | None:
    """Say why the end of System Hours cancels an order, or give None if it does not."""
    return None if order.terms.time_in_force in GOOD_TILL_CANCELED else SYSTEM_HOURS_OVER


def end_market_hours(book: Book, orders: Iterable[Order]) -> None:
    for order in in_time_order(orders, book):
        if reason := at_close(order, book):
            book.cancel(order, order.leaves, reason)
        elif order.terms.cross in book.recorded_crosses:
            continue
        elif fixed_midpoint.outlasts_close(order, book):
            fixed_midpoint.end_pegging(order, book)
        elif needs_market_hours(order.terms):
            wait_last(order, book, FOR_MARKET_HOURS)
    # Orders follow other markets only during Market Hours, so a slid one now stays as it is.
    for entry in list(book.watched):
        if isinstance(entry.reason, Slide) and entry.reason is not post_only.STEPPED_BACK:
            entry.reason = STAYS


def end_system_hours(book: Book, orders: Iterable[Order]) -> None:
    for order in in_time_order(orders, book):
        if order.terms.cross is not None:  # or else like orders would cease to share their terms
            order.terms = order.terms._replace(cross=None)  # a flag is for that day's cross
        if reason := at_end(order, book):
            book.cancel(order, order.leaves, reason)
        else:
            wait_last(order, book, OVERNIGHT)


def end_night(book: Book, orders: Iterable[Order]) -> None:
    for order in in_time_order(orders, book):
        book.cancel(order, order.leaves, NIGHT_OVER)
