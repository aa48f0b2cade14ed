"""INET FIX's reject and cancel letters for the core's causes."""

from typing import Final

from exchange import letters
from exchange.core.causes import CancelCause, RejectCause

NOT_OFFERED: Final = b"A"
INVALID_RESERVE: Final = b"D"
INVALID_PEG: Final = b"E"
INVALID_SIDE: Final = b"I"
INVALID_MINIMUM: Final = b"K"
INVALID_FIRM: Final = b"L"
OTHER: Final = b"O"
INVALID_QUANTITY: Final = b"Q"
INVALID_SYMBOL: Final = b"S"
INVALID_ORDER_TYPE: Final = b"V"
INVALID_DESTINATION: Final = b"W"
INVALID_PRICE: Final = b"X"
NO_LOCATE: Final = b"Y"

REJECT_CODES: Final = {
    RejectCause.SYMBOL: INVALID_SYMBOL,
    RejectCause.SIDE: INVALID_SIDE,
    RejectCause.SHARES: INVALID_QUANTITY,
    RejectCause.TOO_MANY_SHARES: b"Z",
    RejectCause.PRICE: INVALID_PRICE,
    RejectCause.ORDER_TYPE: INVALID_ORDER_TYPE,
    RejectCause.TIME_IN_FORCE: OTHER,
    RejectCause.MINIMUM_QUANTITY: INVALID_MINIMUM,
    RejectCause.RESERVE: INVALID_RESERVE,
    RejectCause.PEG: INVALID_PEG,
    RejectCause.NO_PEG_PRICE: b"B",
    RejectCause.MIDPOINT_CROSSED: b"q",
    RejectCause.MIDPOINT_PRICE: INVALID_PRICE,
    RejectCause.ATTRIBUTE: NOT_OFFERED,
    RejectCause.ROUTING: b"R",
    RejectCause.DESTINATION: INVALID_DESTINATION,
    RejectCause.CROSS: NOT_OFFERED,
}

CANCEL_CODES: Final = {
    **letters.CANCEL_CODES,
    CancelCause.DISCONNECT: b"L",
    CancelCause.IOC_UNFILLED: b"I",
    CancelCause.MINIMUM_QUANTITY: b"q",
    CancelCause.MIDPOINT_CROSSED: b"J",
}


class OrderRejectError(Exception):
    """A well-formed request that is refused with a reject letter, before it reaches the core."""

    def __init__(self, code: bytes, why: str) -> None:
        super().__init__(why)
        self.code = code
