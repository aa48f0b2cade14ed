"""Self-match prevention, which the rulebook calls anti-internalization: 4757(a)(4)."""

from typing import Final

from exchange.core.book import Book
from exchange.core.events import Liquidity, SelfMatchCanceled
from exchange.core.order import Order
from exchange.core.reasons import CancelCause, CancelReason
from exchange.core.terms import SelfMatch, SelfMatchLevel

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


def prevention(incoming: Order, resting: Order, book: Book) -> SelfMatch | None:
    """Give the self-match prevention between two orders, if any. The incoming order's governs."""
    strategy = _strategy(incoming)
    if strategy is None or strategy is SelfMatch.USE_REMOVER:
        return None
    if _group(incoming) not in ("", _group(resting)):
        return None
    if not book.rulebook.edition.self_match_levels:
        return strategy if incoming.firm == resting.firm else None
    return strategy if _strategy(resting) and _share_an_owner(incoming, resting) else None


def _share_an_owner(incoming: Order, resting: Order) -> bool:
    """Whether two orders ask for one level, and are one participant's at that level."""
    levels = {_level(incoming), _level(resting)} - {SelfMatchLevel.ANY}
    if len(levels) > 1:
        return False
    ours, theirs = incoming.account.policy, resting.account.policy
    names = {
        SelfMatchLevel.ORGANIZATION: (ours.organization, theirs.organization),
        SelfMatchLevel.AFFILIATE: (ours.affiliate, theirs.affiliate),
    }
    return incoming.firm == resting.firm or any(
        one and one == other for level, (one, other) in names.items() if levels <= {level}
    )


def _strategy(order: Order) -> SelfMatch | None:
    return order.terms.self_match or order.account.policy.self_match


def _level(order: Order) -> SelfMatchLevel:
    return order.terms.self_match_level or order.account.policy.self_match_level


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
