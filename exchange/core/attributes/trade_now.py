"""Trade Now, 4703(m), and Midpoint Trade Now, 4703(n): a locked order takes, in its place."""

from collections.abc import Callable
from functools import partial
from typing import Final

from exchange.core.book import Book
from exchange.core.eligibility import Attribute, table_for, takes
from exchange.core.lifecycle import gate
from exchange.core.lifecycle.pricing import current_price
from exchange.core.lifecycle.taking import take_in_place
from exchange.core.order import BookEntry, Order
from exchange.core.order_types.base import Placement
from exchange.core.policy import MinimumQuantityMode
from exchange.core.reasons import Reason
from exchange.core.terms import OrderType

TRADE_NOW: Final = Reason(
    "4703(m)", "An order locked it, and with Trade Now it took that order's liquidity."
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
    """Have an order take the displayed orders that lock it, if it may Trade Now."""
    edition, policy = book.rulebook.edition, order.account.policy
    offered = edition.trade_now and takes(
        order.terms, Attribute.TRADE_NOW_INSTRUCTION, policy, table_for(edition)
    )
    if offered and book.trading:
        for entry in order.entries:
            while entry.shares and take_in_place(entry, book, TRADE_NOW, _is_displayed):
                pass  # its minimum falls as it fills


def locked_by(order: Order, place: Placement, book: Book) -> list[BookEntry]:
    """List and watch the Trade Now entries that an order would lock by posting at `place`."""
    ranked, displayed, _ = place
    wants: Callable[[Order], bool]
    if book.rulebook.edition.one_trade_now:
        wants = partial(_answers, order, displayed, book)
    elif displayed:
        wants = _has_trade_now
    elif order.terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY:
        wants = _has_midpoint_trade_now
    else:
        return []
    if not book.rulebook.edition.trade_now:
        return []
    levels = book.sides[-order.sign].levels_through(ranked)
    locked = [entry for level in levels for entry in level.hidden if wants(entry.order)]
    # Whatever bars a trade now may lift later.
    book.locking.update(dict.fromkeys(locked))
    if locked and order.terms.peg and current_price(order, book) != order.price:
        return []  # the orders that this peg met have moved its quote, so it is reviewed first
    return [entry for entry in locked if gate.stands(entry, book)]


def on_lock(locked: list[BookEntry], book: Book) -> None:
    """Let each entry that was just locked take the order that locked it."""
    for entry in locked:
        if entry.shares:
            take(entry, book)


def take(entry: BookEntry, book: Book) -> bool:
    """Let an entry with the attribute take the later orders that lock it. True if it did."""
    order = entry.order
    if not book.rulebook.edition.trade_now or entry.displayed == entry.ranked:
        return False
    if book.rulebook.edition.one_trade_now:
        aggregate = order.account.policy.minimum_quantity_mode is MinimumQuantityMode.AGGREGATE
        adds_up = aggregate and order.terms.minimum_quantity > 0
        wanted = partial(_sets_off, entry)
        # Small orders may use up the shares that a larger one's own minimum needs.
        return is_enabled(order, book) and (
            (adds_up and take_in_place(entry, book, TRADE_NOW, wanted, adds_up=True))
            or take_in_place(entry, book, TRADE_NOW, wanted)
        )
    if _has_trade_now(order) and take_in_place(
        entry, book, TRADE_NOW, partial(_is_later_and_displayed, entry)
    ):
        return True
    return _has_midpoint_trade_now(order) and take_in_place(
        entry, book, MIDPOINT_TRADE_NOW, partial(_is_later_midpoint_post_only, entry)
    )


def is_enabled(order: Order, book: Book) -> bool:
    """Whether an order has the one attribute that covers both kinds, by itself or by its port."""
    terms, policy = order.terms, order.account.policy
    if terms.midpoint_trade_now or terms.trade_now is not None:
        return bool(terms.midpoint_trade_now or terms.trade_now)
    by_port = policy.trade_now or policy.midpoint_trade_now
    table = table_for(book.rulebook.edition)
    return by_port and takes(terms, Attribute.TRADE_NOW_BY_PORT, policy, table)


def _answers(locking: Order, displayed: int, book: Book, resting: Order) -> bool:
    """Whether a resting order has the one attribute, and this kind of order sets that off."""
    terms = locking.terms
    post_only = terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY
    minimum = terms.minimum_quantity or resting.terms.minimum_quantity
    return bool(displayed or post_only or minimum) and is_enabled(resting, book)


def _sets_off(entry: BookEntry, contra: BookEntry) -> bool:
    if entry.order.terms.minimum_quantity:
        return True  # older orders help to meet its minimum
    if contra.timestamp < entry.timestamp:
        return False
    terms = contra.order.terms
    post_only = terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY
    return post_only or contra.displayed > 0 or terms.minimum_quantity > 0


def _is_displayed(contra: BookEntry) -> bool:
    return contra.displayed > 0


def _is_later_and_displayed(entry: BookEntry, contra: BookEntry) -> bool:
    return contra.timestamp > entry.timestamp and _is_displayed(contra)


def _is_later_midpoint_post_only(entry: BookEntry, contra: BookEntry) -> bool:
    post_only = contra.order.terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY
    return contra.timestamp > entry.timestamp and post_only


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
