"""Finds the rules of an order's type, and the order's price in the current market."""

from typing import Final

from exchange.core.attributes import pegging
from exchange.core.book import Book
from exchange.core.events import Held
from exchange.core.order import BookEntry, Order
from exchange.core.order_types.base import Rules, Unpriced
from exchange.core.order_types.market_maker_peg import MarketMakerPeg
from exchange.core.order_types.midpoint_peg_post_only import MidpointPegPostOnly
from exchange.core.order_types.non_displayed import NonDisplayed
from exchange.core.order_types.post_only import PostOnly
from exchange.core.order_types.price_to_comply import PriceToComply
from exchange.core.order_types.price_to_display import PriceToDisplay
from exchange.core.reasons import CancelReason, Reason
from exchange.core.regulation.price_controls import allowed
from exchange.core.terms import OrderType, Peg, Terms

MARKET_MAKER_PEG: Final = MarketMakerPeg()
_MIDPOINT_PEGGED: Final = pegging.MidpointPegged()
_NON_DISPLAYED: Final = NonDisplayed()
_PRICE_TO_COMPLY: Final = PriceToComply()
_USUAL_TYPE: Final = OrderType.PRICE_TO_COMPLY
_MIDPOINT: Final = Peg.MIDPOINT
_RULES: Final[dict[OrderType, Rules]] = {
    OrderType.PRICE_TO_COMPLY: _PRICE_TO_COMPLY,
    OrderType.PRICE_TO_DISPLAY: PriceToDisplay(),
    OrderType.NON_DISPLAYED: _NON_DISPLAYED,
    OrderType.POST_ONLY: PostOnly(),
    OrderType.MIDPOINT_PEG_POST_ONLY: MidpointPegPostOnly(),
    OrderType.MARKET_MAKER_PEG: MARKET_MAKER_PEG,
}


def rules_for(terms: Terms) -> Rules:
    if terms.order_type is _USUAL_TYPE:
        return _PRICE_TO_COMPLY
    rules = _RULES[terms.order_type]
    return _MIDPOINT_PEGGED if rules is _NON_DISPLAYED and terms.peg is _MIDPOINT else rules


def current_price(order: Order, book: Book) -> int | Unpriced:
    """Give an order's limit or pegged price now, within the price bands and short sale test."""
    rules = rules_for(order.terms)
    if isinstance(rules, (pegging.MidpointPegged, MarketMakerPeg)):
        return rules.price(order, book)
    return (
        pegging.pegged_price(order, book) if order.terms.peg else allowed(order, order.limit, book)
    )


def reprice(order: Order, book: Book) -> bool:
    """Price an order anew. If the market gives it no price, cancel or hold it, and give False."""
    price = current_price(order, book)
    if isinstance(price, Unpriced):
        hold_or_cancel(order, book, price.resting)
        return False
    set_price(order, price, book)
    return True


def set_price(order: Order, price: int, book: Book) -> None:
    """Set an order's price. A peg has one price, so a change takes all of it off the book."""
    if price != order.price and order.terms.peg:
        book.withdraw_all(order, pegging.REPEGGED)
    order.price = price


def review_peg(entry: BookEntry, book: Book) -> Reason | None:
    """Give the reason why a pegged entry must move or be canceled in this market, if it must."""
    order = entry.order
    if order.terms.peg is _MIDPOINT:
        return rules_for(order.terms).review(entry, book)
    price = current_price(order, book)
    if isinstance(price, Unpriced):
        return price.resting
    return pegging.REPEGGED if price != order.price else None


def must_stay_held(order: Order, book: Book) -> bool:
    """Whether an order that is held off the book still has no price."""
    price = current_price(order, book)
    return isinstance(price, Unpriced) and not isinstance(price.resting, CancelReason)


def hold_or_cancel(order: Order, book: Book, reason: Reason) -> None:
    """Cancel an order if the reason is a CancelReason, or else hold it off the book."""
    if isinstance(reason, CancelReason):
        book.cancel(order, order.leaves, reason)
    else:
        book.withdraw_all(order, reason)
        book.held[order] = pegging.end_of_wait(order, book)
        book.exchange_state.events.append(Held(book.exchange_state.time, order, reason))
