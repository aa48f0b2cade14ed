"""An order's loose shares go on the book."""

from typing import Final

from exchange.core import liquidity
from exchange.core.attributes import reserve, trade_now
from exchange.core.book import Book
from exchange.core.causes import Reason
from exchange.core.events import Posted, Replenished
from exchange.core.order import Entry, Order
from exchange.core.order_types.base import Placement, Slide
from exchange.core.pricing import MARKET_MAKER_PEG, rules_for
from exchange.core.regulation import price_controls
from exchange.core.terms import OrderType

_POST_ONLY: Final = (OrderType.POST_ONLY, OrderType.MIDPOINT_PEG_POST_ONLY)


def post(
    order: Order,
    book: Book,
    reference: int,
    place: Placement,
    event: type[Posted],
    why: Reason | None,
) -> Entry:
    """Gives the first entry. `why` is the reason for a re-entry."""
    if not order.terms.max_floor or event is Replenished:
        entry = _add(order, book, reference, order.loose, place, event, why)
    elif reserve.is_depleted(order):
        shares = min(order.loose, reserve.display_size(order, book))
        entry = _add(order, book, reference, shares, place, event, why)
        if order.loose:
            reference = book.ledger.new_reference()
            _add(order, book, reference, order.loose, reserve.place(order, book), event, why)
    else:
        entry = _add(order, book, reference, order.loose, reserve.place(order, book), event, why)
    if book.sides[-order.sign].reaches(entry.ranked):
        trade_now.on_lock(entry, book)
    return entry


def _add(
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
    elif order.price != order.limit or price_controls.is_restricted(order, book):
        book.watch(entry)
        if order.price != order.limit:
            reason = price_controls.binding(order, book).held_back
    if displayed == book.bands.limits[order.sign]:
        book.bands.touched = True
    may_lock = terms.minimum_quantity or terms.order_type in _POST_ONLY
    if not may_lock and book.sides[-order.sign].reaches(ranked):
        book.locking[entry] = None
    if displayed and order.sweeping:
        book.away.open_level(order.sign, displayed, book.increments)
    ledger.events.append(_tell(event, ledger.time, entry, why or reason, terms.attributable))
    return entry


def _tell(event: type[Posted], time: int, entry: Entry, why: Reason, attributable: bool) -> Posted:
    order, reference, shares = entry.order, entry.reference, entry.shares
    ranked, displayed = entry.ranked, entry.displayed
    if event is Posted:  # compiled, a class that is named is made far faster than one passed in
        return Posted(time, order, why, reference, shares, ranked, displayed, attributable)
    return event(time, order, why, reference, shares, ranked, displayed, attributable)
