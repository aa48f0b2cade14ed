"""Halts and pauses, and reopening by the Halt Cross: 4120(a)(12), 4120(c) and 4753."""

from typing import Final

from exchange.core.attributes import pegging
from exchange.core.book import Book
from exchange.core.commands import Alarm, AlarmKind
from exchange.core.crosses import execution, imbalance
from exchange.core.crosses.price import Match
from exchange.core.events.market import TradingState, TradingStateChanged
from exchange.core.lifecycle import last_sale
from exchange.core.order_types import midpoint_peg_post_only
from exchange.core.prices import CENT, crosses
from exchange.core.reasons import CancelCause, CancelReason
from exchange.core.regulation import collars, price_bands
from exchange.core.status import Halt
from exchange.core.terms import SECOND_NS, Cross
from exchange.core.trading_day.schedule import MINUTE_NS, Phase

PAUSE_NS: Final = 5 * MINUTE_NS
STEADY_S: Final = 15
# Nasdaq's reason for quoting again, by its reason for the halt. Any other halt is taken for news.
_RESUMPTIONS: Final = {
    "H4": "C4",
    "H9": "C9",
    "H11": "C11",
    "LUDP": "T7",
    **dict.fromkeys(("MWC1", "MWC2", "MWC3"), "MWCQ"),
}

MIDPOINT_POST_ONLY_HALTED: Final = CancelReason(
    "4702(b)(5)(C)", "A halt cancels Midpoint Peg Post-Only Orders.", CancelCause.SYSTEM
)
MIDPOINT_PEG_HALTED: Final = CancelReason(
    "4703(d)", "A halt cancels orders with Midpoint Pegging.", CancelCause.SYSTEM
)


def halt(book: Book, code: str, state: TradingState = TradingState.HALTED) -> None:
    """Stop trading in a symbol, and cancel the midpoint orders that a halt ends."""
    set_state(book, Halt(state, code))
    book.bands.pauses = 0
    cancel_midpoint_orders(book)


def cancel_midpoint_orders(book: Book) -> None:
    midpoint_peg_post_only.cancel_before_cross(book, MIDPOINT_POST_ONLY_HALTED)
    if book.rulebook.edition.halt_cancels_midpoint_pegs:
        for order in pegging.midpoint_orders(book):
            book.cancel(order, order.leaves, MIDPOINT_PEG_HALTED)


def pause(book: Book, sign: int) -> None:
    """Start a Limit Up-Limit Down pause. `sign` is 1 for limit up and -1 for limit down."""
    halt(book, "LUDP", TradingState.PAUSED)
    collars.set_for_pause(book, sign)
    reopen_in(book, PAUSE_NS)


def end_limit_state(book: Book) -> None:
    """Pause a symbol whose Limit State has lasted 15 seconds."""
    if book.bands.pauses == book.exchange_state.time and (sign := price_bands.limit_state(book)):
        pause(book, sign)


def resume(book: Book, quoting_ns: int) -> None:
    """End a halt now, or start the quoting period before its cross."""
    if not quoting_ns:
        reopen(book)
        return
    status = book.halt
    quoting = status.state is TradingState.QUOTING
    code = status.code if quoting else _RESUMPTIONS.get(status.code, "T3")
    set_state(book, Halt(TradingState.QUOTING, code))
    if book.rulebook.edition.halt_collars:
        collars.set_for_quoting(book)
    reopen_in(book, quoting_ns)


def reopen_in(book: Book, ns: int) -> None:
    """Schedule the Halt Cross, and the imbalance messages before it."""
    book.halt.reopens = book.exchange_state.time + ns
    _look_again(book)


def reopen(book: Book) -> None:
    """Run the Halt Cross and resume trading."""
    fallback = book.halt.ipo_price or book.halt.collar_reference or book.bands.reference
    price = 0 if book.exchange_state.phase is Phase.CLOSED else execution.run(book, Cross.HALT)
    set_state(book, Halt())
    last_sale.record_opening(book, price, fallback)
    execution.release(book)


def look(book: Book) -> None:
    """Publish the imbalance, then reopen or extend if it is time. Runs each second until then."""
    status = book.halt
    if book.exchange_state.time != status.next_look or status.ipo_price:
        return
    if collars.bound_the_close(book):
        return  # the Closing Cross's own messages take over
    match = imbalance.publish(book, Cross.HALT)
    if collars.ends_in_closing_cross(book):
        return
    if status.state is TradingState.PAUSED or book.rulebook.edition.halt_collars:
        clear = _collars_allow(book, match)
    else:
        clear = _quoting_may_end(book, match)
    if clear:
        reopen(book)
    else:
        _look_again(book)


def set_state(book: Book, status: Halt) -> None:
    book.halt = status
    book.sync_state()
    state = book.exchange_state
    state.events.append(TradingStateChanged(state.time, book.symbol, status.state, status.code))


def _look_again(book: Book) -> None:
    status, now = book.halt, book.exchange_state.time
    status.next_look = min(now + SECOND_NS, max(status.reopens, now + 1))
    book.exchange_state.schedule(Alarm(status.next_look, AlarmKind.HALT, book.symbol))


def _quoting_may_end(book: Book, match: Match | None) -> bool:
    """Give whether the quoting period is over, and extend it if need be.

    A minute is added, once, for unfilled market orders or a price that is still moving.
    """
    status, price = book.halt, match.price if match and match.shares else 0
    status.recent_prices = [*status.recent_prices[-STEADY_S:], price]
    if book.exchange_state.time < status.reopens:
        return False
    earlier = status.recent_prices[0]
    moved = earlier and price and abs(price - earlier) > max(earlier * 5 // 100, 50 * CENT)
    if status.extensions or not (moved or (match and match.market_left)):
        return True
    status.extensions, status.reopens = 1, status.reopens + MINUTE_NS
    return False


def _collars_allow(book: Book, match: Match | None) -> bool:
    """Give whether trading may resume, and add five minutes if there is an order imbalance.

    That is a cross price outside the collars, or market orders that would go unfilled.
    """
    status, pressure = book.halt, 0
    if match and match.market_left:
        pressure = 1 if match.market_left > 0 else -1
    elif match and match.shares:
        pressure = sum(s for s, collar in status.collars.items() if crosses(s, match.price, collar))
    due = book.exchange_state.time >= status.reopens
    if pressure and due:
        status.extensions += 1
        status.reopens += PAUSE_NS
        collars.widen(book, pressure)
    return not pressure and (due or status.extensions >= 2)
