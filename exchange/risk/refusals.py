"""The commands that refuse a request, and that cancel an order for the kill switch."""

from typing import Final

from exchange.core.book import Book
from exchange.core.commands import Cancel, Command, Modify, Replace
from exchange.core.lifecycle.pending import is_frozen
from exchange.core.order import Order
from exchange.core.reasons import CancelCause, CancelReason, RejectReason
from exchange.core.supervision import CancelOrder, RejectOrder

KILLED: Final = CancelReason(
    "risk.kill_switch", "The kill switch of its port or firm tripped.", CancelCause.SUPERVISORY
)


def refuse_change(
    change: Replace | Modify, order: Order, book: Book, reason: RejectReason
) -> Command:
    """Answer a change that fails a check as its protocol answers any invalid one."""
    if isinstance(change, Replace) and change.cancel_if_invalid and not is_frozen(order, book):
        why = f"Its replacement failed a risk check, which cancels it. {reason.why}"
        return CancelOrder(change.time, order.id, CancelReason(reason.rule, why, CancelCause.USER))
    return RejectOrder(change.time, change, reason)


def kill(order: Order, book: Book, now: int) -> Command:
    """Cancel an order. For one that is locked into a cross, the cancel waits for the cross."""
    return Cancel(now, order.id) if is_frozen(order, book) else CancelOrder(now, order.id, KILLED)
