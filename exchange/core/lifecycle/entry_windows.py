"""Checks which orders may be entered at which times: 4701(g), 4702(b)(5) to (14) and 4703(d)."""

from typing import Final

from exchange.core.book import Book
from exchange.core.lifecycle.pending import awaited_cross, cut_off
from exchange.core.order import Order
from exchange.core.prices import less_aggressive
from exchange.core.reasons import RejectCause, RejectReason
from exchange.core.terms import Cross, OrderType, Peg, Terms, TimeInForce
from exchange.core.trading_day.schedule import Phase

CLOSED: Final = RejectReason("4756(a)", "It is outside System Hours.", RejectCause.CLOSED)
NO_SUCH_CROSS: Final = RejectReason(
    "4703(l)", "The cross that it is for is not to come today.", RejectCause.CROSS
)
PAST_CUT_OFF: Final = {
    Cross.OPENING: RejectReason(
        "4752(d)", "On-open orders end two minutes before the open.", RejectCause.CROSS
    ),
    Cross.CLOSING: RejectReason(
        "4754(b)",
        "Market On Close Orders end five minutes before the close, and Limit On Close two.",
        RejectCause.CROSS,
    ),
}
NO_FIRST_REFERENCE_PRICE: Final = RejectReason(
    "4702(b)(12)(A)",
    "A late Limit On Close Order needs a reference price in the first imbalance message.",
    RejectCause.NO_CLOSING_REFERENCE,
)
PEG_OUTSIDE_MARKET_HOURS: Final = RejectReason(
    "4703(d)", "Pegging is available only during Market Hours.", RejectCause.OUTSIDE_HOURS
)
MIDPOINT_POST_ONLY_OUTSIDE_MARKET_HOURS: Final = RejectReason(
    "4702(b)(5)(C)",
    "A Midpoint Peg Post-Only Order is available only during Market Hours.",
    RejectCause.OUTSIDE_HOURS,
)
MIDPOINT_POST_ONLY_IN_HALT: Final = RejectReason(
    "4702(b)(5)(C)", "A Midpoint Peg Post-Only Order is not taken in a halt.", RejectCause.HALTED
)
MIDPOINT_PEG_IN_HALT: Final = RejectReason(
    "4703(d)", "An order with Midpoint Pegging is not taken in a halt.", RejectCause.HALTED
)
AFTER_THE_CLOSE: Final = {
    order_type: RejectReason(rule, "It is not taken after the close.", RejectCause.OUTSIDE_HOURS)
    for order_type, rule in (
        (OrderType.SUPPLEMENTAL, "4702(b)(6)(B)"),
        (OrderType.MIDPOINT_EXTENDED_LIFE, "4702(b)(14)(A)"),
    )
}


def reject_reason(order: Order, book: Book) -> RejectReason | None:
    """Say why an order may not be entered at this time, or give None if it may.

    An order with no cross flag needs no such check while its symbol trades in Market Hours.
    """
    terms, phase = order.terms, book.exchange_state.phase
    if phase is Phase.CLOSED:
        return CLOSED
    if terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY:
        if phase is not Phase.MARKET_HOURS:
            return MIDPOINT_POST_ONLY_OUTSIDE_MARKET_HOURS
        excluded = not book.rulebook.edition.midpoint_post_only_in_crosses
        return MIDPOINT_POST_ONLY_IN_HALT if book.halted and excluded else None
    if terms.order_type in AFTER_THE_CLOSE:
        return AFTER_THE_CLOSE[terms.order_type] if phase is Phase.POST_MARKET else None
    halt_bars_midpoint = book.halted and book.rulebook.edition.halt_cancels_midpoint_pegs
    if halt_bars_midpoint and terms.peg is Peg.MIDPOINT:
        return MIDPOINT_PEG_IN_HALT
    if terms.cross and (found := _cross_reject_reason(order, book)):
        return found
    waits = awaited_cross(terms, book) or terms.time_in_force is TimeInForce.GTC
    if (terms.peg or terms.discretion_peg) and phase is not Phase.MARKET_HOURS and not waits:
        return PEG_OUTSIDE_MARKET_HOURS
    return None


def _cross_reject_reason(order: Order, book: Book) -> RejectReason | None:
    terms, day = order.terms, book.exchange_state.day
    cross, cross_only = awaited_cross(terms, book), terms.time_in_force is TimeInForce.IOC
    if cross is None:
        # Its cross is over. An order that would have outlasted the cross goes live at once.
        goes_live = not cross_only and (terms.cross is Cross.OPENING or day is not None)
        return None if goes_live and terms.cross is not Cross.HALT else NO_SUCH_CROSS
    if not _is_late(terms, cross, book):
        return None
    assert day is not None, "only a trading day has cut-offs"
    if (
        cross is Cross.OPENING
        or terms.peg
        or book.exchange_state.time >= day.late_limit_on_close_cut_off
    ):
        return PAST_CUT_OFF[cross]
    return None if book.first_reference_price else NO_FIRST_REFERENCE_PRICE


def cap_late_limit_on_close(order: Order, book: Book) -> None:
    """Hold a late Limit On Close Order to the first reference price: 4702(b)(12)(A).

    Call it only for an order that `reject_reason` has passed.
    """
    if _is_late(order.terms, awaited_cross(order.terms, book), book):
        cap = book.first_reference_price
        order.limit = order.price = less_aggressive(order.sign, order.limit, cap)


def _is_late(terms: Terms, cross: Cross | None, book: Book) -> bool:
    """Whether this is an on-open or on-close order that comes after its cross's cut-off."""
    cross_only = terms.time_in_force is TimeInForce.IOC
    return cross_only and cut_off(cross, book) and terms.order_type is not OrderType.IMBALANCE_ONLY
