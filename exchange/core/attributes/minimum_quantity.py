"""Minimum Quantity, 4703(e), as it bears on an order that takes liquidity."""

from collections.abc import Iterable
from typing import Final, NamedTuple

from exchange.core import matching
from exchange.core.book import Book
from exchange.core.matching import Candidate, Step
from exchange.core.order import Order
from exchange.core.policy import MinimumQuantityMode
from exchange.core.reasons import CancelCause, CancelReason, Reason
from exchange.core.terms import SelfMatch

REACHED_SMALLER_ORDER: Final = CancelReason(
    "4703(e)",
    "Each contra order must meet its minimum, and it reached one that does not.",
    CancelCause.MINIMUM_QUANTITY,
)
STEPPED_BACK: Final = Reason(
    "4703(e)",
    "None of the orders that it would lock or cross meets its minimum, "
    "so it ranks one increment away from the best of them.",
)


class Pass(NamedTuple):
    """The planned executions of an order, and what its minimum does to the shares left."""

    steps: list[Step]
    cancels_remainder: bool = False
    steps_back_from: int = 0


def plan(order: Order, shares: int, found: Iterable[Candidate], book: Book) -> Pass:
    """Plan executions as `matching.plan` does, but respect the order's minimum."""
    minimum = min(order.terms.minimum_quantity, order.leaves)
    if minimum and order.account.policy.minimum_quantity_mode is MinimumQuantityMode.EACH:
        return _plan_each(order, shares, list(found), minimum, book)
    steps = matching.plan(order, shares, found, book)
    return Pass(steps if obtained(steps) >= minimum else [])


def obtained(steps: list[Step]) -> int:
    """Count the shares that a plan would execute."""
    return sum(size for _, price, size, prevention in steps if price and not prevention)


def _plan_each(order: Order, shares: int, found: list[Candidate], minimum: int, book: Book) -> Pass:
    """Plan executions where each contra order must meet the minimum alone."""
    if not any(entry.shares >= minimum for entry, _ in found):
        return Pass([], steps_back_from=found[0][0].ranked if found else 0)
    steps = matching.plan(order, shares, found, book)
    for index, (entry, price, size, prevention) in enumerate(steps):
        if price and not prevention and entry.shares < min(minimum, shares):
            return Pass(steps[:index], cancels_remainder=True)
        if price and prevention is not SelfMatch.CANCEL_OLDEST:
            shares -= size
    return Pass(steps)
