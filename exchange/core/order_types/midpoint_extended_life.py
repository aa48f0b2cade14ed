"""Midpoint Extended Life Order, 4702(b)(14): after a holding period, it trades with its like."""

from typing import Final

from exchange.core import matching
from exchange.core.attributes import self_match
from exchange.core.book import Book
from exchange.core.commands import Alarm, AlarmKind
from exchange.core.events import Held, Liquidity
from exchange.core.lifecycle import gate
from exchange.core.order import Order
from exchange.core.prices import crosses
from exchange.core.reasons import CancelCause, CancelReason, Reason, RejectCause, RejectReason
from exchange.core.terms import SECOND_NS

HOLDING_PERIOD_NS: Final = SECOND_NS // 2
_RULE: Final = "4702(b)(14)(A)"

WAITING: Final = Reason(
    _RULE, "It is not ranked. Half a second after the midpoint is within its limit, it may trade."
)
MATCHED: Final = Reason(_RULE, "Both orders had served their holding periods.")
ODD_LOT: Final = RejectReason(_RULE, "It needs at least a round lot.", RejectCause.SHARES)
ODD_LOT_LEFT: Final = CancelReason(_RULE, "Less than a round lot was left.", CancelCause.SYSTEM)


def post(order: Order, book: Book) -> None:
    book.unlist(order)
    book.extended_life[order] = 0
    book.exchange_state.events.append(Held(book.exchange_state.time, order, WAITING))


def match(book: Book) -> bool:
    """Start the holding periods that can start, make at most one trade, and give whether it did."""
    if not book.extended_life:
        return False
    for order in [order for order in book.extended_life if order.leaves < book.round_lot]:
        book.cancel(order, order.leaves, ODD_LOT_LEFT)
    if not book.in_continuous_trading or not book.midpoint(1) or book.is_crossed():
        return False
    ready = _ready(book)
    if any(
        crosses(s, book.sides[s].best_ranked() or book.midpoint(s), book.midpoint(s))
        for s in (1, -1)
    ):
        return False  # a hidden order is bidding better than the midpoint
    for index, newer in enumerate(ready):
        for older in ready[:index]:
            price = book.midpoint(older.sign)
            if _may_trade(older, newer, price, book):
                flags = Liquidity.EXTENDED_LIFE, Liquidity.EXTENDED_LIFE
                shares = min(older.leaves, newer.leaves)
                matching.record_trade(older, newer, shares, price, book, flags, (MATCHED, MATCHED))
                return True
    return False


def _ready(book: Book) -> list[Order]:
    """List the orders that may trade, in time priority, and start the others' holding periods."""
    state, ready = book.exchange_state, []
    midpoints = {sign: book.midpoint(sign) for sign in (1, -1)}
    for order, eligible in book.extended_life.items():
        if crosses(order.sign, midpoints[order.sign], order.limit):
            continue
        if not eligible:
            due = book.extended_life[order] = state.time + HOLDING_PERIOD_NS
            state.schedule(Alarm(due, AlarmKind.HOLDING_PERIOD, book.symbol))
        elif eligible <= state.time:
            ready.append(order)
    return ready if len({order.sign for order in ready}) == 2 else []


def _may_trade(older: Order, newer: Order, price: int, book: Book) -> bool:
    if older.sign == newer.sign or self_match.prevention(newer, older):
        return False
    return gate.allows(older, newer, min(older.leaves, newer.leaves), price, book)
