"""The Tick Size Pilot: 4770(c) and (d). Each test group adds to the one before."""

from functools import cache
from typing import Final

from exchange.core import matching
from exchange.core.attributes import minimum_quantity
from exchange.core.book import Book
from exchange.core.order import BookEntry, Order
from exchange.core.order_types.base import InTimePriority, Placement, Slide, WholeOrder, is_managed
from exchange.core.order_types.non_displayed import SWEPT
from exchange.core.order_types.post_only import STEPPED_BACK, only_locked
from exchange.core.prices import (
    CENT,
    Increments,
    crosses,
    divide,
    less_aggressive,
    locks,
    more_aggressive,
)
from exchange.core.reasons import CancelCause, CancelReason, Reason, RejectCause, RejectReason
from exchange.core.regulation.regime import Regime
from exchange.core.terms import OrderType, Peg, Sweep, Terms

INCREMENT: Final = 5 * CENT
BLOCK_SHARES: Final = 5_000  # Commentary .12

_COMPLY, _HIDDEN, _POST_ONLY, _RESERVE = (f"4770(d)({number})" for number in (2, 3, 4, 9))

NO_SUPPLEMENTAL: Final = RejectReason(
    "4770(d)(6)", "Test Group Three takes no Supplemental Orders.", RejectCause.ORDER_TYPE
)
REMAINDER_WOULD_LOCK: Final = {
    rule: CancelReason(
        rule,
        "It executed in part, and the rest would lock another market's quote.",
        CancelCause.REGULATORY,
    )
    for rule in (_COMPLY, _RESERVE)
}
AT_MIDPOINT: Final = {
    rule: Slide(
        rule,
        "Its price would lock or cross another market's quote, so in Test Group Three it ranks "
        "at the NBBO midpoint, counting its own price, which is displayed one increment away.",
    )
    for rule in (_COMPLY, _POST_ONLY, _RESERVE)
}
INSIDE_THE_QUOTE: Final = Slide(
    _HIDDEN,
    "Its price would lock or cross another market's quote, so in Test Group Three it ranks one "
    "increment inside the NBBO, or at the midpoint if that is more aggressive.",
)
FOLLOWED: Final = {
    rule: WholeOrder(rule, "The NBBO changed. In Test Group Three it is adjusted on any protocol.")
    for rule in (_COMPLY, _HIDDEN, _POST_ONLY, _RESERVE)
}
UNLOCKED: Final = {
    rule: InTimePriority(rule, "Its limit no longer locks another market, so it displays there.")
    for rule in (_COMPLY, _POST_ONLY, _RESERVE)
}
NOT_EXECUTABLE: Final = {
    rule: WholeOrder(rule, "The NBBO changed so that it could no longer execute at its price.")
    for rule in (_HIDDEN, _RESERVE)
}
CANCELED_BACK: Final = CancelReason(
    _HIDDEN,
    "The NBBO changed so that it could no longer execute at its price, "
    "and on OUCH and FLITE it is canceled back.",
    CancelCause.REGULATORY,
)
_ON_ANY_PROTOCOL: Final = (*AT_MIDPOINT.values(), INSIDE_THE_QUOTE)


def _paragraph(terms: Terms) -> str:
    if terms.max_floor:
        return _RESERVE
    if terms.order_type is OrderType.NON_DISPLAYED:
        return _HIDDEN
    return _POST_ONLY if terms.order_type is OrderType.POST_ONLY else _COMPLY


class GroupOne(Regime):
    """Test Group One: orders and quotes are in multiples of $0.05."""

    def __init__(self) -> None:
        super().__init__()
        self.increments = Increments(INCREMENT, INCREMENT)
        self.off_increment = RejectReason(
            "4770(d)(1)",
            "In a Pilot Security a price must be a multiple of $0.05.",
            RejectCause.PRICE,
        )


class GroupTwo(GroupOne):
    """Test Group Two: trades are in multiples of $0.05 too, except at the midpoint."""

    def execution_price(self, sign: int, price: int, book: Book) -> int:
        # Once the midpoint has moved on, an order that was priced there trades on its passive side.
        return price if price == book.midpoint(sign) else self.increments.round(sign, price)


class GroupThree(GroupTwo):
    """Test Group Three: hidden interest may not trade at another market's protected price."""

    def __init__(self) -> None:
        super().__init__()
        self.trade_at = True

    def reject_reason(self, order: Order) -> RejectReason | None:
        return NO_SUPPLEMENTAL if order.terms.order_type is OrderType.SUPPLEMENTAL else None

    def excepts(self, order: Order, marketable_limit: int, book: Book) -> bool:
        if order.sweeping and order.terms.sweep is Sweep.TRADE_AT_ISO:
            return True
        if order.unbooked < BLOCK_SHARES:
            return False
        found = matching.candidates(order, marketable_limit, book, trade_at=False)
        steps = minimum_quantity.plan(order, order.unbooked, found, book).steps
        return minimum_quantity.obtained(steps) >= BLOCK_SHARES

    def allows_unquoted(self, price: int, book: Book, taker: Order | None = None) -> bool:
        """Whether the Trade-at prohibition lets hidden interest trade at this price.

        4770(c)(3)(D) excepts a crossed market and a swept or flickering quote.
        """
        quoting = set(book.away.quoting_at(price))
        if taker is not None and taker.sweeping and taker.routing is not None:
            quoting -= {(mic, -taker.sign) for mic in taker.routing.visited}
        if not quoting or not book.away.enforced or book.is_crossed():
            return True
        return all(
            book.away.is_flickering(mic, sign, book.exchange_state.time) for mic, sign in quoting
        )

    def is_retreat(self, why: Reason) -> bool:
        return why in NOT_EXECUTABLE.values()

    def cancels_remainder(self, order: Order, book: Book) -> CancelReason | None:
        terms = order.terms
        applies = terms.max_floor or terms.order_type is OrderType.PRICE_TO_COMPLY
        if applies and locks(order.sign, order.price, book.protected_quote(order)):
            return REMAINDER_WOULD_LOCK[_paragraph(terms)]
        return None

    def slid(self, order: Order, book: Book, usual: Placement) -> Placement:
        return (
            self._midpoint_when_shown(order, book),
            usual[1],
            AT_MIDPOINT[_paragraph(order.terms)],
        )

    def hidden(self, order: Order, book: Book, usual: Placement) -> Placement:
        sign, away = order.sign, book.protected_quote(order)
        if not locks(sign, order.price, away):
            return usual
        if order.terms.max_floor:
            return self._midpoint_when_shown(order, book), 0, AT_MIDPOINT[_RESERVE]
        inside = self.increments.behind(sign, book.national_best(-sign))
        ranked = less_aggressive(sign, more_aggressive(sign, inside, book.midpoint(sign)), away)
        return ranked or away, 0, INSIDE_THE_QUOTE

    def governs(self, entry: BookEntry, book: Book) -> bool:
        if entry.reason in _ON_ANY_PROTOCOL:
            return True
        order = entry.order
        if entry.reason is STEPPED_BACK:  # (d)(4) has it follow the book too
            return not order.terms.attributable
        if entry.displayed or entry.reason is SWEPT or order.terms.peg is Peg.MIDPOINT:
            return False
        return locks(order.sign, entry.ranked, book.protected_quote(order))

    def review(self, entry: BookEntry, book: Book, place: Placement) -> Reason | None:
        order = entry.order
        sign, rule, away = order.sign, _paragraph(order.terms), book.protected_quote(order)
        if not entry.displayed and any(
            e.displayed and locks(sign, e.displayed, away) for e in order.entries
        ):
            return NOT_EXECUTABLE[rule]  # its own quote holds the midpoint at the locked price
        if place[:2] == (entry.ranked, entry.displayed):
            return None
        if entry.displayed:
            retreats = crosses(sign, entry.displayed, place[1])
            if retreats and rule == _RESERVE and crosses(sign, entry.ranked, away):
                return NOT_EXECUTABLE[rule]
            if retreats:
                return None
            unlocked = only_locked(entry, book) and not locks(sign, order.price, away)
            return UNLOCKED[rule] if unlocked else FOLLOWED[rule]
        # Off the grid, it could execute only for as long as its price was the midpoint.
        barred = locks(sign, entry.ranked, away) or entry.ranked % INCREMENT
        if barred and crosses(sign, entry.ranked, place[0]):
            return NOT_EXECUTABLE[rule] if is_managed(order) else CANCELED_BACK
        return FOLLOWED[rule] if crosses(sign, place[0], entry.ranked) else None

    def _midpoint_when_shown(self, order: Order, book: Book) -> int:
        """Give the NBBO midpoint as it will be once this slid order is displayed."""
        sign, away = order.sign, book.protected_quote(order)
        displayed = self.increments.behind(sign, away)
        same_side = more_aggressive(sign, displayed, book.national_best(sign))
        midpoint = divide(sign, same_side + book.national_best(-sign), 2)
        return less_aggressive(sign, more_aggressive(sign, midpoint, displayed), away)


@cache
def regime_for(test_group: int) -> Regime:
    """Give the regime of a test group, or of none for 0. Symbols share it, as it has no state."""
    return (Regime, GroupOne, GroupTwo, GroupThree)[test_group]()
