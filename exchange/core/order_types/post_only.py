"""Post-Only Order, 4702(b)(4): it takes liquidity only where that pays."""

from math import ceil, floor
from typing import Final

from exchange.core.book import Book
from exchange.core.order import BookEntry, Order
from exchange.core.order_types.base import (
    Placement,
    Rules,
    Slide,
    improves,
    is_managed,
    placement,
    remain_or_cancel,
)
from exchange.core.order_types.price_to_comply import PriceToComply
from exchange.core.order_types.price_to_display import PriceToDisplay
from exchange.core.prices import CENT, DOLLAR, less_aggressive, locks
from exchange.core.reasons import CancelCause, CancelReason, Reason

ANONYMOUS: Final = PriceToComply("4702(b)(4)")
ATTRIBUTABLE: Final = PriceToDisplay("4702(b)(4)")

STEPPED_BACK: Final = Slide(
    "4702(b)(4)(A)",
    "It would lock or cross an order on the book, and executing would not pay, "
    "so it is ranked and displayed one increment away from that order.",
)
CANCELED_FOR_AWAY: Final = CancelReason(
    "4702(b)(4)(A)",
    "It would lock or cross another market's quote, and this port chose a cancel over a slide.",
    CancelCause.POST_ONLY_AWAY,
)
CANCELED_FOR_BOOK: Final = CancelReason(
    "4702(b)(4)(A)",
    "It would lock or cross an order on the book, and this port chose a cancel over a slide.",
    CancelCause.POST_ONLY_BOOK,
)


def _manner(order: Order) -> PriceToComply:
    """Give the order type whose way of sliding this Post-Only Order follows."""
    return ATTRIBUTABLE if order.terms.attributable else ANONYMOUS


def _worst_paying_price(order: Order, book: Book) -> int:
    """Give the worst price at which taking liquidity pays better than posting.

    The improvement is measured from the original limit, not from the adjusted price.
    """
    sign, limit, fees = order.sign, order.limit, book.rulebook.fees
    if limit >= DOLLAR:
        return limit - sign * CENT
    # It must equal the fee on the execution plus the rebate given up at the limit.
    break_even = limit * (1 - sign * fees.rebate) / (1 + sign * fees.take)
    worst = floor(break_even) if sign > 0 else ceil(break_even)
    return less_aggressive(sign, worst, limit)


def _obstacle(order: Order, book: Book) -> int:
    """Give the best contra price on the book that a Post-Only Order may not lock."""
    contra = book.sides[-order.sign]
    if book.rulebook.edition.post_only_locks_non_displayed:
        return contra.best_displayed()
    return contra.best_ranked()


def only_locked(entry: BookEntry, book: Book) -> bool:
    """Whether an entry slid because its price locked, and did not cross, another market.

    Attributable or not, it is then displayed one increment short of its price.
    """
    short_of_price = book.increments.behind(entry.order.sign, entry.order.price)
    return entry.reason is not STEPPED_BACK and entry.displayed == short_of_price


class PostOnly(Rules):
    def marketable_limit(self, order: Order, book: Book) -> int:
        if order.terms.attributable:
            adjusted = ATTRIBUTABLE.adjusted_price(order, book)
        else:
            adjusted = super().marketable_limit(order, book)
        return order.sign * min(
            order.sign * adjusted, order.sign * _worst_paying_price(order, book)
        )

    def place(self, order: Order, book: Book) -> Placement | CancelReason:
        policy = order.account.policy
        place = _manner(order).place(order, book)
        if isinstance(place, CancelReason):
            return place
        if policy.post_only_cancel_on_away and isinstance(place[2], Slide):
            return CANCELED_FOR_AWAY
        obstacle = _obstacle(order, book)
        if not locks(order.sign, place[0], obstacle):
            return place
        if policy.post_only_cancel_on_book:
            return CANCELED_FOR_BOOK
        price = book.increments.behind(order.sign, obstacle)
        return placement(price, price, STEPPED_BACK)

    def place_on_review(self, order: Order, book: Book) -> Placement | CancelReason:
        """Give the place toward which a resting order would move, ignoring a cancel for the book.

        That cancel applies only once the order is re-entered, when it may execute instead.
        """
        place = self.place(order, book)
        return _manner(order).place(order, book) if place is CANCELED_FOR_BOOK else place

    def review(self, entry: BookEntry, book: Book) -> Reason | None:
        order, manner = entry.order, _manner(entry.order)
        place = self.place(order, book)
        if place is CANCELED_FOR_BOOK or (
            entry.reason is not STEPPED_BACK and not is_managed(order)
        ):
            return manner.review(entry, book)
        if not improves(entry, place):
            return None
        if is_managed(order):
            return manner.unlocked if only_locked(entry, book) else manner.followed
        at_limit = not isinstance(place, CancelReason) and place[2] is manner.at_price
        return remain_or_cancel(order, manner.canceled_back) if at_limit else None
