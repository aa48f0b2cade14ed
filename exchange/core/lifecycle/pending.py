"""Orders that are live but may not be on the book yet: 4703(a), 4703(l) and 4120(c)."""

from collections.abc import Iterable
from typing import Final

from exchange.core.book import Book
from exchange.core.events import Held
from exchange.core.order import Order, Wait
from exchange.core.reasons import Reason
from exchange.core.terms import Cross, OrderType, Terms, TimeInForce
from exchange.core.trading_day.schedule import Phase, TradingDay

FOR_CROSS: Final = {
    Cross.OPENING: Reason("4752(d)", "It waits for the Opening Cross."),
    Cross.CLOSING: Reason("4754(b)", "It waits for the Closing Cross."),
    Cross.HALT: Reason("4753(b)", "Trading is halted, so it waits for the Halt Cross."),
}
FOR_MARKET_HOURS: Final = Reason(
    "4703(a)", "It is active only in Market Hours, and waits for them."
)
FOR_EXTENDED_CLOSE: Final = Reason(
    "4755(b)(2)", "It is not ranked, and waits for a contra order in the Extended Trading Close."
)
OVERNIGHT: Final = Reason("4703(a)(3)", "It is good till canceled, and waits for the next day.")


def needs_market_hours(terms: Terms) -> bool:
    return bool(terms.peg or terms.discretion_peg) or terms.time_in_force is TimeInForce.GTC


def awaited_cross(terms: Terms, book: Book) -> Cross | None:
    """Give the cross that an order with these terms goes live in, if it is still to come."""
    state = book.exchange_state
    if terms.cross is not None and terms.cross in book.recorded_crosses:
        return terms.cross
    if terms.cross is Cross.CLOSING:
        to_come = state.day is not None and state.phase is not Phase.POST_MARKET
        return Cross.CLOSING if to_come else None
    if terms.cross is Cross.HALT:
        return Cross.HALT if book.halted else None
    market_hours_order = terms.cross is Cross.OPENING or terms.time_in_force is TimeInForce.GTC
    return Cross.OPENING if market_hours_order and state.phase is Phase.PRE_MARKET else None


def _day_of(cross: Cross | None, book: Book) -> TradingDay | None:
    """Give the day that sets a cross's cut-offs. A replay has one under either schedule."""
    day = book.exchange_state.day
    return day if cross is None else book.recorded_crosses.get(cross, day)


def cut_off(cross: Cross | None, book: Book) -> bool:
    """Whether the cut-off time for this cross has passed."""
    day, now = _day_of(cross, book), book.exchange_state.time
    if day is None or cross not in (Cross.OPENING, Cross.CLOSING):
        return False
    return now >= (day.opening_cut_off if cross is Cross.OPENING else day.closing_cut_off)


def limit_orders_ended(cross: Cross | None, book: Book) -> bool:
    """Whether it is too late even for a late Limit On Open or Limit On Close Order."""
    day, now = _day_of(cross, book), book.exchange_state.time
    if day is None:
        return False
    if cross is Cross.OPENING:
        return now >= day.open - book.rulebook.edition.limit_on_open_ends_ns
    return cross is Cross.CLOSING and now >= day.late_limit_on_close_cut_off


def _comes_late(terms: Terms, book: Book) -> bool:
    """Whether an order comes too late to be on-open or on-close interest: 4752(a)(10)."""
    cross = awaited_cross(terms, book)
    if book.rulebook.edition.strict_cross_flags and not terms.peg:
        return limit_orders_ended(cross, book)
    return cut_off(cross, book)


def is_frozen(order: Order, book: Book) -> bool:
    """Whether an order is locked into a cross, so cannot be canceled or changed."""
    if order not in book.waiting:
        return False
    cross = awaited_cross(order.terms, book)
    day, now, edition = _day_of(cross, book), book.exchange_state.time, book.rulebook.edition
    if day is None:
        return False
    if cross is Cross.OPENING:
        return now >= day.open - edition.opening_lock_in_ns
    return cross is Cross.CLOSING and now >= day.close - edition.closing_lock_in_ns


def suspends_changes(order: Order, book: Book) -> bool:
    """Whether a change to a locked-in order waits for the open, and is not refused: 4752(a)(10)."""
    terms = order.terms
    market_hours_order = terms.cross is Cross.OPENING and terms.time_in_force is not TimeInForce.IOC
    return market_hours_order and book.rulebook.edition.suspends_changes_before_open


def why_wait(order: Order, book: Book) -> Reason | None:
    """Say what an order must wait for before it may trade, or give None if it may now."""
    terms, phase = order.terms, book.exchange_state.phase
    if phase is Phase.CLOSED:
        return OVERNIGHT
    if terms.order_type in (OrderType.SUPPLEMENTAL, OrderType.MIDPOINT_EXTENDED_LIFE):
        return None  # they are never on the book, and know when they may trade
    if terms.order_type is OrderType.EXTENDED_TRADING_CLOSE:
        return FOR_EXTENDED_CLOSE
    if cross := awaited_cross(terms, book):
        return FOR_CROSS[cross]
    if phase is not Phase.MARKET_HOURS and needs_market_hours(terms):
        return FOR_MARKET_HOURS
    return FOR_CROSS[Cross.HALT] if book.halted else None


def wait(order: Order, book: Book, why: Reason, reference: int = 0) -> None:
    """Take an order off the book, and list it as waiting.

    `reference` is the number under which it will first post, if it has not used that yet.
    """
    state = book.exchange_state
    book.withdraw_all(order, why)
    book.held.pop(order, None)
    if order not in book.waiting:
        state.timestamp += 1
        book.waiting[order] = Wait(state.timestamp, reference, _comes_late(order.terms, book))
        state.events.append(Held(state.time, order, why))


def wait_last(order: Order, book: Book, why: Reason) -> None:
    """Put an order at the end of the waiting list, even if it was already on it.

    Otherwise it would pass the older orders that join the list after it.
    """
    wait(order, book, why)
    place = book.waiting.pop(order)
    book.exchange_state.timestamp += 1
    place.timestamp = book.exchange_state.timestamp
    book.waiting[order] = place


def in_time_order(orders: Iterable[Order], book: Book) -> list[Order]:
    """Sort orders by timestamp, so that those that leave the book return in the same order."""

    def timestamp(order: Order) -> int:
        waiting = book.waiting.get(order)
        return min(
            (e.timestamp for e in order.entries), default=waiting.timestamp if waiting else 0
        )

    return sorted(orders, key=timestamp)
