"""The interface that every order type implements, and the helpers that they share."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Final

from exchange.core.book import Book
from exchange.core.order import BookEntry, Order
from exchange.core.policy import MANAGED, AfterSlide
from exchange.core.prices import MAX_PRICE, less_aggressive
from exchange.core.reasons import CancelCause, CancelReason, Reason, RejectReason
from exchange.core.terms import OrderType

# The ranked price, the displayed price (0 if hidden), and why.
Placement = tuple[int, int, Reason]


@dataclass(frozen=True, slots=True, eq=False)
class Slide(Reason):
    """Why an order rests short of its price. It is reviewed whenever the market moves."""


@dataclass(frozen=True, slots=True, eq=False)
class InTimePriority(Reason):
    """A reason for re-entry that keeps time priority, in place of 4702(a)'s random order."""


@dataclass(frozen=True, slots=True, eq=False)
class WholeOrder(Reason):
    """A reason for re-entry that moves an order's displayed entries along with a hidden one."""


@dataclass(frozen=True, slots=True, eq=False)
class Unpriced:
    """The result when the market gives an order no price: what to do on entry, and at rest."""

    reject: RejectReason
    resting: Reason  # a CancelReason cancels it; any other holds it off the book


NO_VALID_PRICE: Final = CancelReason(
    "4703(c)", "No valid price is left at which the order could rest.", CancelCause.REGULATORY
)


def placement(ranked: int, displayed: int, reason: Reason) -> Placement | CancelReason:
    """Give a displayed order's place, or a cancel if a slide left it no valid price."""
    return (ranked, displayed, reason) if 0 < displayed <= MAX_PRICE else NO_VALID_PRICE


def is_managed(order: Order) -> bool:
    """Whether the System keeps repricing an order, as on RASH, QIX and FIX."""
    return order.terms.managed or order.account.policy.protocol in MANAGED


def locks_by_design(order: Order) -> bool:
    """Whether an order's own terms let it rest against the other side without trading."""
    terms = order.terms
    post_only = terms.order_type in (OrderType.POST_ONLY, OrderType.MIDPOINT_PEG_POST_ONLY)
    return post_only or terms.minimum_quantity > 0


def improves(entry: BookEntry, place: Placement | CancelReason) -> bool:
    """Whether a displayed order could now stand closer to its price. It never retreats."""
    if isinstance(place, CancelReason):
        return False
    sign, (ranked, displayed, _) = entry.order.sign, place
    return (sign * displayed, sign * ranked) > (sign * entry.displayed, sign * entry.ranked)


def remain_or_cancel(order: Order, cancel: CancelReason) -> CancelReason | None:
    """Give `cancel` if a fixed port chose to have slid orders canceled back, or else None.

    It is for the cases where the port cannot choose to display the order at its limit.
    """
    return cancel if order.account.policy.after_cross is AfterSlide.CANCEL else None


class Rules:
    """The rules of one order type: how far it takes, where it rests and when it moves.

    Each is a paragraph of Rule 4702(b). `order.price` is the limit, or else the pegged price.
    """

    def marketable_limit(self, order: Order, book: Book) -> int:
        """Give the most aggressive price at which the order may take liquidity."""
        return less_aggressive(order.sign, order.price, book.protected_quote(order))

    @abstractmethod
    def place(self, order: Order, book: Book) -> Placement | CancelReason:
        """Give the prices at which the order would rest now, or the reason to cancel it."""

    def place_on_review(self, order: Order, book: Book) -> Placement | CancelReason:
        """Give the place toward which a resting order would move in this market."""
        return self.place(order, book)

    @abstractmethod
    def review(self, entry: BookEntry, book: Book) -> Reason | None:
        """Say why an entry must be canceled or re-entered after a market move; None to stay."""
