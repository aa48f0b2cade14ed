"""OUCH 5.0's reject reasons, cancel reasons and liquidity flags."""

from typing import Final

from exchange.codes import common, risk
from exchange.core.events import Liquidity, Rejected
from exchange.core.reasons import CancelCause, RejectCause
from exchange.core.regulation.limit_order_protection import TOO_FAR_THROUGH
from protocols.ouch50_codes import Reject

REJECT_CODES: Final = {
    RejectCause.SYMBOL: Reject.INVALID_SYMBOL,
    RejectCause.SIDE: Reject.INVALID_SIDE,
    RejectCause.SHARES: Reject.INVALID_QUANTITY,
    RejectCause.TOO_MANY_SHARES: Reject.INVALID_QUANTITY,
    RejectCause.PRICE: Reject.INVALID_PRICE,
    RejectCause.ORDER_TYPE: Reject.INVALID_DISPLAY,
    RejectCause.TIME_IN_FORCE: Reject.OTHER,
    RejectCause.MINIMUM_QUANTITY: Reject.INVALID_MIN_QUANTITY,
    RejectCause.RESERVE: Reject.INVALID_MAX_FLOOR,
    RejectCause.PEG: Reject.INVALID_PEG_TYPE,
    RejectCause.NO_PEG_PRICE: Reject.QUOTE_UNAVAILABLE,
    RejectCause.MIDPOINT_CROSSED: Reject.CROSSED_MARKET,
    RejectCause.MIDPOINT_PRICE: Reject.INVALID_MIDPOINT_POST_ONLY_PRICE,
    RejectCause.ATTRIBUTE: Reject.OTHER,
    RejectCause.ROUTING: Reject.ROUTING_NOT_ALLOWED,
    RejectCause.DESTINATION: Reject.INVALID_DESTINATION,
    RejectCause.CROSS: Reject.INVALID_CROSS_ORDER,
    RejectCause.TOO_AGGRESSIVE: Reject.LATE_LOC_TOO_AGGRESSIVE,
    RejectCause.SELF_MATCH: Reject.INVALID_AIQ,
    RejectCause.NO_CLOSING_REFERENCE: Reject.NO_CLOSING_REFERENCE_PRICE,
    RejectCause.CLOSED: Reject.DESTINATION_CLOSED,
    RejectCause.OUTSIDE_HOURS: Reject.INVALID_DISPLAY,
    RejectCause.HALTED: Reject.HALTED,
    RejectCause.OTHER: Reject.OTHER,
    **risk.OUCH50,
}

CANCEL_CODES: Final = {
    **common.CANCEL_CODES,
    CancelCause.CROSS: b"I",  # it has no C
    CancelCause.MINIMUM_QUANTITY: b"Z",
    CancelCause.MIDPOINT_CROSSED: b"Z",
}

_RETAIL_LIQUIDITY_CODES: Final = {
    **common.LIQUIDITY_CODES,
    Liquidity.ADDED: b"e",
    Liquidity.ADDED_IMPROVING_NBBO: b"e",
    Liquidity.ADDED_JOINING_NBBO: b"e",
}


def liquidity_code(liquidity: Liquidity, retail: bool) -> bytes:
    return (_RETAIL_LIQUIDITY_CODES if retail else common.LIQUIDITY_CODES)[liquidity]


def reject_code(event: Rejected) -> Reject:
    if event.reason is TOO_FAR_THROUGH:
        return Reject.FAT_FINGER
    terms = event.order.terms
    if event.cause is RejectCause.OUTSIDE_HOURS and (terms.peg or terms.discretion_peg):
        return Reject.PEGGING_NOT_ALLOWED
    return REJECT_CODES[event.cause]
