"""Dividends and splits, Rule 4761: open orders are canceled, or adjusted if their port asks."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor
from typing import Final

from exchange.core.book import Book
from exchange.core.commands import CorporateAction
from exchange.core.events import Adjusted
from exchange.core.events.market import TradingState
from exchange.core.lifecycle.pending import OVERNIGHT, in_time_order, wait_last
from exchange.core.order import Order
from exchange.core.prices import CENT, DOLLAR, MAX_PRICE
from exchange.core.quotes import AwayQuote
from exchange.core.reasons import CancelCause, CancelReason, Reason
from exchange.core.regulation import collars, halts, price_bands, short_sale
from exchange.core.terms import GOOD_TILL_CANCELED, MAX_SHARES
from exchange.core.trading_day.schedule import MINUTE_NS

HALT_CODE: Final = "M1"
LARGE_DIVIDEND_PERCENT: Final = 25
QUOTING_NS: Final = 5 * MINUTE_NS

CANCELED: Final = CancelReason(
    "4761(a)", "A corporate action cancels open orders on its ex-date.", CancelCause.SYSTEM
)
NOT_ADJUSTABLE: Final = CancelReason(
    "4761(b)", "It cannot be adjusted for this corporate action.", CancelCause.SYSTEM
)
ADJUSTED: Final = Reason("4761(b)", "It is adjusted for a dividend or a split.")


def announce(action: CorporateAction, book: Book) -> None:
    """Queue an action for the next trading day. Consecutive dividends count as their total."""
    actions = book.corporate_actions
    if actions and actions[-1].split == 1:
        action = replace(action, dividend=actions.pop().dividend + action.dividend)
    actions.append(action)


def halt_for_night(book: Book) -> None:
    """Halt a symbol on the eve of a split or a large dividend, unless it is already halted."""
    status, close = book.halt, book.official_close or book.previous_close
    if status.ipo_price or (status.state is TradingState.HALTED and not collars.is_breaker(status)):
        return
    dividend = sum(action.dividend for action in book.corporate_actions)
    is_large = 0 < close * LARGE_DIVIDEND_PERCENT <= dividend * 100
    if is_large or any(action.split != 1 for action in book.corporate_actions):
        halts.halt(book, HALT_CODE)


def begin_quoting(book: Book) -> None:
    """Start the quoting period of a symbol that is halted for a corporate action."""
    if book.halt.state is TradingState.HALTED and book.halt.code == HALT_CODE:
        halts.resume(book, QUOTING_NS)


def apply(action: CorporateAction, book: Book, orders: Iterable[Order]) -> None:
    """Cancel or adjust a symbol's orders on the ex-date, and adjust its previous close.

    The cash comes off first, then the split. Adjusted orders are left waiting.
    """
    for order in in_time_order(orders, book):
        asked = order.account.policy.adjust_for_corporate_actions
        if not order.leaves:
            continue
        if asked and order.terms.time_in_force in GOOD_TILL_CANCELED:
            _adjust(order, action, book)
        else:
            book.cancel(order, order.leaves, CANCELED)
    for mic in book.away.quotes:
        book.away.update(mic, AwayQuote(), book.exchange_state.time)
    book.previous_close = _adjusted_sale(book.last_sale or book.previous_close, action)
    book.bands.evening_sale = _adjusted_sale(book.bands.evening_sale, action)
    book.last_sale = 0
    price_bands.restart(book, book.previous_close)
    short_sale.arm(book)


def _adjusted_sale(price: int, action: CorporateAction) -> int:
    exact = (price - action.dividend) / action.split
    unit = CENT if exact >= DOLLAR else 1  # a cross may print at this price
    return min(max(round(exact / unit) * unit, 0), MAX_PRICE)


def _adjust(order: Order, action: CorporateAction, book: Book) -> None:
    shares, price = floor(order.leaves * action.split), _adjusted_price(order, action, book)
    odd_lot_split = action.split != 1 and order.leaves < book.round_lot
    fits = shares <= MAX_SHARES and (0 < price <= MAX_PRICE or not order.limit)
    if (
        action.split < 1
        or odd_lot_split
        or not fits
        or order.terms.discretion_price
        or order.routing
    ):
        book.cancel(order, order.leaves, NOT_ADJUSTABLE)
        return
    wait_last(order, book, OVERNIGHT)
    if (shares, price) != (order.leaves, order.limit):
        order.leaves = order.unbooked = shares
        order.limit = order.price = price
        book.exchange_state.events.append(
            Adjusted(book.exchange_state.time, order, ADJUSTED, shares, price)
        )


def _adjusted_price(order: Order, action: CorporateAction, book: Book) -> int:
    """Give an order's limit after the action, rounded to the symbol's own increment.

    For a Pilot Security that is $0.05: 4770(d)(10).
    """
    if not order.limit:
        return 0
    cash = ceil(Fraction(action.dividend, CENT)) * CENT if action.dividend >= CENT else 0
    if order.sign > 0:
        return book.increments.round(1, floor((order.limit - cash) / action.split))
    return book.increments.round(-1, ceil(order.limit / action.split))
