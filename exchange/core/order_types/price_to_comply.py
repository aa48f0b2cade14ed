"""Price to Comply Order, 4702(b)(1)."""

from typing import Final

from exchange.core.book import Book
from exchange.core.order import BookEntry, Order
from exchange.core.order_types.base import (
    InTimePriority,
    Placement,
    Rules,
    Slide,
    improves,
    is_managed,
    placement,
    remain_or_cancel,
)
from exchange.core.policy import AfterSlide
from exchange.core.reasons import CancelCause, CancelReason, Reason


class PriceToComply(Rules):
    """The rules of an order that ranks at a quote it would lock, and displays a tick away.

    Post-Only Orders slide in the same way, so the paragraph to cite is a parameter.
    """

    def __init__(self, paragraph: str = "4702(b)(1)") -> None:
        entry, after = f"{paragraph}(A)", f"{paragraph}(B)"
        self.at_price: Final = Reason(entry, "It is ranked and displayed at its own price.")
        self.locked: Final = Slide(
            entry,
            "Its price would lock another market's quote, so it ranks there, hidden, "
            "and is displayed one increment away.",
        )
        self.crossed: Final = Slide(
            entry,
            "Its price would cross another market's quote, so it ranks at that quote, hidden, "
            "and is displayed one increment away.",
        )
        self.followed: Final = Reason(
            after,
            "The market moved away. On RASH, QIX and FIX the order is repriced toward its limit.",
        )
        self.unlocked: Final = InTimePriority(
            after, "Its limit no longer locks another market, so it is displayed there."
        )
        self.canceled_back: Final = CancelReason(
            after,
            "The market moved away. On OUCH and FLITE the order is not repriced, "
            "and this port chose to have it canceled back.",
            CancelCause.SYSTEM,
        )

    def place(self, order: Order, book: Book) -> Placement | CancelReason:
        sign, price, away = order.sign, order.price, book.protected_quote(order)
        if not away or sign * price < sign * away:
            return price, price, self.at_price
        reason = self.locked if price == away else self.crossed
        place = placement(away, book.increments.behind(sign, away), reason)
        return place if isinstance(place, CancelReason) else book.regime.slid(order, book, place)

    def review(self, entry: BookEntry, book: Book) -> Reason | None:
        order = entry.order
        if not improves(entry, self.place(order, book)):
            return None
        only_locked = entry.reason is self.locked
        if is_managed(order):
            return self.unlocked if only_locked else self.followed
        if not only_locked:
            return remain_or_cancel(order, self.canceled_back)
        choice = order.account.policy.after_lock
        if choice is AfterSlide.REMAIN:
            return None
        return self.unlocked if choice is AfterSlide.DISPLAY else self.canceled_back
