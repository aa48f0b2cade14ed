"""Supplemental Order, 4702(b)(6): hidden at the NBBO, for orders that are about to route."""

from typing import Final

from exchange.core import matching
from exchange.core.attributes import self_match
from exchange.core.book import Book
from exchange.core.events import Held, Liquidity
from exchange.core.lifecycle import gate
from exchange.core.order import Order
from exchange.core.prices import locks
from exchange.core.reasons import CancelCause, CancelReason, Reason, RejectCause, RejectReason

WAITING: Final = Reason(
    "4702(b)(6)(A)", "It is not ranked. It waits at the NBBO for an order that is about to route."
)
MATCHED: Final = Reason(
    "4757(a)(1)(D)", "Supplemental interest could fill in full an order that was about to route."
)
ODD_LOT: Final = RejectReason(
    "4702(b)(6)(B)", "A Supplemental Order needs at least a round lot.", RejectCause.SHARES
)
ODD_LOT_LEFT: Final = CancelReason(
    "4702(b)(6)(B)", "Less than a round lot of it was left.", CancelCause.SYSTEM
)


def post(order: Order, book: Book) -> None:
    book.unlist(order)
    book.supplemental[order] = None
    book.exchange_state.events.append(Held(book.exchange_state.time, order, WAITING))
    cancel_if_odd_lot(order, book)


def cancel_if_odd_lot(order: Order, book: Book) -> None:
    if book.supplemental and order in book.supplemental and order.leaves < book.round_lot:
        book.cancel(order, order.leaves, ODD_LOT_LEFT)


def fill(incoming: Order, limit: int, book: Book) -> bool:
    """Fill all of an order's unbooked shares from Supplemental Orders, or none: 4757(a)(1)(D)."""
    if not book.supplemental or not book.in_continuous_trading:
        return False
    sign, price = incoming.sign, book.national_best(-incoming.sign)
    if not locks(sign, limit, price) or locks(-sign, price, book.national_best(sign)):
        return False
    willing = [
        order
        for order in book.supplemental
        if order.sign != sign
        and gate.allows(order, incoming, incoming.unbooked, price, book)
        and not self_match.prevention(incoming, order, book)
    ]
    if sum(order.leaves for order in willing) < incoming.unbooked:
        return False
    for order in willing:
        if shares := min(order.leaves, incoming.unbooked):
            flags = Liquidity.SUPPLEMENTAL, Liquidity.REMOVED
            matching.record_trade(order, incoming, shares, price, book, flags, (MATCHED, MATCHED))
            cancel_if_odd_lot(order, book)
    return True
