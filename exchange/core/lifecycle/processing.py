"""Processes shares as a new order: they take liquidity, route and post.

By 4702(a), this happens whenever shares get a new timestamp.
"""

from typing import Final

from exchange.core.attributes import fixed_midpoint, pegging
from exchange.core.book import Book
from exchange.core.commands import Expire
from exchange.core.events import Accepted, Event, Posted
from exchange.core.lifecycle import pending, posting, taking
from exchange.core.lifecycle.pricing import (
    current_price,
    hold_or_cancel,
    reprice,
    rules_for,
    set_price,
)
from exchange.core.order import BookEntry, Order, Routing, Wait
from exchange.core.order_types import midpoint_extended_life, supplemental
from exchange.core.order_types.base import Unpriced
from exchange.core.prices import crosses
from exchange.core.reasons import CancelCause, CancelReason, Reason
from exchange.core.regulation import halt_entry
from exchange.core.regulation.price_controls import SWEEP_NOT_REPRICED, is_restricted
from exchange.core.routing import router
from exchange.core.routing.strategies import DIRECTED, STRATEGIES
from exchange.core.terms import SECOND_NS, OrderType, Peg, TimeInForce
from exchange.core.trading_day.schedule import Phase

_IOC: Final = TimeInForce.IOC
_TIMED: Final = TimeInForce.TIMED
_ENDING: Final = (TimeInForce.TIMED, TimeInForce.GTC, TimeInForce.GTC_SYSTEM_HOURS)
_POST_MARKET: Final = Phase.POST_MARKET
_UNRANKED: Final = (OrderType.SUPPLEMENTAL, OrderType.MIDPOINT_EXTENDED_LIFE)

GTC_LIFETIME_S: Final = 365 * 24 * 3600  # 4703(a)(3)
AFTER_CLOSE: Final = CancelReason(
    "4703(a)", "It is a day order, and came after the Closing Cross.", CancelCause.AFTER_CLOSE
)
IOC_REMAINDER: Final = CancelReason(
    "4703(a)(1)", "It is immediate or cancel, and no more could execute.", CancelCause.IOC_REMAINDER
)
IOC_UNFILLED: Final = CancelReason(
    "4703(a)(1)", "It is immediate or cancel, and nothing could execute.", CancelCause.IOC_UNFILLED
)
ROUTED_REMAINDER: Final = CancelReason(
    STRATEGIES["MOPB"].rule,
    "Its routing option cancels what is left, whatever the time in force.",
    CancelCause.IOC_REMAINDER,
)


def arrive(accepted: Accepted, book: Book) -> None:
    """Process an order that has just passed its checks, and fill in its Accepted event."""
    order, state = accepted.order, book.exchange_state
    terms = order.terms
    state.events.append(accepted)
    if terms.time_in_force in _ENDING:
        lifetime_s = terms.lifetime_s if terms.time_in_force is _TIMED else GTC_LIFETIME_S
        order.expires = terms.expire_time or state.time + lifetime_s * SECOND_NS
        state.schedule(Expire(order.expires, order.id))
    if state.phase is _POST_MARKET and terms.time_in_force is TimeInForce.DAY:
        book.cancel(order, order.leaves, AFTER_CLOSE)
        return
    if terms.discretion_price or terms.discretion_peg:
        book.discretionary[order] = None
    if terms.route and STRATEGIES[terms.route].reactive:
        book.reactive[order] = None
    if book.watched and book.rulebook.edition.fixed_midpoint_canceled_on_any_move:
        fixed_midpoint.cancel_if_locked_in_crossed_market(order, book)
    order.sweeping = terms.sweep is not None
    entry = process(order, book, accepted.reference)
    order.sweeping = False
    if entry is not None:
        accepted.price = entry.ranked
        accepted.slid = 0 != entry.displayed != entry.ranked
    else:
        last = state.events[-1]
        accepted.price = accepted.price or order.limit  # a peg that waits for a price has none
        accepted.dead = isinstance(last, Event) and last.reason is IOC_UNFILLED


def process(
    order: Order,
    book: Book,
    reference: int = 0,
    event: type[Posted] = Posted,
    why: Reason | None = None,
    routes: bool = True,
) -> BookEntry | None:
    """Execute, route and post an order's unbooked shares. Give the first new entry, if any."""
    terms = order.terms
    if terms.order_type in _UNRANKED:
        is_supplemental = terms.order_type is OrderType.SUPPLEMENTAL
        (supplemental.post if is_supplemental else midpoint_extended_life.post)(order, book)
        return None
    if (terms.cross or not book.in_continuous_trading) and (until := pending.why_wait(order, book)):
        return _set_aside(order, book, until, reference)
    if order.routing is not None:
        return None  # these shares go on with the others, once all are back
    if not order.price and not reprice(order, book):
        return None
    if not terms.route or not routes:
        return _take_and_post(order, book, order.unbooked, order.executed, reference, event, why)
    with_discretion = event is Posted or order in book.reactive
    minimum = min(terms.minimum_quantity, order.leaves)
    order.routing = Routing(reference, event, why, order.executed, minimum, with_discretion)
    return route_and_post(order, order.routing, book, order.unbooked)


def activate(order: Order, wait: Wait, book: Book) -> None:
    """Put a waiting order on the book, if it need wait no longer."""
    until = pending.why_wait(order, book)
    if until and not halt_entry.posts(order, until, book):
        return
    del book.waiting[order]
    order.collar = pegging.collar(order, book)
    rejoin(order, book, wait.reference)


def rejoin(order: Order, book: Book, reference: int = 0) -> None:
    """Price and process unbooked shares as a new order, without counting a System change."""
    priceless = order.terms.order_type in _UNRANKED or pending.why_wait(order, book)
    if order.unbooked and (priceless or reprice(order, book)):
        process(order, book, reference)


def route_and_post(
    order: Order, routing: Routing, book: Book, offered: int = 0
) -> BookEntry | None:
    """Route an order, then execute, post or cancel what is left once no shares are away.

    `offered` is the unbooked shares at the start. It is 0 when routing resumes after a venue's
    answer: the order was already accepted as live, so an IOC is not then reported as unfilled.
    """
    if not book.in_continuous_trading and (until := pending.why_wait(order, book)):
        order.routing = None
        return _set_aside(order, book, until, routing.reference)
    outcome: Reason | None = router.route(order, routing, book)
    if routing.away:
        return None
    order.routing = None
    if not order.unbooked:
        return None
    price = current_price(order, book)
    if isinstance(price, Unpriced):
        outcome = outcome or price.resting
    else:
        set_price(order, price, book)
    ioc = order.terms.time_in_force is _IOC
    if STRATEGIES[order.terms.route] is DIRECTED or (ioc and isinstance(price, Unpriced)):
        outcome = IOC_UNFILLED if order.unbooked == offered else IOC_REMAINDER
    if outcome:
        hold_or_cancel(order, book, outcome)
        return None
    return _take_and_post(
        order, book, offered, routing.executed, routing.reference, routing.event, routing.why
    )


def _set_aside(order: Order, book: Book, until: Reason, reference: int) -> BookEntry | None:
    """Hold an order that may not trade yet."""
    if halt_entry.posts(order, until, book):
        return halt_entry.post(order, book, reference)
    pending.wait(order, book, until, reference)
    return None


def _take_and_post(
    order: Order,
    book: Book,
    offered: int,
    executed: int,
    reference: int,
    event: type[Posted],
    why: Reason | None,
) -> BookEntry | None:
    """Execute an order against the book, then post or cancel what is left.

    `offered` and `executed` are the unbooked and executed shares when the processing began.
    """
    rules = rules_for(order.terms)
    outcome = taking.take(order, rules, book)
    if not order.unbooked:
        return None
    if order.collar and crosses(order.sign, rules.marketable_limit(order, book), order.collar):
        outcome = pegging.COLLARED
    elif order.terms.time_in_force is _IOC:
        outcome = IOC_UNFILLED if order.unbooked == offered else IOC_REMAINDER
    elif order.terms.route and not STRATEGIES[order.terms.route].posts:
        outcome = ROUTED_REMAINDER
    elif (
        order.sweeping
        and order.price != order.limit
        and not order.terms.peg
        and is_restricted(order, book)
    ):
        outcome = SWEEP_NOT_REPRICED
    elif order.executed != executed:
        outcome = outcome or book.regime.cancels_remainder(order, book)
    if not outcome and order.executed != executed and _has_emptied_its_quote(order, book):
        reprice(order, book)
        return None
    place = outcome or rules.place(order, book)
    if isinstance(place, CancelReason):
        book.cancel(order, order.leaves, place)
        return None
    return posting.post(
        order, book, reference or book.exchange_state.new_reference(), place, event, why
    )


def _has_emptied_its_quote(order: Order, book: Book) -> bool:
    """Whether a Market Peg has taken the last quote that it could peg to, and must wait."""
    waits = order.terms.peg is Peg.MARKET and pegging.may_wait(order, book)
    return waits and isinstance(current_price(order, book), Unpriced)
