"""4702(a): shares with a new timestamp are processed as a new order. They take, then they post."""

from typing import Final

from exchange.core import liquidity, matching
from exchange.core.attributes import discretion, minimum_quantity, pegging, reserve, trade_now
from exchange.core.book import Book
from exchange.core.causes import CancelCause, CancelReason, Reason
from exchange.core.commands import Expire
from exchange.core.events import Accepted, Posted, Replenished
from exchange.core.order import Entry, Order
from exchange.core.order_types.base import NO_VALID_PRICE, Placement, Rules, Slide, Unpriced
from exchange.core.prices import MAX_PRICE, crosses, less_aggressive, more_aggressive
from exchange.core.pricing import MARKET_MAKER_PEG, current_price, rules_for
from exchange.core.terms import SECOND_NS, Peg, TimeInForce

_IOC: Final = TimeInForce.IOC
_TIMED: Final = TimeInForce.TIMED
_MARKET: Final = Peg.MARKET

IOC_REMAINDER: Final = CancelReason(
    "4703(a)(1)", "It is immediate or cancel, and no more could execute.", CancelCause.IOC_REMAINDER
)
IOC_UNFILLED: Final = CancelReason(
    "4703(a)(1)", "It is immediate or cancel, and nothing could execute.", CancelCause.IOC_UNFILLED
)


def arrive(accepted: Accepted, book: Book) -> None:
    """Process an order that has just passed its checks, and complete its accept."""
    order, ledger = accepted.order, book.ledger
    terms = order.terms
    ledger.events.append(accepted)
    if terms.time_in_force is _TIMED:
        order.expires = terms.expire_time or ledger.time + terms.lifetime_s * SECOND_NS
        ledger.schedule(Expire(order.expires, order.id))
    if terms.discretion_price or terms.discretion_peg:
        book.discretionary[order] = None
    order.sweeping = terms.sweep is not None
    entry = process(order, book, accepted.reference)
    order.sweeping = False
    if entry is not None:
        accepted.price = entry.ranked
        accepted.slid = 0 != entry.displayed != entry.ranked
    else:
        accepted.dead = ledger.events[-1].reason is IOC_UNFILLED


def process(
    order: Order,
    book: Book,
    reference: int = 0,
    event: type[Posted] = Posted,
    why: Reason | None = None,
) -> Entry | None:
    """Process the order's loose shares. Gives the first entry that they post as, if any."""
    rules, offered = rules_for(order.terms), order.loose
    outcome = _take(order, rules, book)
    if not order.loose:
        return None
    if order.collar and crosses(order.sign, rules.reach(order, book), order.collar):
        outcome = pegging.COLLARED
    elif order.terms.time_in_force is _IOC:
        outcome = IOC_UNFILLED if order.loose == offered else IOC_REMAINDER
    place = outcome or rules.place(order, book)
    if isinstance(place, CancelReason):
        book.cancel(order, order.leaves, place)
        return None
    reference = reference or book.ledger.new_reference()
    if order.terms.max_floor and event is not Replenished:
        return _post_with_reserve(order, book, reference, place, event, why)
    entry = _post(order, book, reference, order.loose, place, event, why)
    if book.sides[-order.sign].reaches(entry.ranked):
        trade_now.on_lock(entry, book)
    return entry


def _take(order: Order, rules: Rules, book: Book) -> Placement | CancelReason | None:
    """Execute what can be. Gives the fate of the rest, where that is not the order type's say."""
    while True:
        own_reach = reach = rules.reach(order, book)
        if order.collar:
            own_reach = reach = less_aggressive(order.sign, reach, order.collar)
        if book.discretionary and order in book.discretionary:
            reach = more_aggressive(order.sign, reach, discretion.reach(order, book))
        if not book.sides[-order.sign].reaches(reach):
            return None
        if order.terms.minimum_quantity:
            return _take_with_minimum(order, reach, own_reach, book)
        steps = matching.plan(order, order.loose, matching.candidates(order, reach, book))
        _execute(order, steps, own_reach, book)
        if order.terms.peg is not _MARKET or not steps or not order.loose:
            return None
        # Having emptied the inside, a Market Peg goes on to the next, as a market order does.
        price = current_price(order, book)
        if isinstance(price, Unpriced):
            return price.resting if isinstance(price.resting, CancelReason) else None
        if price == order.price:
            return None
        order.price = price


def _execute(order: Order, steps: list[matching.Step], own_reach: int, book: Book) -> None:
    if not book.discretionary:
        matching.execute(order, steps, book)
        return
    for step in steps:
        in_range = crosses(order.sign, step[1], own_reach)
        matching.execute(order, [step], book, discretion.TOOK if in_range else matching.TOOK)


def _take_with_minimum(
    order: Order, reach: int, own_reach: int, book: Book
) -> Placement | CancelReason | None:
    found = matching.candidates(order, reach, book)
    steps, cancels_remainder, steps_back_from = minimum_quantity.plan(order, order.loose, found)
    _execute(order, steps, own_reach, book)
    if cancels_remainder:
        return minimum_quantity.REACHED_SMALLER_ORDER
    if not steps_back_from or crosses(order.sign, steps_back_from, own_reach):
        return None
    price = book.increments.behind(order.sign, steps_back_from)
    return (price, 0, minimum_quantity.STEPPED_BACK) if 0 < price <= MAX_PRICE else NO_VALID_PRICE


def _post_with_reserve(
    order: Order,
    book: Book,
    reference: int,
    place: Placement,
    event: type[Posted],
    why: Reason | None,
) -> Entry:
    entries = []
    if reserve.is_depleted(order):
        shares = min(order.loose, reserve.display_size(order, book))
        entries.append(_post(order, book, reference, shares, place, event, why))
    if order.loose:
        reference = book.ledger.new_reference() if entries else reference
        hidden = reserve.place(order, book)
        entries.append(_post(order, book, reference, order.loose, hidden, event, why))
    trade_now.on_lock(entries[0], book)
    return entries[0]


def _post(
    order: Order,
    book: Book,
    reference: int,
    shares: int,
    place: Placement,
    event: type[Posted],
    why: Reason | None,
) -> Entry:
    ranked, displayed, reason = place
    terms, ledger, earned = order.terms, book.ledger, None
    if displayed and order.account.policy.nbbo_liquidity_flags:
        earned = liquidity.for_setting_best(order.sign, shares, displayed, book)
    entry = book.post(order, reference, shares, ranked, displayed, reason)
    entry.liquidity = earned
    if terms.peg or isinstance(reason, Slide) or rules_for(terms) is MARKET_MAKER_PEG:
        book.watch(entry)
    if displayed and order.sweeping:
        book.away.open_level(order.sign, displayed, book.increments)
    ledger.events.append(
        event(
            ledger.time,
            order,
            why or reason,
            reference,
            shares,
            ranked,
            displayed,
            terms.attributable,
        )
    )
    return entry
