"""4702(a): shares with a new timestamp are processed as a new order. They take, route and post."""

from typing import Final

from exchange.core.attributes import pegging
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
from exchange.core.order import Entry, Order, Trip, Wait
from exchange.core.order_types import midpoint_extended_life, supplemental
from exchange.core.order_types.base import Unpriced
from exchange.core.prices import crosses
from exchange.core.reasons import CancelCause, CancelReason, Reason
from exchange.core.regulation import halt_entry
from exchange.core.regulation.price_controls import SWEEP_NOT_REPRICED, is_restricted
from exchange.core.routing import router
from exchange.core.routing.strategies import DIRECTED, STRATEGIES
from exchange.core.terms import SECOND_NS, OrderType, TimeInForce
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
    """Process an order that has just passed its checks, and complete its accept."""
    order, ledger = accepted.order, book.ledger
    terms = order.terms
    ledger.events.append(accepted)
    if terms.time_in_force in _ENDING:
        lifetime_s = terms.lifetime_s if terms.time_in_force is _TIMED else GTC_LIFETIME_S
        order.expires = terms.expire_time or ledger.time + lifetime_s * SECOND_NS
        ledger.schedule(Expire(order.expires, order.id))
    if ledger.phase is _POST_MARKET and terms.time_in_force is TimeInForce.DAY:
        book.cancel(order, order.leaves, AFTER_CLOSE)
        return
    if terms.discretion_price or terms.discretion_peg:
        book.discretionary[order] = None
    if terms.route and STRATEGIES[terms.route].reactive:
        book.reactive[order] = None
    order.sweeping = terms.sweep is not None
    entry = process(order, book, accepted.reference)
    order.sweeping = False
    if entry is not None:
        accepted.price = entry.ranked
        accepted.slid = 0 != entry.displayed != entry.ranked
    else:
        last = ledger.events[-1]
        accepted.dead = isinstance(last, Event) and last.reason is IOC_UNFILLED


def process(
    order: Order,
    book: Book,
    reference: int = 0,
    event: type[Posted] = Posted,
    why: Reason | None = None,
    routes: bool = True,
) -> Entry | None:
    """Process the order's loose shares. Gives the first entry that they post as, if any."""
    terms = order.terms
    if terms.order_type in _UNRANKED:
        is_supplemental = terms.order_type is OrderType.SUPPLEMENTAL
        (supplemental.post if is_supplemental else midpoint_extended_life.post)(order, book)
        return None
    if (terms.cross or not book.ordinary) and (until := pending.why_wait(order, book)):
        return _set_aside(order, book, until, reference)
    if order.trip is not None:
        return None  # these shares go on with the others, once all are back
    if not terms.route or not routes:
        return _take_and_post(order, book, order.loose, order.executed, reference, event, why)
    with_discretion = event is Posted or order in book.reactive
    minimum = min(terms.minimum_quantity, order.leaves)
    order.trip = Trip(reference, event, why, order.executed, minimum, with_discretion)
    return travel(order, order.trip, book, order.loose)


def activate(order: Order, wait: Wait, book: Book) -> None:
    """A waiting order joins the book, if its time has come."""
    until = pending.why_wait(order, book)
    if until and not halt_entry.posts(order, until, book):
        return
    del book.waiting[order]
    order.collar = pegging.collar(order, book)
    rejoin(order, book, wait.reference)


def rejoin(order: Order, book: Book, reference: int = 0) -> None:
    """Price and process loose shares as new, where that is no change of the System's making."""
    priceless = order.terms.order_type in _UNRANKED or pending.why_wait(order, book)
    if order.loose and (priceless or reprice(order, book)):
        process(order, book, reference)


def travel(order: Order, trip: Trip, book: Book, offered: int = 0) -> Entry | None:
    """Route, and deal with what is left. On resuming, `offered` is 0: its accept was not dead."""
    if not book.ordinary and (until := pending.why_wait(order, book)):
        order.trip = None
        return _set_aside(order, book, until, trip.reference)
    fate: Reason | None = router.route(order, trip, book)
    if trip.away:
        return None
    order.trip = None
    if not order.loose:
        return None
    price = current_price(order, book)
    if isinstance(price, Unpriced):
        fate = fate or price.resting
    else:
        set_price(order, price, book)
    ioc = order.terms.time_in_force is _IOC
    if STRATEGIES[order.terms.route] is DIRECTED or (ioc and isinstance(price, Unpriced)):
        fate = IOC_UNFILLED if order.loose == offered else IOC_REMAINDER
    if fate:
        hold_or_cancel(order, book, fate)
        return None
    return _take_and_post(order, book, offered, trip.executed, trip.reference, trip.event, trip.why)


def _set_aside(order: Order, book: Book, until: Reason, reference: int) -> Entry | None:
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
) -> Entry | None:
    """`offered` and `executed` are the loose and executed shares when the processing began."""
    rules = rules_for(order.terms)
    fate = taking.take(order, rules, book)
    if not order.loose:
        return None
    if order.collar and crosses(order.sign, rules.reach(order, book), order.collar):
        fate = pegging.COLLARED
    elif order.terms.time_in_force is _IOC:
        fate = IOC_UNFILLED if order.loose == offered else IOC_REMAINDER
    elif order.terms.route and not STRATEGIES[order.terms.route].posts:
        fate = ROUTED_REMAINDER
    elif (
        order.sweeping
        and order.price != order.limit
        and not order.terms.peg
        and is_restricted(order, book)
    ):
        fate = SWEEP_NOT_REPRICED
    elif order.executed != executed:
        fate = fate or book.regime.cancels_remainder(order, book)
    place = fate or rules.place(order, book)
    if isinstance(place, CancelReason):
        book.cancel(order, order.leaves, place)
        return None
    return posting.post(order, book, reference or book.ledger.new_reference(), place, event, why)
