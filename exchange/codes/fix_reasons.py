"""INET FIX's reject and cancel letters for the core's causes."""

from typing import Final

from exchange.codes import common, risk
from exchange.codes.fix_values import INVALID_PRICE
from exchange.core.reasons import CancelCause, RejectCause

NOT_OFFERED: Final = b"A"
INVALID_RESERVE: Final = b"D"
INVALID_PEG: Final = b"E"
INVALID_SIDE: Final = b"I"
INVALID_MINIMUM: Final = b"K"
OTHER: Final = b"O"
INVALID_QUANTITY: Final = b"Q"
INVALID_ORDER_TYPE: Final = b"V"
INVALID_DESTINATION: Final = b"W"
NO_LOCATE: Final = b"Y"

REJECT_CODES: Final = {
    **common.REJECT_CODES,
    **risk.RASH_1_1,
    RejectCause.OTHER: OTHER,
    RejectCause.SIDE: INVALID_SIDE,
    RejectCause.SHARES: INVALID_QUANTITY,
    RejectCause.ORDER_TYPE: INVALID_ORDER_TYPE,
    RejectCause.MINIMUM_QUANTITY: INVALID_MINIMUM,
    RejectCause.RESERVE: INVALID_RESERVE,
    RejectCause.PEG: INVALID_PEG,
    RejectCause.NO_PEG_PRICE: b"B",
    RejectCause.MIDPOINT_PRICE: INVALID_PRICE,
    RejectCause.ATTRIBUTE: NOT_OFFERED,
    RejectCause.ROUTING: b"R",
    RejectCause.DESTINATION: INVALID_DESTINATION,
    RejectCause.CROSS: NOT_OFFERED,
    RejectCause.OUTSIDE_HOURS: b"P",
}

CANCEL_CODES: Final = {
    **common.CANCEL_CODES,
    CancelCause.DISCONNECT: b"L",
    CancelCause.MINIMUM_QUANTITY: b"q",
    CancelCause.MIDPOINT_CROSSED: b"J",
}
