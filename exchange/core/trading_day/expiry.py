"""What the end of Market Hours and of System Hours does to each order: 4703(a)."""

from collections.abc import Iterable
from typing import Final

from exchange.core.attributes import fixed_midpoint
from exchange.core.book import Book
from exchange.core.commands import Alarm, AlarmKind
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
from exchange.core.reasons import CancelCause, CancelReason, Reason
from exchange.core.state import ExchangeState
from exchange.core.terms import GOOD_TILL_CANCELED, OrderType, TimeInForce
from exchange.core.trading_day.schedule import STAYS, NightSession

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


def end_market_hours(book: Book, orders: Iterable[Order]) -> None:
    for order in in_time_order(orders, book):
        terms = order.terms
        if terms.cross in book.recorded_crosses:
            continue
        if terms.order_type in _END_AT_CLOSE:
            book.cancel(order, order.leaves, _END_AT_CLOSE[terms.order_type])
        elif terms.time_in_force is TimeInForce.DAY:
            book.cancel(order, order.leaves, MARKET_HOURS_OVER)
        elif fixed_midpoint.outlasts_close(order, book):
            fixed_midpoint.end_pegging(order, book)
        elif needs_market_hours(terms):
            _end_or_wait(order, book, PEGGING_OVER, FOR_MARKET_HOURS)
    # Orders follow other markets only during Market Hours, so a slid one now stays as it is.
    for entry in list(book.watched):
        if isinstance(entry.reason, Slide) and entry.reason is not post_only.STEPPED_BACK:
            entry.reason = STAYS


def end_system_hours(book: Book, orders: Iterable[Order]) -> None:
    for order in in_time_order(orders, book):
        if order.terms.cross is not None:  # or else like orders would cease to share their terms
            order.terms = order.terms._replace(cross=None)  # a flag is for that day's cross
        _end_or_wait(order, book, SYSTEM_HOURS_OVER, OVERNIGHT)


def end_night(book: Book, orders: Iterable[Order]) -> None:
    for order in in_time_order(orders, book):
        book.cancel(order, order.leaves, NIGHT_OVER)


def ending_now(
    state: ExchangeState, books: dict[str, Book], night: NightSession | None
) -> tuple[list[int], CancelReason] | None:
    """Give orders that the next timer will cancel, if it ends System Hours or the night.

    Nothing trades in that step, so these may be canceled ahead of it, a few at a time.
    """
    day, timer = state.day, state.timers[0][2] if state.timers else None
    if day is None or not (isinstance(timer, Alarm) and timer.kind is AlarmKind.DAY):
        return None
    at_night = night is not None and timer.time == night.end(day)
    if not at_night and timer.time != day.end:
        return None
    ending: dict[str, list[Order]] = {symbol: [] for symbol in books}
    for order in state.orders.values():
        lasts = not at_night and order.terms.time_in_force in GOOD_TILL_CANCELED
        if not (lasts or order.terms.cross or order in books[order.symbol].waiting):
            ending[order.symbol].append(order)
    order_ids = [it.id for name in books for it in in_time_order(ending[name], books[name])]
    return (order_ids, NIGHT_OVER if at_night else SYSTEM_HOURS_OVER) if order_ids else None


def _end_or_wait(order: Order, book: Book, end: CancelReason, until: Reason) -> None:
    """Set a good-till-canceled order aside to wait, and cancel any other."""
    if order.terms.time_in_force in GOOD_TILL_CANCELED:
        wait_last(order, book, until)
    else:
        book.cancel(order, order.leaves, end)
