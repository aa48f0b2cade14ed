"""The points at which the Tick Size Pilot can change the rules for a symbol."""

from __future__ import annotations

from typing import TYPE_CHECKING

from exchange.core.order import BookEntry, Order
from exchange.core.prices import Increments
from exchange.core.reasons import CancelReason, Reason, RejectCause, RejectReason

if TYPE_CHECKING:
    from exchange.core.book import Book
    from exchange.core.order_types.base import Placement


class Regime:
    """The rules for a symbol outside the pilot, which change nothing. Test groups override them."""

    def __init__(self) -> None:
        self.increments = Increments()
        self.trade_at = False  # whether the Trade-at prohibition applies
        self.off_increment = RejectReason(
            "Reg NMS 612(a)", "From $1 up, a price must be in whole cents.", RejectCause.PRICE
        )

    def reject_reason(self, order: Order) -> RejectReason | None:
        """Say why the symbol does not take this order, or give None if it does."""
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
        """Say why the rest of a partly executed order is canceled and not posted, if it is."""
        return None

    def is_retreat(self, why: Reason) -> bool:
        """Whether an order is re-entered only because a quote locked or crossed it."""
        return False

    def slid(self, order: Order, book: Book, usual: Placement) -> Placement:
        """Give the place of a slid displayed order. `usual` is its place outside the pilot."""
        return usual

    def hidden(self, order: Order, book: Book, usual: Placement) -> Placement:
        """Give the place of a Non-Displayed Order or of Reserve Size."""
        return usual

    def governs(self, entry: BookEntry, book: Book) -> bool:
        """Whether `review` here takes the place of the order type's own."""
        return False

    def review(self, entry: BookEntry, book: Book, place: Placement) -> Reason | None:
        """Say why an entry that this regime governs must move, or give None if it stays.

        `place` is where the entry would rest if it were new.
        """
        return None
