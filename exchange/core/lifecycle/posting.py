"""Puts an order's unbooked shares on the book."""

from typing import Final

from exchange.core.attributes import discretion, reserve, trade_now
from exchange.core.book import IN_HALT, Book
from exchange.core.events import Posted, Replenished
from exchange.core.lifecycle import liquidity_flags, watching
from exchange.core.order import BookEntry, Order
from exchange.core.order_types import midpoint_extended_life
from exchange.core.order_types.base import Placement, Slide
from exchange.core.order_types.non_displayed import SWEPT
from exchange.core.prices import locks
from exchange.core.reasons import Reason
from exchange.core.regulation import price_controls
from exchange.core.terms import OrderType, Peg

_MIDPOINT: Final = Peg.MIDPOINT


def post(
    order: Order,
    book: Book,
    reference: int,
    place: Placement,
    event: type[Posted],
    why: Reason | None,
) -> BookEntry:
    """Post an order's unbooked shares, split into displayed and reserve entries if need be.

    Gives the first entry. `why` is the reason for a re-entry.
    """
    # Asked first, since the new entry may move the midpoint from under a peg that it locks.
    may_lock = book.trading and book.sides[-order.sign].reaches(place[0])
    locked = trade_now.locked_by(order, place, book) if may_lock else None
    if not order.terms.max_floor or event is Replenished:
        entry = _add(order, book, reference, order.unbooked, place, event, why)
    elif reserve.is_depleted(order, book):
        shares = min(order.unbooked, reserve.display_size(order, book))
        entry = _add(order, book, reference, shares, place, event, why)
        if order.unbooked:
            reference, place = book.exchange_state.new_reference(), _in_reserve(order, place, book)
            _add(order, book, reference, order.unbooked, place, event, why)
    else:
        place = _in_reserve(order, place, book)
        entry = _add(order, book, reference, order.unbooked, place, event, why)
    if locked:
        trade_now.on_lock(locked, book)
    return entry


def _in_reserve(order: Order, displayed: Placement, book: Book) -> Placement:
    ranked, _, reason = displayed
    return (ranked, 0, reason) if reason is IN_HALT else reserve.place(order, book)


def _add(
    order: Order,
    book: Book,
    reference: int,
    shares: int,
    place: Placement,
    event: type[Posted],
    why: Reason | None,
) -> BookEntry:
    """Post one entry, watch it if it depends on the market, and report it."""
    ranked, displayed, reason = place
    terms, state, earned = order.terms, book.exchange_state, None
    if displayed and order.account.policy.nbbo_liquidity_flags:
        earned = liquidity_flags.for_setting_best(order.sign, shares, displayed, book)
    if (
        order.sweeping
        and not displayed
        and locks(order.sign, ranked, book.away.protected[-order.sign])
    ):
        reason = SWEPT
    entry = book.post(order, reference, shares, ranked, displayed, reason)
    entry.liquidity = earned
    watching.watch_if_dependent(entry, book)
    if book.discretionary and order in book.discretionary:
        discretion.widen_ranges(order, book)
    if terms.peg is _MIDPOINT and _may_meet_extended_life(order, book):
        midpoint_extended_life.admit_midpoint_peg(order, book, is_new=event is Posted)
    if order.price != order.limit and _is_held_back(order, reason):
        reason = price_controls.binding(order, book).held_back
    if book.trading:
        watching.watch_if_locking(entry, book)
    if displayed and order.sweeping:
        book.away.open_level(order.sign, displayed, book.increments)
    state.events.append(_tell(event, state.time, entry, why or reason, terms.attributable))
    return entry


def _may_meet_extended_life(order: Order, book: Book) -> bool:
    """Whether a midpoint peg may trade with a M-ELO+CB: 4703(m)."""
    return book.rulebook.edition.dynamic_holding_period and trade_now.is_enabled(order, book)


def _is_held_back(order: Order, reason: Reason) -> bool:
    """Whether it is a price band or the short sale test that keeps an order from its limit."""
    pegged = order.terms.peg or order.terms.order_type is OrderType.MARKET_MAKER_PEG
    return not pegged and not isinstance(reason, Slide)


def _tell(
    event: type[Posted], time: int, entry: BookEntry, why: Reason, attributable: bool
) -> Posted:
    """Build the event that reports a new entry."""
    order, reference, shares = entry.order, entry.reference, entry.shares
    ranked, displayed = entry.ranked, entry.displayed
    if event is Posted:  # compiled, a class that is named is made far faster than one passed in
        return Posted(time, order, why, reference, shares, ranked, displayed, attributable)
    return event(time, order, why, reference, shares, ranked, displayed, attributable)
