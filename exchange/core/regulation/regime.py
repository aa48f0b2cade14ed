"""What the order types ask of a symbol's regime. This is the ordinary one, with no objections."""

from __future__ import annotations

from typing import TYPE_CHECKING

from exchange.core.order import BookEntry, Order
from exchange.core.prices import Increments
from exchange.core.reasons import CancelReason, Reason, RejectCause, RejectReason

if TYPE_CHECKING:
    from exchange.core.book import Book
    from exchange.core.order_types.base import Placement


class Regime:
    def __init__(self) -> None:
        self.increments = Increments()
        self.trade_at = False  # whether the Trade-at prohibition applies
        self.off_increment = RejectReason(
            "Reg NMS 612(a)", "From $1 up, a price must be in whole cents.", RejectCause.PRICE
        )

    def reject_reason(self, order: Order) -> RejectReason | None:
        return None

    def execution_price(self, sign: int, price: int, book: Book) -> int:
        """Give the nearest price, no more aggressive, at which a trade may be made."""
        return price

    def excepts(self, order: Order, marketable_limit: int, book: Book) -> bool:
        """Whether an incoming order is excepted from the Trade-at prohibition."""
        return False

    def allows_unquoted(self, price: int, book: Book, taker: Order | None = None) -> bool:
        """Whether a market that does not display this price may trade at it."""
        return True

    def cancels_remainder(self, order: Order, book: Book) -> CancelReason | None:
        """Asked of an order that has executed in part, before the rest posts."""
        return None

    def is_retreat(self, why: Reason) -> bool:
        """Whether a re-entry is only for the order's having been locked or crossed."""
        return False

    def slid(self, order: Order, book: Book, usual: Placement) -> Placement:
        """For a displayed order that may rank at a price that it does not display."""
        return usual

    def hidden(self, order: Order, book: Book, usual: Placement) -> Placement:
        """For a Non-Displayed Order or Reserve Size."""
        return usual

    def governs(self, entry: BookEntry, book: Book) -> bool:
        """Whether `review` here takes the place of the order type's own."""
        return False

    def review(self, entry: BookEntry, book: Book, place: Placement) -> Reason | None:
        """`place` is where the entry would rest if it were new."""
        return None
