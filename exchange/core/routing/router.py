"""Routes an order by its routing option, in rounds, waiting while any child order is away."""

from itertools import groupby
from typing import Final

from exchange.core.attributes import discretion
from exchange.core.book import Book
from exchange.core.events import Posted
from exchange.core.lifecycle import taking
from exchange.core.lifecycle.pricing import current_price, rules_for, set_price
from exchange.core.order import Order, Routing
from exchange.core.order_types import supplemental
from exchange.core.order_types.base import Unpriced
from exchange.core.order_types.price_to_comply import PriceToComply
from exchange.core.prices import crosses, less_aggressive, locks, more_aggressive
from exchange.core.reasons import CancelCause, CancelReason
from exchange.core.regulation.price_controls import allowed
from exchange.core.routing import children, listing_market
from exchange.core.routing.strategies import (
    BOOK,
    DESTINATIONS,
    DIRECTED,
    MIDP,
    STRATEGIES,
    Leg,
    Strategy,
)
from exchange.core.routing.venues import Venue
from exchange.core.terms import OrderType

UNDER_MINIMUM: Final = CancelReason(
    MIDP.rule,
    "While it was routing, its size fell under its minimum.",
    CancelCause.MINIMUM_QUANTITY,
)
TOO_SMALL_TO_CLEAR: Final = CancelReason(
    STRATEGIES["MOPB"].rule,
    "It is too small to take every Protected Quotation within its limit.",
    CancelCause.MINIMUM_QUANTITY,
)

_UP_TO_THE_NBBO: Final = PriceToComply()

Target = tuple[Venue, int]  # with its price


def route(order: Order, routing: Routing, book: Book) -> CancelReason | None:
    """Route until the order is filled, must wait for a venue or has nowhere to go.

    Gives the reason to cancel what is left, if there is one.
    """
    strategy = STRATEGIES[order.terms.route]
    if strategy is DIRECTED:
        _direct(order, routing, book)
        return None
    on_entry = routing.event is Posted and not routing.visited
    if strategy.must_clear and on_entry and not _can_clear(order, routing, book):
        return TOO_SMALL_TO_CLEAR
    one_round = _midpoint_round if strategy is MIDP else _sweep if strategy.sweeps else _round
    while order.unbooked and not routing.away:
        if order.leaves < routing.minimum:
            return UNDER_MINIMUM
        outcome = _repeg(order, book) and one_round(order, routing, strategy, book)
        if outcome is not True:
            return outcome or None
    return None


def locked_shares(order: Order, book: Book) -> int:
    """Count the shares quoted at other markets that a resting order should now route to."""
    if not listing_market.may_react(order.terms, book) or children.has_expired(order, book):
        return 0
    limit, legs = _limit(order, True, book), STRATEGIES[order.terms.route].legs
    venues = {venue.mic for leg in legs for venue, _ in _targets(leg, order.sign, limit, book)}
    return sum(book.away.quotes[mic].size(-order.sign) for mic in venues)


def _repeg(order: Order, book: Book) -> bool:
    """Bring an order's price up to date, and give whether it has one."""
    price = current_price(order, book)
    if isinstance(price, Unpriced):
        return False
    set_price(order, price, book)
    return True


def _limit(order: Order, with_discretion: bool, book: Book) -> int:
    """Give the most aggressive price at which an order may route."""
    limit = order.price
    if with_discretion:
        limit = more_aggressive(order.sign, limit, discretion.range_end(order, book, off_book=True))
    return allowed(order, less_aggressive(order.sign, limit, order.collar), book)


def _targets(leg: Leg, sign: int, limit: int, book: Book) -> list[Target]:
    """List a leg's quotes within the limit that involve no trade-through, best first."""
    if leg is BOOK:
        return []
    quotes = ((v, children.lawful_price(v, sign, book)) for v in book.away.venues if leg(v))
    return sorted((q for q in quotes if locks(sign, limit, q[1])), key=lambda q: sign * q[1])


def _round(order: Order, routing: Routing, strategy: Strategy, book: Book) -> bool:
    """Take from the first leg that has shares for the order, and give whether to go on."""
    sign, limit = order.sign, _limit(order, routing.with_discretion, book)
    for index, leg in enumerate(strategy.legs):
        if leg is BOOK:
            if _take(order, book, _cap(strategy.legs[:index], sign, book)):
                return True
        elif targets := _targets(leg, sign, limit, book):
            if BOOK in strategy.legs[:index] and supplemental.fill(order, limit, book):
                return False
            return all(_send(order, routing, book, target) for target in targets)
    return False


def _cap(earlier: tuple[Leg, ...], sign: int, book: Book) -> int:
    """Give the worst price to take on the book, so that earlier legs win at equal prices."""
    cap = 0
    for venue in book.away.venues:
        if any(leg and leg(venue) for leg in earlier) and venue.protected:
            cap = more_aggressive(-sign, cap, book.away.accessible_price(venue.mic, -sign))
    return cap and max(cap - sign, 1)


def _take(order: Order, book: Book, cap: int = 0) -> bool:
    """Execute a routable order against the book, and give whether any shares went."""
    offered = order.unbooked
    if not book.away.enforced:  # the book still leaves better prices to the venues
        cap = more_aggressive(-order.sign, cap, book.away.best[-order.sign])
    # A Price to Display Order steps back from another market's quote only when it comes to post.
    steps_back = order.terms.order_type is OrderType.PRICE_TO_DISPLAY
    taking.take(order, _UP_TO_THE_NBBO if steps_back else rules_for(order.terms), book, cap)
    return order.unbooked != offered


def _send(order: Order, routing: Routing, book: Book, target: Target) -> bool:
    """Send a child for no more than the quote's size, and give whether the order can go on."""
    venue, price = target
    shares = min(order.unbooked, book.away.quotes[venue.mic].size(-order.sign))
    return shares > 0 and children.send(order, routing, book, venue, shares, price)


def _sweep_limit(order: Order, routing: Routing, book: Book) -> int:
    """Give a sweep's limit, which stops at any Protected Quotation it cannot be sent to."""
    sign, away, limit = order.sign, book.away, _limit(order, routing.with_discretion, book)
    for venue in away.venues:
        price = away.protected_price(venue.mic, -sign)
        if not away.accessible_price(venue.mic, -sign) or not children.within_bands(price, book):
            limit = less_aggressive(sign, limit, price)
    return limit


def _protected_within(order: Order, routing: Routing, book: Book) -> list[Target]:
    sign, limit = order.sign, _sweep_limit(order, routing, book)
    quotes = (
        (v, book.away.accessible_price(v.mic, -sign)) for v in book.away.venues if v.protected
    )
    within = (q for q in quotes if locks(sign, limit, q[1]) and children.within_bands(q[1], book))
    return sorted(within, key=lambda q: sign * q[1])


def _can_clear(order: Order, routing: Routing, book: Book) -> bool:
    """Whether an order is large enough for every Protected Quotation within its limit."""
    sign, contra = order.sign, book.sides[-order.sign]
    shares = sum(
        book.away.quotes[v.mic].size(-sign) for v, _ in _protected_within(order, routing, book)
    )
    own = book.own_quote(-sign)
    if locks(sign, order.price, own):
        adds_up = book.rulebook.edition.odd_lots_add_up
        levels = list(contra.levels_through(own)) if adds_up else [contra.levels[-sign * own]]
        shares += (
            sum([level.displayed_shares for level in levels]) // book.round_lot * book.round_lot
        )
    return order.unbooked >= shares


def _sweep(order: Order, routing: Routing, strategy: Strategy, book: Book) -> bool:
    """Take the book and then the quotes at each price in turn, without waiting for answers."""
    if _take(order, book):
        return True
    limit, targets = _sweep_limit(order, routing, book), _protected_within(order, routing, book)
    if not targets or supplemental.fill(order, limit, book):
        return False
    routing.visited.clear()  # from here on, the venues whose present quotes have been swept
    for price, at_price in groupby(targets, key=lambda target: target[1]):
        if routing.visited:
            _take_past_swept(order, routing, book, price)
        if not all(_send(order, routing, book, target) for target in at_price):
            return False
    _take_past_swept(order, routing, book, limit)
    return True


def _take_past_swept(order: Order, routing: Routing, book: Book, cap: int) -> None:
    """Take from the book up to `cap`, once each better quote has been sent a full-size ISO."""
    if order.unbooked and not routing.canceled:
        order.sweeping = True
        _take(order, book, cap)
        order.sweeping = False


def _midpoint_round(
    order: Order, routing: Routing, strategy: Strategy, book: Book
) -> bool | CancelReason:
    """Try the book, then each venue in turn, since their midpoint interest cannot be seen."""
    if not routing.visited:
        offered = order.unbooked
        outcome = taking.take(order, rules_for(order.terms), book)
        if isinstance(outcome, CancelReason):
            return outcome
        if order.unbooked != offered:
            return True
    only_within_limit = book.rulebook.edition.midp_routes_only_within_limit and order.limit
    if only_within_limit and crosses(order.sign, book.midpoint(order.sign), order.limit):
        return False
    venues = (v for v in book.away.venues if v.midpoint and v.mic not in routing.visited)
    if (venue := next(venues, None)) is None:
        return False
    price = less_aggressive(order.sign, book.national_best(-order.sign), order.limit)
    return children.send(order, routing, book, venue, order.unbooked, allowed(order, price, book))


def _direct(order: Order, routing: Routing, book: Book) -> None:
    """Send a Directed Order to its venue, once."""
    mic = DESTINATIONS[order.terms.route]
    if not routing.visited:
        venue = next(venue for venue in book.rulebook.routing_table if venue.mic == mic)
        children.send(order, routing, book, venue, order.unbooked, _limit(order, False, book))
