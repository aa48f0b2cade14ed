"""Limit Order Protection, 4757(c): a limit far through the market is taken for a mistake."""

from typing import Final

from exchange.core.book import Book
from exchange.core.order import Order
from exchange.core.prices import CENT
from exchange.core.reasons import RejectCause, RejectReason
from exchange.core.terms import OrderType, Peg

PERCENT: Final = 10
AT_LEAST: Final = 50 * CENT

TOO_FAR_THROUGH: Final = RejectReason(
    "4757(c)",
    "Limit Order Protection: its limit is more than 10% and $0.50 through the NBBO.",
    RejectCause.PRICE,
)


def reject_reason(order: Order, book: Book) -> RejectReason | None:
    contra = book.national_best(-order.sign)
    through = order.limit - contra if order.sign > 0 else contra - order.limit
    if through <= AT_LEAST or not contra or through * 100 <= contra * PERCENT:
        return None
    applies = book.rulebook.protections.limit_order_protection and book.trading
    return TOO_FAR_THROUGH if applies and order.limit and not _is_exempt(order) else None


def _is_exempt(order: Order) -> bool:
    """Whether an order's peg or ISO flag exempts it from the check.

    An order that waits for a cross never comes to this check.
    """
    terms = order.terms
    if terms.peg is Peg.MIDPOINT and not terms.sweep:
        return bool(terms.discretion_price or terms.discretion_peg)
    pegged = terms.peg or terms.order_type is OrderType.MARKET_MAKER_PEG
    return bool(pegged or terms.sweep)
