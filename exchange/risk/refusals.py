"""The commands that refuse a request, and the reason for a kill switch's cancels."""

from typing import Final

from exchange.core.book import Book
from exchange.core.commands import Command, Modify, Replace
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
