"""The operator fills, cancels or rejects one chosen order, so that its client can be tested.

The limits and the risk checks use the same commands.
"""

from dataclasses import dataclass
from typing import Final

from exchange.core import matching
from exchange.core.book import Book
from exchange.core.commands import Command, Enter, Modify, Replace
from exchange.core.events import Accepted, Liquidity, Rejected, ReplaceRejected, RequestLapsed
from exchange.core.lifecycle import liquidity_flags, pending
from exchange.core.order import Order
from exchange.core.policy import Account, Policy, Protocol
from exchange.core.reasons import (
    CancelCause,
    CancelReason,
    Reason,
    RefusedError,
    RejectCause,
    RejectReason,
)
from exchange.core.state import ExchangeState
from exchange.core.terms import OrderType, Side, Terms, TimeInForce

OPERATOR: Final = Account("OPERATOR", "", Policy(Protocol.OUCH))  # the other side of a fill
_FIRM: Final = "NSDQ"
_TERMS: Final = Terms(OrderType.NON_DISPLAYED, TimeInForce.IOC)

_RULE: Final = "operator"
FILLED: Final = Reason(_RULE, "The operator filled it, at its ranked price and out of turn.")
OTHER_SIDE: Final = Reason(_RULE, "It is the other side of a fill that the operator asked for.")
CANCELED: Final = CancelReason(_RULE, "The operator canceled it.", CancelCause.SUPERVISORY)
_REFUSED: Final = "The operator injected a fault that rejects orders."
REFUSALS: Final = {
    cause.value: RejectReason(_RULE, _REFUSED, cause)
    for cause in (RejectCause.OTHER, RejectCause.HALTED, RejectCause.CLOSED)
}


@dataclass(slots=True)
class FillOrder(Command):
    """Fill a resting order out of turn. If that cannot be done, RefusedError says why."""

    order_id: int
    shares: int | None  # None for all that is on the book
    taker: Account = OPERATOR


@dataclass(slots=True)
class CancelOrder(Command):
    """Cancel an order as the operator. If that cannot be done, RefusedError says why."""

    order_id: int
    reason: CancelReason = CANCELED


@dataclass(slots=True)
class RejectOrder(Command):
    """Reject a new order or a change to an open one. It is sent in place of the request.

    It is answered by Rejected, by ReplaceRejected, or for a Modify by RequestLapsed.
    """

    enter: Enter | Replace | Modify
    reason: RejectReason


def fill(command: FillOrder, state: ExchangeState, books: dict[str, Book]) -> Book:
    order = _live_order(command.order_id, state)
    book = books[order.symbol]
    left = _shares_to_fill(order, command.shares, book)
    entries = sorted(order.entries, key=lambda entry: (not entry.displayed, entry.timestamp))
    other = _other_side(order, left, command.taker, state)
    for entry in entries:
        if shares := min(other.leaves, entry.shares):
            flags = liquidity_flags.added(entry, entry.ranked), Liquidity.REMOVED
            book.remove_from_level(entry, shares)
            why = FILLED, OTHER_SIDE
            matching.record_trade(order, other, shares, entry.ranked, book, flags, why, entry)
    if order.terms.max_floor:
        book.depleted[order] = None
    return book


def cancel(command: CancelOrder, state: ExchangeState, books: dict[str, Book]) -> Book:
    order = _live_order(command.order_id, state)
    book = books[order.symbol]
    if pending.is_frozen(order, book):
        raise RefusedError(f"order {order.id} is locked into a cross")
    book.cancel(order, order.leaves, command.reason)
    return book


def reject(command: RejectOrder, state: ExchangeState) -> None:
    new = command.enter
    if not isinstance(new, Enter):
        _reject_change(new, command.reason, state)
        return
    asked = new.symbol, new.side, 0, new.limit, new.terms, new.firm, new.ticket
    order = Order(state.new_reference(), new.account, new.token, *asked)
    state.events.append(Rejected(state.time, order, command.reason))


def _reject_change(change: Replace | Modify, reason: RejectReason, state: ExchangeState) -> None:
    if (order := state.orders.get(change.order_id)) is None:
        return
    if isinstance(change, Replace):
        state.events.append(ReplaceRejected(state.time, order, reason, change.token))
        return
    # No protocol can reject a modify, so only the history shows it, as the replace it amounts to.
    asked = order.token, change.side, change.shares, order.limit, order.terms
    request = Replace(change.time, order.id, *asked)
    state.events.append(RequestLapsed(state.time, order, reason, request))


def _live_order(order_id: int, state: ExchangeState) -> Order:
    if order_id not in state.orders:
        raise RefusedError(f"order {order_id} is not open")
    return state.orders[order_id]


def _shares_to_fill(order: Order, asked: int | None, book: Book) -> int:
    resting = sum([entry.shares for entry in order.entries])
    if not book.trading:
        raise RefusedError(f"{book.symbol} is not trading now")
    if not resting:
        raise RefusedError(f"order {order.id} is open, but is not ranked on the book")
    least = min(order.terms.minimum_quantity, resting) or 1
    if asked is not None and not least <= asked <= resting:
        raise RefusedError(f"order {order.id} can be filled for {least} to {resting} shares")
    return asked or resting


def _other_side(order: Order, shares: int, taker: Account, state: ExchangeState) -> Order:
    """Create the contra order of an operator's fill, so that the trade can be broken as usual."""
    side, reference = Side.SELL if order.sign > 0 else Side.BUY, state.new_reference()
    limit = order.sign * min([order.sign * entry.ranked for entry in order.entries])
    other = Order(reference, taker, b"", order.symbol, side, shares, limit, _TERMS, _FIRM, None)
    state.add(other)
    accepted = Accepted(state.time, other, OTHER_SIDE, reference, shares, limit, False, False)
    state.events.append(accepted)
    return other
