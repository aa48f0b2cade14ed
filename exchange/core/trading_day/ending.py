"""Finds the orders that the next timers will cancel, so that many can be canceled in slices."""

from collections.abc import Callable

from exchange.core.book import Book
from exchange.core.commands import Alarm, AlarmKind, Command, Expire
from exchange.core.lifecycle.pending import in_time_order, is_frozen
from exchange.core.order import Order
from exchange.core.reasons import CancelReason
from exchange.core.state import ExchangeState, Timer
from exchange.core.trading_day import expiry
from exchange.core.trading_day.schedule import NightSession, Phase

Ending = list[tuple[int, CancelReason]]  # each order's id, and why it ends


def ending_now(
    state: ExchangeState, books: dict[str, Book], night: NightSession | None, least: int
) -> Ending:
    day, due = state.day, next_step(state)
    if day is None or not due:
        orders = timed_out(state, state.next_due or 0)
        ending = [(it.id, expiry.EXPIRED) for it in orders if not is_frozen(it, books[it.symbol])]
    elif night is not None and due == night.end(day):
        ending = _ended_by(lambda _order, _book: expiry.NIGHT_OVER, state, books)
    elif due == day.end:
        ending = _ended_by(expiry.at_end, state, books)
    elif due == day.close and state.phase is Phase.POST_MARKET:  # the cross has been run
        ending = _ended_by(expiry.at_close, state, books)
    else:
        return []
    return ending if len(ending) >= least else []


def next_step(state: ExchangeState) -> int:
    """Give the time of the next timer if it is a step of the trading day, or else 0."""
    return state.timers[0][0] if state.timers and _is_step(state.timers[0][2]) else 0


def _is_step(timer: Command) -> bool:
    return isinstance(timer, Alarm) and timer.kind is AlarmKind.DAY


def _ended_by(
    why: Callable[[Order, Book], CancelReason | None], state: ExchangeState, books: dict[str, Book]
) -> Ending:
    by_symbol = state.orders_by_symbol()
    return [
        (order.id, reason)
        for symbol, book in books.items()
        for order in in_time_order(by_symbol[symbol], book)
        if (reason := why(order, book)) and not is_frozen(order, book)
    ]


def timed_out(state: ExchangeState, time: int) -> list[Order]:
    """List the orders whose time in force runs out next, at `time`, before a step of the day."""
    orders = []
    for _, _, timer in sorted(_earliest(state.timers)) if state.next_due == time else ():
        if _is_step(timer):
            break
        if isinstance(timer, Expire) and not state.is_moot(timer):
            orders.append(state.orders[timer.order_id])
    return orders


def _earliest(heap: list[Timer]) -> list[Timer]:
    """List the timers of the first instant, without looking at the rest of the heap."""
    places = [0]
    for place in places:
        children = range(2 * place + 1, min(2 * place + 3, len(heap)))
        places += [it for it in children if heap[it][0] == heap[0][0]]
    return [heap[place] for place in places]
