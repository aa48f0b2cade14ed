"""Checks which orders may be entered at which times: 4701(g), 4702(b)(5) to (17) and 4703."""

from typing import Final

from exchange.core.book import Book
from exchange.core.crosses import reference_prices
from exchange.core.lifecycle.pending import awaited_cross, cut_off, limit_orders_ended
from exchange.core.order import Order
from exchange.core.policy import FIXED, LateLimit
from exchange.core.prices import crosses
from exchange.core.reasons import RejectCause, RejectReason
from exchange.core.terms import Cross, OrderType, Peg, Terms, TimeInForce
from exchange.core.trading_day import night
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
LIMIT_ON_OPEN_ENDED: Final = RejectReason(
    "4702(b)(9)(A)", "Limit On Open Orders end 30 seconds before the open.", RejectCause.CROSS
)
_LATE_LIMIT_RULES: Final = {Cross.OPENING: "4702(b)(9)(A)", Cross.CLOSING: "4702(b)(12)(A)"}
NO_REFERENCE_PRICE: Final = {
    cross: RejectReason(
        rule,
        "A late limit order needs one of its cross's two reference prices, and there is neither.",
        RejectCause.NO_CLOSING_REFERENCE,
    )
    for cross, rule in _LATE_LIMIT_RULES.items()
}
TOO_AGGRESSIVE: Final = {
    cross: RejectReason(
        rule,
        "It is late and priced beyond the reference prices, and this port chose a reject.",
        RejectCause.TOO_AGGRESSIVE,
    )
    for cross, rule in _LATE_LIMIT_RULES.items()
}
DAY_ORDER_AFTER_CLOSE: Final = RejectReason(
    "4703(a)(6)", "A day order is not taken after the Closing Cross.", RejectCause.OUTSIDE_HOURS
)
NO_EXTENDED_CLOSE_NOW: Final = RejectReason(
    "4702(b)(17)(A)",
    "The Extended Trading Close runs only for the five minutes after a Closing Cross that traded.",
    RejectCause.CROSS,
)
SHORT_OF_CLOSING_PRICE: Final = RejectReason(
    "4702(b)(17)(B)", "It can trade only at the closing price, past its limit.", RejectCause.PRICE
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


def admit(order: Order, book: Book) -> RejectReason | None:
    """Say why an order may not be entered at this time, or else adapt it to the time.

    An order with no cross flag needs no such step while its symbol trades in Market Hours.
    """
    if _is_market_on_open_after_open(order, book):  # 4702(b)(8)(B)
        order.terms = order.terms._replace(
            order_type=OrderType.NON_DISPLAYED,
            cross=None,
            attributable=False,
            max_floor=0,
            random_reserve=0,
        )
    if found := reject_reason(order, book):
        return found
    if order.terms.order_type is OrderType.EXTENDED_TRADING_CLOSE:
        order.price = book.extended_close.price
    cross = awaited_cross(order.terms, book)
    if cross and order.terms.cross and _is_late(order.terms, cross, book):
        return _cap_late_limit(order, cross, book)
    return None


def extended_close_reject_reason(order: Order, book: Book) -> RejectReason | None:
    """Say why an ETC Order may not be entered now, or give None if it may."""
    price = book.extended_close.price
    if not price:
        return NO_EXTENDED_CLOSE_NOW
    return SHORT_OF_CLOSING_PRICE if crosses(order.sign, price, order.limit) else None


def reject_reason(order: Order, book: Book) -> RejectReason | None:
    """Say why an order may not be entered at this time, or give None if it may."""
    terms, phase = order.terms, book.exchange_state.phase
    if phase is Phase.CLOSED:
        return CLOSED
    if barred := night.reject_reason(order, book):
        return barred
    day_is_over = phase is Phase.POST_MARKET and terms.time_in_force is TimeInForce.DAY
    if day_is_over and book.rulebook.edition.day_order_rejected_after_close:
        return DAY_ORDER_AFTER_CLOSE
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
    if book.halt.ipo_price and terms.peg is Peg.MARKET and phase is Phase.PRE_MARKET:
        return None  # 4120(b)(4)(C)(i): an IPO takes market orders from 04:00
    if (terms.peg or terms.discretion_peg) and phase is not Phase.MARKET_HOURS and not waits:
        return PEG_OUTSIDE_MARKET_HOURS
    return None


def _cross_reject_reason(order: Order, book: Book) -> RejectReason | None:
    terms = order.terms
    cross = awaited_cross(terms, book)
    if cross is None:
        return None if _goes_live(order, book) else NO_SUCH_CROSS
    if not _is_late(terms, cross, book):
        return None
    if terms.peg or terms.order_type is OrderType.MARKET_MAKER_PEG:
        return PAST_CUT_OFF[cross]
    if not limit_orders_ended(cross, book):
        return None
    took_late_orders = cross is Cross.OPENING and book.rulebook.edition.two_reference_prices
    return LIMIT_ON_OPEN_ENDED if took_late_orders else PAST_CUT_OFF[cross]


def _goes_live(order: Order, book: Book) -> bool:
    """Whether an order is live at once, since it would have outlasted a cross that is over."""
    terms, has_hours = order.terms, book.exchange_state.day is not None
    if terms.time_in_force is TimeInForce.IOC or terms.cross is Cross.HALT:
        return False
    if terms.cross is Cross.CLOSING:
        return has_hours
    fixed = order.account.policy.protocol in FIXED  # 4702(b)(9)(B) names only RASH and FIX
    return not (has_hours and fixed and book.rulebook.edition.strict_cross_flags)


def _is_market_on_open_after_open(order: Order, book: Book) -> bool:
    terms, state = order.terms, book.exchange_state
    if terms.cross is not Cross.OPENING or not book.rulebook.edition.strict_cross_flags:
        return False
    market_on_open = terms.peg is Peg.MARKET and terms.time_in_force is TimeInForce.IOC
    opened = state.day is not None and state.phase is Phase.MARKET_HOURS
    return market_on_open and opened and order.account.policy.protocol not in FIXED


def _cap_late_limit(order: Order, cross: Cross, book: Book) -> RejectReason | None:
    """Hold a late Limit On Open or On Close Order to its reference price, or say why not."""
    cap = reference_prices.cap(book, cross, order.sign)
    has_two = book.rulebook.edition.two_reference_prices
    if not cap:
        return NO_REFERENCE_PRICE[cross] if has_two else NO_FIRST_REFERENCE_PRICE
    if crosses(order.sign, order.limit, cap):
        if has_two and order.account.policy.late_limit is LateLimit.REJECT:
            return TOO_AGGRESSIVE[cross]
        order.limit = order.price = cap
    return None


def _is_late(terms: Terms, cross: Cross, book: Book) -> bool:
    """Whether an order counts as on-open or on-close, and comes after its cross's cut-off."""
    if not cut_off(cross, book) or terms.order_type is OrderType.IMBALANCE_ONLY:
        return False
    if terms.time_in_force is TimeInForce.IOC:
        return True
    if not book.rulebook.edition.strict_cross_flags:
        return False
    if cross is Cross.CLOSING:
        return True
    if terms.peg is Peg.MARKET:
        return not terms.route  # 4702(b)(8)(B): a routable one is held until after the cross
    return not limit_orders_ended(cross, book)  # from then it is a Late Market Hours Order
