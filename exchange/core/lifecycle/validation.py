"""Admits or rejects an arriving order, new or a replacement.

The two `admit_` functions run the steps in order. Each `check` only reads the order; `normalize`
and `set_first_price` change it.
"""

from typing import Final

from exchange.core.attributes import pegging
from exchange.core.book import Book
from exchange.core.lifecycle import entry_windows, pending
from exchange.core.lifecycle.pricing import MARKET_MAKER_PEG, current_price
from exchange.core.order import Order
from exchange.core.order_types import midpoint_extended_life, supplemental
from exchange.core.order_types.base import Unpriced
from exchange.core.prices import MAX_PRICE
from exchange.core.reasons import RejectCause, RejectReason
from exchange.core.regulation import limit_order_protection
from exchange.core.regulation.price_controls import allowed
from exchange.core.routing.listing_market import held_for_opening
from exchange.core.routing.reject_reasons import reject_reasons
from exchange.core.terms import MAX_SHARES, OrderType

_MARKET_MAKER_PEG: Final = OrderType.MARKET_MAKER_PEG
_EXTENDED_TRADING_CLOSE: Final = OrderType.EXTENDED_TRADING_CLOSE
_NEEDS_ROUND_LOT: Final = (OrderType.SUPPLEMENTAL, OrderType.MIDPOINT_EXTENDED_LIFE)
_NEEDS_LIMIT: Final = (OrderType.MIDPOINT_PEG_POST_ONLY, OrderType.MARKET_MAKER_PEG)

UNKNOWN_SYMBOL: Final = RejectReason(
    "4701(b)", "The symbol is not traded here.", RejectCause.SYMBOL
)
NO_SHARES: Final = RejectReason("4703(b)", "An order needs at least one share.", RejectCause.SHARES)
TOO_MANY_SHARES: Final = RejectReason(
    "4703(b)", "An order may have at most 999,999 shares.", RejectCause.TOO_MANY_SHARES
)
NO_PRICE: Final = RejectReason("4703(c)", "This order needs a limit price.", RejectCause.PRICE)
PRICE_TOO_HIGH: Final = RejectReason(
    "4703(c)", "The highest price is $199,999.99.", RejectCause.PRICE
)
MINIMUM_OVER_SIZE: Final = RejectReason(
    "4703(e)", "Its minimum is more than its size.", RejectCause.MINIMUM_QUANTITY
)
DISCRETION_SHORT_OF_PRICE: Final = RejectReason(
    "4703(g)", "Its discretionary price is less aggressive than its limit.", RejectCause.PRICE
)
ALREADY_EXPIRED: Final = RejectReason(
    "4703(a)", "Its expire time has passed.", RejectCause.TIME_IN_FORCE
)


def admit_terms(order: Order, book: Book) -> RejectReason | None:
    """Normalize an order's terms and run the checks that do not depend on the market."""
    if not 0 < order.leaves <= MAX_SHARES:
        return TOO_MANY_SHARES if order.leaves > 0 else NO_SHARES
    return normalize(order, book) or check(order, book)


def admit_to_market(order: Order, book: Book) -> RejectReason | None:
    """Run the checks that depend on the hour and the market, then price an order that passes."""
    if order.terms.route:
        order.terms = held_for_opening(order.terms, book)
    if order.terms.cross or not book.in_continuous_trading:
        if reject_reason := entry_windows.admit(order, book):
            return reject_reason
        if pending.why_wait(order, book):
            return _check_market_maker_peg(order, book)  # it is priced when its wait ends
    return check_market(order, book) or set_first_price(order, book)


def normalize(order: Order, book: Book) -> RejectReason | None:
    """Replace an order's terms with those that the System applies, or say why there are none."""
    terms = book.exchange_state.conformer.conform(
        order.terms, order.account.policy, book.rulebook.edition, book.round_lot
    )
    if isinstance(terms, RejectReason):
        return terms
    order.terms = terms
    return None


def check(order: Order, book: Book) -> RejectReason | None:
    """Check a normalized order's attributes and limit price."""
    if reject_reason := book.regime.reject_reason(order) or _check_attributes(order, book):
        return reject_reason
    if not order.limit and order.terms.peg and order.terms.order_type not in _NEEDS_LIMIT:
        return None
    if order.terms.order_type is _EXTENDED_TRADING_CLOSE:
        return entry_windows.extended_close_reject_reason(order, book) or (
            check_price(order.limit, book) if order.limit else None
        )
    return check_price(order.limit, book)


def _check_attributes(order: Order, book: Book) -> RejectReason | None:
    terms = order.terms
    if terms.minimum_quantity > order.leaves:
        return MINIMUM_OVER_SIZE
    if terms.expire_time and terms.expire_time <= book.exchange_state.time:
        return ALREADY_EXPIRED
    if order.leaves < book.round_lot and terms.order_type in _NEEDS_ROUND_LOT:
        if terms.order_type is OrderType.SUPPLEMENTAL:
            return supplemental.ODD_LOT
        if not book.rulebook.edition.dynamic_holding_period:
            return midpoint_extended_life.ODD_LOT
    if terms.route and (
        reject_reason := next(reject_reasons(terms, order.limit, book.rulebook), None)
    ):
        return reject_reason
    return _check_discretion(order, book) if terms.discretion_price else None


def check_price(price: int, book: Book) -> RejectReason | None:
    """Check that a price is in range and on the symbol's increment."""
    if not 0 < price <= MAX_PRICE:
        return PRICE_TOO_HIGH if price > 0 else NO_PRICE
    return book.regime.off_increment if price % book.increments.at(price) else None


def _check_discretion(order: Order, book: Book) -> RejectReason | None:
    end = order.terms.discretion_price
    if not order.terms.peg and order.sign * end < order.sign * order.limit:
        return DISCRETION_SHORT_OF_PRICE
    return check_price(end, book)


def check_market(order: Order, book: Book) -> RejectReason | None:
    """Check an order's limit against the market as it stands."""
    return limit_order_protection.reject_reason(order, book) or _check_market_maker_peg(order, book)


def _check_market_maker_peg(order: Order, book: Book) -> RejectReason | None:
    if order.terms.order_type is _MARKET_MAKER_PEG:
        return MARKET_MAKER_PEG.reject_reason(order, book)
    return None


def set_first_price(order: Order, book: Book) -> RejectReason | None:
    """Set an arriving order's price and collar, or say why the market gives it no price."""
    terms = order.terms
    if terms.order_type in _NEEDS_ROUND_LOT:
        return None  # it is never ranked
    if not terms.peg and terms.order_type is not _MARKET_MAKER_PEG:
        order.price = allowed(order, order.limit, book)
        return None
    order.collar = pegging.collar(order, book)
    price = current_price(order, book)
    if isinstance(price, Unpriced):
        if not pegging.waits_on_entry(order, price, book):
            return price.reject
        price = 0  # `process` holds it off the book
    order.price = price
    return None
