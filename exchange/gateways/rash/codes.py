"""RASH's reject and cancel reasons for the core's causes."""

from typing import Final

from exchange.codes import common
from exchange.core.reasons import CancelCause, RejectCause

NOT_ALLOWED: Final = b"A"
INVALID_DISPLAY: Final = b"D"
INVALID_PEG: Final = b"E"
INVALID_CROSS: Final = b"F"
INVALID_SIDE: Final = b"I"
INVALID_MINIMUM: Final = b"K"
INVALID_FIRM: Final = b"L"
OTHER: Final = b"O"
INVALID_QUANTITY: Final = b"Q"
INVALID_SYMBOL: Final = b"S"
INVALID_DESTINATION: Final = b"W"
INVALID_PRICE: Final = b"X"

REJECT_CODES: Final = {
    **common.REJECT_CODES,
    RejectCause.OTHER: OTHER,
    RejectCause.SIDE: INVALID_SIDE,
    RejectCause.SHARES: INVALID_QUANTITY,
    RejectCause.ORDER_TYPE: INVALID_DISPLAY,
    RejectCause.OUTSIDE_HOURS: b"P",
    RejectCause.MINIMUM_QUANTITY: INVALID_MINIMUM,
    RejectCause.RESERVE: NOT_ALLOWED,
    RejectCause.PEG: INVALID_PEG,
    RejectCause.NO_PEG_PRICE: b"B",
    RejectCause.MIDPOINT_PRICE: INVALID_PRICE,
    RejectCause.ATTRIBUTE: NOT_ALLOWED,
    RejectCause.ROUTING: b"R",
    RejectCause.DESTINATION: INVALID_DESTINATION,
    RejectCause.CROSS: INVALID_CROSS,
}

# For a field that cannot be read, or that holds a code that is not offered. Any other gets OTHER.
FIELD_REJECT_CODES: Final = {
    "side": INVALID_SIDE,
    "shares": INVALID_QUANTITY,
    "symbol": INVALID_SYMBOL,
    "price": INVALID_PRICE,
    "firm": INVALID_FIRM,
    "display": INVALID_DISPLAY,
    "min_qty": INVALID_MINIMUM,
    "max_floor": INVALID_QUANTITY,
    "peg_type": INVALID_PEG,
    "peg_difference_sign": INVALID_PEG,
    "peg_difference": INVALID_PEG,
    "discretion_price": INVALID_PRICE,
    "discretion_peg_type": INVALID_PEG,
    "discretion_peg_difference_sign": INVALID_PEG,
    "discretion_peg_difference": INVALID_PEG,
    "random_reserve": INVALID_QUANTITY,
    "route": INVALID_DESTINATION,
    "cross_type": INVALID_CROSS,
    "customer_type": NOT_ALLOWED,
}

CANCEL_CODES: Final = {
    **common.CANCEL_CODES,
    CancelCause.MINIMUM_QUANTITY: b"q",
    CancelCause.MIDPOINT_CROSSED: b"J",
}
