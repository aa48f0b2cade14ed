"""Prices orders with Primary, Market or Midpoint Pegging: 4703(d)."""

from typing import Final

from exchange.core.book import Book
from exchange.core.commands import Alarm, AlarmKind
from exchange.core.order import BookEntry, Order
from exchange.core.order_types.base import NO_VALID_PRICE, Placement, Rules, Unpriced, is_managed
from exchange.core.policy import FIXED
from exchange.core.prices import CENT, MAX_PRICE, crosses, less_aggressive
from exchange.core.reasons import CancelCause, CancelReason, Reason, RejectCause, RejectReason
from exchange.core.regulation.price_controls import allowed
from exchange.core.terms import OrderType, Peg, Terms, TimeInForce

COLLAR_PERCENT: Final = 5
COLLAR_AT_LEAST: Final = 25 * CENT
_NO_COLLAR: Final = (OrderType.MARKET_MAKER_PEG, OrderType.MIDPOINT_EXTENDED_LIFE)

REPEGGED: Final = Reason("4703(d)", "The price that it is pegged to changed.")
COLLARED: Final = CancelReason(
    "4703(d)",
    "It could trade more than $0.25 and 5% worse than the NBBO at its arrival.",
    CancelCause.COLLAR,
)
NOTHING_TO_PEG_TO: Final = Unpriced(
    RejectReason("4703(d)", "There is no quote to peg to.", RejectCause.NO_PEG_PRICE),
    CancelReason("4703(d)", "The quote that it was pegged to is gone.", CancelCause.SYSTEM),
)
OUT_OF_RANGE: Final = Unpriced(
    RejectReason("4703(c)", "Its offset leads to no valid price.", RejectCause.PRICE),
    NO_VALID_PRICE,
)
WAITS_FOR_PRICE: Final = Reason(
    "4703(d)", "The NBBO gives it no price, so it waits off the book for one."
)
WAITED_TOO_LONG: Final = CancelReason(
    "4703(d)", "No price came for it within one second.", CancelCause.SYSTEM
)


def may_wait(order: Order, book: Book) -> bool:
    """Whether this peg waits off the book when it has no price, in an edition that has that."""
    if not book.rulebook.edition.peg_wait_ns or not is_managed(order):
        return False
    return not order.terms.route and order.terms.time_in_force is not TimeInForce.IOC


def waits_on_entry(order: Order, unpriced: Unpriced, book: Book) -> bool:
    """Whether a peg that arrives with no price is accepted, to wait for one."""
    if not may_wait(order, book) or isinstance(unpriced.resting, CancelReason):
        return False
    on_ouch = order.terms.peg is Peg.MIDPOINT and order.account.policy.protocol in FIXED
    return not on_ouch and order.terms.order_type is not OrderType.MIDPOINT_PEG_POST_ONLY


def end_of_wait(order: Order, book: Book) -> int:
    """Set the timer that cancels a peg which has just left the book, and give its time, if any.

    4702(b)(5)(B) sets no time for a Midpoint Peg Post-Only Order.
    """
    state, wait_ns = book.exchange_state, book.rulebook.edition.peg_wait_ns
    if not wait_ns or order.terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY:
        return 0
    state.schedule(Alarm(state.time + wait_ns, AlarmKind.HELD_PEG, book.symbol))
    return state.time + wait_ns


def cancel_overdue(book: Book) -> None:
    now = book.exchange_state.time
    for order in [order for order, end in book.held.items() if 0 < end <= now]:
        book.cancel(order, order.leaves, WAITED_TOO_LONG)


def _or_wait(unpriced: Unpriced, order: Order, book: Book) -> Unpriced:
    return Unpriced(unpriced.reject, WAITS_FOR_PRICE) if may_wait(order, book) else unpriced


def _is_displayed(terms: Terms) -> bool:
    return (
        terms.order_type is not OrderType.NON_DISPLAYED
        and terms.time_in_force is not TimeInForce.IOC
    )


def midpoint_orders(book: Book) -> list[Order]:
    """List the live orders with Midpoint Pegging, on the book or off it. M-ELOs are left out."""
    orders = [*(entry.order for entry in book.watched), *book.held, *book.waiting, *book.routed]
    pegged = {order.id: order for order in orders if order.terms.peg is Peg.MIDPOINT}
    return [pegged[order_id] for order_id in sorted(pegged)]


def pegged_price(order: Order, book: Book) -> int | Unpriced:
    """Give the current price of an order with Primary or Market Pegging."""
    terms, sign = order.terms, order.sign
    displayed_primary = terms.peg is Peg.PRIMARY and _is_displayed(terms)
    if displayed_primary:
        # Where Nasdaq is not alone at the inside, the other markets' best is the inside.
        inside = book.away.best[sign]
    else:
        inside = book.national_best(sign if terms.peg is Peg.PRIMARY else -sign)
    if not inside:
        if displayed_primary or may_wait(order, book):
            return _or_wait(NOTHING_TO_PEG_TO, order, book)
        return _price_with_no_quote(order, book)
    price = less_aggressive(sign, inside + terms.peg_offset, order.limit)
    price = allowed(order, book.increments.round(sign, price), book)
    return price if 0 < price <= MAX_PRICE else _or_wait(OUT_OF_RANGE, order, book)


def _price_with_no_quote(order: Order, book: Book) -> int | Unpriced:
    """Price a peg that has no quote to follow.

    It may enter at its limit and stay there. One that loses its quote never jumps to its limit.
    """
    if not order.limit:
        return NOTHING_TO_PEG_TO
    price = allowed(order, order.limit, book)
    return price if order.price in (order.limit, price) else NOTHING_TO_PEG_TO


def collar(order: Order, book: Book) -> int:
    """Give the worst price at which an arriving peg may trade; 0 for any."""
    contra, terms = book.national_best(-order.sign), order.terms
    exempt = terms.peg is Peg.MIDPOINT and not book.rulebook.edition.midpoint_collar
    if not contra or not terms.peg or exempt or terms.order_type in _NO_COLLAR:
        return 0
    return max(contra + order.sign * max(COLLAR_AT_LEAST, contra * COLLAR_PERCENT // 100), 0)


class MidpointPegged(Rules):
    """A Non-Displayed Order with Midpoint Pegging. The Post-Only kind has its own paragraph."""

    def __init__(self, on_entry: str = "4703(d)", after: str = "4703(d)") -> None:
        self.at_midpoint: Final = Reason(on_entry, "It is ranked, hidden, at the NBBO midpoint.")
        self.at_limit: Final = Reason(on_entry, "The midpoint is beyond its limit, where it ranks.")
        self.followed: Final = Reason(after, "The midpoint moved, and the order follows it.")
        self.canceled_back: Final = CancelReason(
            after,
            "The midpoint moved through its price, and on OUCH and FLITE it is priced only once.",
            CancelCause.SYSTEM,
        )
        self.left_behind: Final = CancelReason(
            after, "It is a Fixed Midpoint Order, and the midpoint moved.", CancelCause.SYSTEM
        )
        self.no_nbbo: Final = Unpriced(
            RejectReason(
                on_entry, "A midpoint needs a bid and an offer.", RejectCause.NO_PEG_PRICE
            ),
            CancelReason(after, "The NBBO lost a side, so has no midpoint.", CancelCause.SYSTEM),
        )
        crossed = RejectReason(on_entry, "The NBBO is crossed.", RejectCause.MIDPOINT_CROSSED)
        self.crossed_managed: Final = Unpriced(
            crossed, Reason(after, "It is held off the book while the NBBO is crossed.")
        )
        self.crossed_fixed: Final = Unpriced(
            crossed, CancelReason(after, "The NBBO is crossed.", CancelCause.MIDPOINT_CROSSED)
        )

    def price(self, order: Order, book: Book) -> int | Unpriced:
        return self._midpoint_or_limit(order, book)

    def _midpoint_or_limit(self, order: Order, book: Book) -> int | Unpriced:
        midpoint = book.midpoint(order.sign)
        if not midpoint:
            return _or_wait(self.no_nbbo, order, book)
        edition = book.rulebook.edition
        if not edition.midpoint_priced_when_crossed and book.is_crossed():
            held = may_wait(order, book) if edition.peg_wait_ns else is_managed(order)
            return self.crossed_managed if held else self.crossed_fixed
        return allowed(order, less_aggressive(order.sign, midpoint, order.limit), book)

    def marketable_limit(self, order: Order, book: Book) -> int:
        # Only in a crossed market is this beyond another market's quote, and there it may trade.
        return order.price

    def place(self, order: Order, book: Book) -> Placement:
        at_midpoint = order.price != order.limit or order.price == book.midpoint(order.sign)
        return order.price, 0, self.at_midpoint if at_midpoint else self.at_limit

    def review(self, entry: BookEntry, book: Book) -> Reason | None:
        order, managed = entry.order, is_managed(entry.order)
        if not managed and book.rulebook.edition.fixed_midpoint_canceled_on_any_move:
            return self._review_fixed(entry, book)
        # A fixed order is never assigned a second price, so no test of a new price applies to it.
        price = self.price(order, book) if managed else self._midpoint_or_limit(order, book)
        if isinstance(price, Unpriced):
            return price.resting
        if managed:
            return self.followed if price != order.price else None
        return self.canceled_back if crosses(order.sign, entry.ranked, price) else None

    def _review_fixed(self, entry: BookEntry, book: Book) -> Reason | None:
        """Cancel a Fixed Midpoint Order if a new one would get another price, crossed or not."""
        order = entry.order
        midpoint = book.midpoint(order.sign)
        if not midpoint:
            return self.no_nbbo.resting
        price = allowed(order, less_aggressive(order.sign, midpoint, order.limit), book)
        return None if price == order.price else self.left_behind
