"""OUCH 5.0's own codes for the core's words."""

from collections.abc import Mapping
from typing import Final, TypeVar

from exchange.codes import common
from exchange.core.events import Liquidity, Rejected
from exchange.core.reasons import CancelCause, RejectCause
from exchange.core.regulation.limit_order_protection import TOO_FAR_THROUGH
from protocols.ouch50_codes import Reject

_Meaning = TypeVar("_Meaning")

SIDES: Final = {code.decode(): side for code, side in common.SIDES.items()}
SIDE_CODES: Final = {side: code for code, side in common.SIDES.items()}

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
    RejectCause.NO_CLOSING_REFERENCE: Reject.NO_CLOSING_REFERENCE_PRICE,
    RejectCause.CLOSED: Reject.DESTINATION_CLOSED,
    RejectCause.OUTSIDE_HOURS: Reject.INVALID_DISPLAY,
    RejectCause.HALTED: Reject.HALTED,
    RejectCause.OTHER: Reject.OTHER,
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


class RefusedError(Exception):
    """The message says something that the core has no words for."""

    def __init__(self, code: Reject, why: str) -> None:
        super().__init__(why)
        self.code = code


def look_up(meanings: Mapping[str, _Meaning], code: str, field: str, reject: Reject) -> _Meaning:
    if code not in meanings:
        raise RefusedError(reject, f"{field} {code!a} is not offered")
    return meanings[code]


def liquidity_code(liquidity: Liquidity, retail: bool) -> bytes:
    return (_RETAIL_LIQUIDITY_CODES if retail else common.LIQUIDITY_CODES)[liquidity]


def reject_code(event: Rejected) -> Reject:
    if event.reason is TOO_FAR_THROUGH:
        return Reject.FAT_FINGER
    terms = event.order.terms
    if event.cause is RejectCause.OUTSIDE_HOURS and (terms.peg or terms.discretion_peg):
        return Reject.PEGGING_NOT_ALLOWED
    return REJECT_CODES[event.cause]
