"""Orders entered during a halt go on the book at once, and trade only in its cross or after it.

Equity Trader Alert 2016-1 brought this in. The 2015 edition keeps them off the book.
"""

from exchange.core.book import IN_HALT, Book
from exchange.core.events import Posted
from exchange.core.lifecycle import pending, posting
from exchange.core.order import BookEntry, Order
from exchange.core.reasons import Reason
from exchange.core.regulation.price_controls import permitted_price
from exchange.core.routing.strategies import STRATEGIES
from exchange.core.terms import Cross, OrderType, TimeInForce


def posts(order: Order, until: Reason, book: Book) -> bool:
    """Whether an order that would have to wait for `until` goes on the book meanwhile."""
    if until is not pending.FOR_CROSS[Cross.HALT] or not book.rulebook.edition.posts_in_halt:
        return False
    terms = order.terms
    pegged = terms.peg or terms.order_type is OrderType.MARKET_MAKER_PEG
    never_rests = terms.time_in_force is TimeInForce.IOC or (
        terms.route and not STRATEGIES[terms.route].posts
    )
    return not pegged and not never_rests and order.routing is None


def post(order: Order, book: Book, reference: int) -> BookEntry:
    """Post an order at its limit, since neither quotes nor price bands bind a halted symbol."""
    order.sweeping = False
    price = order.price = permitted_price(order, order.limit, book)
    displayed = 0 if order.terms.order_type is OrderType.NON_DISPLAYED else price
    reference = reference or book.exchange_state.new_reference()
    return posting.post(order, book, reference, (price, displayed, IN_HALT), Posted, None)
