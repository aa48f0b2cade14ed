"""Non-Displayed Order, 4702(b)(3): it may lock another market's quote, but never cross it."""

from typing import Final

from exchange.core.book import Book
from exchange.core.order import BookEntry, Order
from exchange.core.order_types.base import Placement, Rules, Slide, is_managed, remain_or_cancel
from exchange.core.prices import crosses
from exchange.core.reasons import CancelCause, CancelReason, Reason

AT_PRICE: Final = Reason("4702(b)(3)(A)", "It is ranked, hidden, at its own price.")
SWEPT: Final = Reason(
    "4702(b)(3)(C)", "As an ISO it ranks, hidden, at or through the quotes that its sender swept."
)
SLID: Final = Slide(
    "4702(b)(3)(A)", "Its price would cross another market's quote, so it ranks at that quote."
)
FOLLOWED: Final = Reason(
    "4702(b)(3)(B)",
    "The market moved away. On RASH, QIX and FIX the order is repriced toward its limit.",
)
RETREATED: Final = Reason(
    "4702(b)(3)(B)", "Another market's quote crossed it, so it is repriced to that quote."
)
CANCELED_BACK: Final = CancelReason(
    "4702(b)(3)(B)",
    "The market moved away. On OUCH and FLITE the order is not repriced, "
    "and this port chose to have it canceled back.",
    CancelCause.SYSTEM,
)
CROSSED: Final = CancelReason(
    "4702(b)(3)(B)",
    "Another market's quote crossed it, and on OUCH and FLITE it cannot be repriced.",
    CancelCause.REGULATORY,
)


def review_hidden(entry: BookEntry, book: Book, could_rank_at: int) -> Reason | None:
    """Say why a hidden entry must move or be canceled, or give None if it stays.

    Reserve Size uses this too, since it is held as a Non-Displayed Order.
    """
    order = entry.order
    if entry.reason is SWEPT:
        return None
    if crosses(order.sign, entry.ranked, book.protected_quote(order)):
        return RETREATED if is_managed(order) else CROSSED
    if isinstance(entry.reason, Slide) and crosses(order.sign, could_rank_at, entry.ranked):
        return FOLLOWED if is_managed(order) else remain_or_cancel(order, CANCELED_BACK)
    return None


class NonDisplayed(Rules):
    def place(self, order: Order, book: Book) -> Placement:
        ranked = self.marketable_limit(order, book)
        usual = ranked, 0, AT_PRICE if ranked == order.price else SLID
        return book.regime.hidden(order, book, usual)

    def review(self, entry: BookEntry, book: Book) -> Reason | None:
        return review_hidden(entry, book, self.place(entry.order, book)[0])
