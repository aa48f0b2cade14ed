"""Midpoint Extended Life Order, 4702(b)(14): after a holding period, it trades with its like.

A M-ELO+CB, 4702(b)(15), also trades with the midpoint pegs on the book that have Trade Now. Those
serve the same holding period, so they are in `book.extended_life` too.
"""

from typing import Final

from exchange.core import matching
from exchange.core.attributes import self_match
from exchange.core.book import Book
from exchange.core.commands import Alarm, AlarmKind
from exchange.core.events import Held, Liquidity
from exchange.core.holding_periods import Hold, HoldingPeriods
from exchange.core.lifecycle import gate
from exchange.core.order import Order
from exchange.core.prices import crosses
from exchange.core.reasons import CancelCause, CancelReason, Reason, RejectCause, RejectReason
from exchange.core.terms import SECOND_NS, OrderType, TimeInForce

HOLDING_PERIOD_NS: Final = SECOND_NS // 2  # before it became dynamic
AFTER_HALT_NS: Final = 12_000_000
CHANGE_EVENT_NS: Final = 30 * SECOND_NS
_RULE: Final = "4702(b)(14)(A)"
_IOC: Final = TimeInForce.IOC

WAITING: Final = Reason(
    _RULE, "It is not ranked. Its holding period begins once the midpoint is within its limit."
)
MATCHED: Final = Reason(_RULE, "Both orders had served their holding periods.")
MATCHED_WITH_BOOK: Final = Reason(
    "4702(b)(15)", "A M-ELO+CB met a midpoint peg with Trade Now, each after the holding period."
)
ODD_LOT: Final = RejectReason(_RULE, "It needs at least a round lot.", RejectCause.SHARES)
ODD_LOT_LEFT: Final = CancelReason(_RULE, "Less than a round lot was left.", CancelCause.SYSTEM)
IOC_CANNOT_BEGIN: Final = CancelReason(
    "4702(b)(14)(B)", "It is IOC, and its holding period cannot run now.", CancelCause.IOC_UNFILLED
)
IOC_SERVED: Final = CancelReason(
    "4702(b)(14)(B)",
    "It is IOC, and no more could execute when its holding period ended.",
    CancelCause.IOC_REMAINDER,
)


def post(order: Order, book: Book) -> None:
    book.unlist(order)
    ioc = order.terms.time_in_force is _IOC
    if ioc and not (_is_open(book) and _within_limit(order, book)):
        book.cancel(order, order.leaves, IOC_CANNOT_BEGIN)
        return
    _periods(book).add(order)
    book.exchange_state.events.append(Held(book.exchange_state.time, order, WAITING))


def admit_midpoint_peg(order: Order, book: Book, is_new: bool) -> None:
    """Have a midpoint peg with Trade Now serve a holding period. Repricing does not restart it."""
    if is_new or order not in book.extended_life:
        _periods(book).add(order)


def match(book: Book) -> bool:
    """Start the holding periods that can start, make at most one trade, and give whether it did."""
    if not book.extended_life:
        return False
    if book.halted and book.rulebook.edition.dynamic_holding_period:
        _stop_for_halt(book)
    periods = _periods(book)
    _cancel_odd_lots(periods, book)
    ended = periods.end_due(book.exchange_state.time)
    periods.immediate += [hold for hold in ended if hold.order.terms.time_in_force is _IOC]
    if _is_open(book):
        _start_holds(periods, book)
        if _trade_once(periods, book):
            return True
    immediate, periods.immediate = periods.immediate, []
    for hold in immediate:
        if periods.is_live(hold):
            book.cancel(hold.order, hold.order.leaves, IOC_SERVED)
    return False


def _periods(book: Book) -> HoldingPeriods:
    periods = book.holding_periods
    if periods is None or periods.is_stale(book.extended_life):
        by_end = book.rulebook.edition.dynamic_holding_period  # as 4702(b)(15) ranks them
        periods = book.holding_periods = HoldingPeriods(book.extended_life, by_end)
    return periods


def _is_open(book: Book) -> bool:
    return book.in_continuous_trading and book.midpoint(1) > 0 and not book.is_crossed()


def _within_limit(order: Order, book: Book) -> bool:
    return not crosses(order.sign, book.midpoint(order.sign), order.limit)


def _is_peg(order: Order) -> bool:
    return order.terms.order_type is not OrderType.MIDPOINT_EXTENDED_LIFE


def _stop_for_halt(book: Book) -> None:
    """Have each holding period that is still running begin again after the halt."""
    now = book.exchange_state.time
    for order in [order for order, end in book.extended_life.items() if end > now]:
        if order.terms.time_in_force is _IOC:
            book.cancel(order, order.leaves, IOC_CANNOT_BEGIN)
        else:
            book.extended_life[order], book.holding_periods = 0, None


def _cancel_odd_lots(periods: HoldingPeriods, book: Book) -> None:
    reduced, periods.reduced = periods.reduced, []
    if book.rulebook.edition.dynamic_holding_period:
        return
    odd = {it: None for it in reduced if it in book.extended_life and it.leaves < book.round_lot}
    for order in sorted(odd, key=periods.place_of):
        book.cancel(order, order.leaves, ODD_LOT_LEFT)


def _holding_period_ns(book: Book) -> int:
    if not book.rulebook.edition.dynamic_holding_period:
        return HOLDING_PERIOD_NS
    next_change_event = (book.resumed // CHANGE_EVENT_NS + 1) * CHANGE_EVENT_NS
    after_halt = book.resumed and book.exchange_state.time < next_change_event
    return AFTER_HALT_NS if after_halt else book.rulebook.holding_period_ns


def _start_holds(periods: HoldingPeriods, book: Book) -> None:
    """Begin the holding period of each order whose limit the midpoint is now within."""
    state, midpoints = book.exchange_state, (book.midpoint(1), book.midpoint(-1))
    holds, periods.new = periods.new, []
    if midpoints != periods.midpoints:
        holds, periods.unstarted, periods.midpoints = periods.unstarted + holds, [], midpoints
    for hold in holds:
        if not periods.is_live(hold):
            continue
        if _within_limit(hold.order, book):
            periods.start(hold, state.time + _holding_period_ns(book))
            state.schedule(Alarm(hold.end, AlarmKind.HOLDING_PERIOD, book.symbol))
        else:
            periods.unstarted.append(hold)


def _trade_once(periods: HoldingPeriods, book: Book) -> bool:
    """Trade the first order that has an older one to trade with, against the oldest of those."""
    buy, sell = periods.first_served(1), periods.first_served(-1)
    if buy is None or sell is None:
        return False
    hidden_only = book.rulebook.edition.dynamic_holding_period
    if _is_bettered(book, hidden_only):
        return False
    first, second = sorted((buy, sell), key=periods.rank)
    if _is_eligible(buy, book) and _is_eligible(sell, book) and _trade(first, second, book):
        return True
    older: dict[int, list[Hold]] = {1: [], -1: []}
    for newer in periods.all_served():
        if _is_eligible(newer, book):
            for hold in older[-newer.order.sign]:
                if _trade(hold, newer, book):
                    return True
            older[newer.order.sign].append(newer)
    return False


def _is_bettered(book: Book, hidden_only: bool) -> bool:
    """Whether an order on the book has a more aggressive price than the midpoint."""
    for sign in (1, -1):
        for level in book.sides[sign].levels_through(book.midpoint(sign) + sign):
            if level.hidden or (level.displayed and not hidden_only):
                return True
    return False


def _is_eligible(hold: Hold, book: Book) -> bool:
    order = hold.order
    if not _is_peg(order):
        return _within_limit(order, book)
    at_midpoint = [entry.ranked for entry in order.entries] == [book.midpoint(order.sign)]
    return at_midpoint and order.routing is None


def _trade(older: Hold, newer: Hold, book: Book) -> bool:
    """Trade two eligible orders at the midpoint, if nothing bars it, and give whether they did."""
    maker, taker, why = older.order, newer.order, MATCHED
    if _is_peg(maker) or _is_peg(taker):
        with_book = maker.terms.continuous_book or taker.terms.continuous_book
        if not with_book or _is_bettered(book, hidden_only=False):
            return False
        why = MATCHED_WITH_BOOK
    # Under $1 the midpoint may be rounded, and a peg trades only at the price at which it ranks.
    price = book.midpoint(taker.sign if _is_peg(taker) else maker.sign)
    shares = min(maker.leaves, taker.leaves)
    if self_match.prevention(taker, maker, book) or not gate.allows(
        maker, taker, shares, price, book
    ):
        return False
    for entry in (*maker.entries, *taker.entries):
        book.remove_from_level(entry, shares)
    flags = Liquidity.EXTENDED_LIFE, Liquidity.EXTENDED_LIFE
    matching.record_trade(maker, taker, shares, price, book, flags, (why, why))
    return True
