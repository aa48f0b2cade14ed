"""Price to Display Order, 4702(b)(2): always ranked where it is displayed."""

from exchange.core.book import Book
from exchange.core.order import Order
from exchange.core.order_types.base import Placement, Slide, placement
from exchange.core.order_types.price_to_comply import PriceToComply
from exchange.core.prices import locks
from exchange.core.reasons import CancelReason
from exchange.core.terms import TimeInForce


class PriceToDisplay(PriceToComply):
    """The rules of an order that ranks and displays a tick away from a quote it would lock.

    It then follows the market like a Price to Comply Order that crossed another market.
    """

    def __init__(self, paragraph: str = "4702(b)(2)") -> None:
        super().__init__(paragraph)
        self.adjusted = Slide(
            f"{paragraph}(A)",
            "Its price would lock or cross another market's quote, so it is ranked and "
            "displayed one increment away from that quote.",
        )

    def adjusted_price(self, order: Order, book: Book) -> int:
        """Give the order's price, moved one increment away from a quote that it would lock."""
        away = book.protected_quote(order)
        if locks(order.sign, order.price, away):
            return book.increments.behind(order.sign, away)
        return order.price

    def marketable_limit(self, order: Order, book: Book) -> int:
        if order.terms.time_in_force is TimeInForce.IOC:  # handled as a Non-Displayed Order
            return super().marketable_limit(order, book)
        return self.adjusted_price(order, book)

    def place(self, order: Order, book: Book) -> Placement | CancelReason:
        price = self.adjusted_price(order, book)
        return placement(price, price, self.at_price if price == order.price else self.adjusted)
