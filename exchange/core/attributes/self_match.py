"""Self-match prevention, which the rulebook calls anti-internalization: 4757(a)(4)."""

from typing import Final

from exchange.core.book import Book
from exchange.core.events import Liquidity, SelfMatchCanceled
from exchange.core.order import Order
from exchange.core.reasons import CancelCause, CancelReason
from exchange.core.terms import SelfMatch

REASONS: Final = {
    mode: CancelReason(
        "4757(a)(4)", f"It would have traded with its own firm; {why}.", CancelCause.SELF_MATCH
    )
    for mode, why in {
        SelfMatch.DECREMENT: "the smaller size is taken off both orders",
        SelfMatch.CANCEL_OLDEST: "the resting order is canceled",
        SelfMatch.CANCEL_NEWEST: "the incoming order is canceled",
    }.items()
}


def prevention(incoming: Order, resting: Order) -> SelfMatch | None:
    """Give the self-match prevention between two orders, if any. The incoming order's governs."""
    if incoming.firm != resting.firm:
        return None
    if _group(incoming) not in ("", _group(resting)):
        return None
    return incoming.terms.self_match or incoming.account.policy.self_match


def _group(order: Order) -> str:
    return order.terms.self_match_group or order.account.policy.self_match_group


def cancel(
    order: Order,
    shares: int,
    book: Book,
    mode: SelfMatch,
    prevented: tuple[int, int, Liquidity],
) -> None:
    """Cancel shares to prevent a self-match.

    `prevented` is the shares, price and liquidity that this order's execution would have had.
    """
    reason = REASONS[mode]
    if book.must_wait(order, shares, reason):
        return
    book.unbook(order, shares, reason)
    book.reduce_leaves(order, shares)
    order.decremented += shares
    book.exchange_state.events.append(
        SelfMatchCanceled(book.exchange_state.time, order, reason, shares, order.leaves, *prevented)
    )
