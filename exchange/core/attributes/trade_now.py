"""Trade Now, 4703(m), and Midpoint Trade Now, 4703(n): a locked order takes, in its place."""

from typing import Final

from exchange.core.book import Book
from exchange.core.causes import Reason
from exchange.core.eligibility import Attribute, takes
from exchange.core.order import Entry, Order
from exchange.core.taking import take_in_place
from exchange.core.terms import OrderType

TRADE_NOW: Final = Reason(
    "4703(m)", "A displayed order locked it, and with Trade Now it took that order's liquidity."
)
MIDPOINT_TRADE_NOW: Final = Reason(
    "4703(n)",
    "A Midpoint Peg Post-Only Order locked it, and with Midpoint Trade Now it took that "
    "order's liquidity.",
)
INSTRUCTED: Final = Reason(
    "4703(m)", "It was told to Trade Now, which does nothing unless a displayed order locks it."
)


def on_instruction(order: Order, book: Book) -> None:
    offered = book.rulebook.edition.trade_now and _takes(order, Attribute.TRADE_NOW_INSTRUCTION)
    if offered and book.trading:
        for entry in order.entries:
            take_in_place(entry, book, TRADE_NOW, lambda contra: bool(contra.displayed))


def on_lock(locking: Entry, book: Book) -> None:
    """An entry has just posted against the other side. Let those with the attribute take it."""
    if locking.displayed:
        wants, reason = _has_trade_now, TRADE_NOW
    elif locking.order.terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY:
        wants, reason = _has_midpoint_trade_now, MIDPOINT_TRADE_NOW
    else:
        return
    if not book.rulebook.edition.trade_now:
        return
    levels = book.sides[-locking.order.sign].levels_through(locking.ranked)
    for entry in [entry for level in levels for entry in level.hidden if wants(entry.order)]:
        if entry.shares and locking.shares:
            take_in_place(entry, book, reason, lambda contra: contra is locking)


def _takes(order: Order, attribute: Attribute) -> bool:
    return takes(order.terms, attribute, order.account.policy)


def _has_trade_now(order: Order) -> bool:
    if order.terms.trade_now is not None:
        return order.terms.trade_now
    return order.account.policy.trade_now and _takes(order, Attribute.TRADE_NOW)


def _has_midpoint_trade_now(order: Order) -> bool:
    by_order = order.terms.midpoint_trade_now
    if by_order is not None and _takes(order, Attribute.MIDPOINT_TRADE_NOW_BY_ORDER):
        return by_order
    by_port = order.account.policy.midpoint_trade_now
    return by_port and _takes(order, Attribute.MIDPOINT_TRADE_NOW_BY_PORT)
