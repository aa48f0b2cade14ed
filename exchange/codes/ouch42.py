"""OUCH 4.2's own letters for the core's words."""

from typing import Final

from exchange.codes import common
from exchange.core.reasons import CancelCause, RejectCause
from exchange.core.terms import Cross, OrderType

SIDE_CODES: Final = {side: code for code, side in common.SIDES.items()}
CROSSES: Final = {**common.CROSSES, b"H": Cross.HALT}


# The Cross Types that name an order type, and the Display that goes with each.
ORDER_TYPES_BY_CROSS: Final = {
    b"S": (OrderType.SUPPLEMENTAL, b"N"),
    b"E": (OrderType.MIDPOINT_EXTENDED_LIFE, b"M"),
}

INVALID_DISPLAY: Final = b"D"
INVALID_PRICE: Final = b"X"
FIRM_NOT_AUTHORIZED: Final = b"L"
NOT_IN_THIS_CROSS: Final = b"R"
OTHER: Final = b"O"

REJECT_CODES: Final = {
    **common.REJECT_CODES,
    RejectCause.OTHER: OTHER,
    RejectCause.SIDE: OTHER,
    RejectCause.SHARES: OTHER,
    RejectCause.ORDER_TYPE: INVALID_DISPLAY,
    RejectCause.OUTSIDE_HOURS: INVALID_DISPLAY,
    RejectCause.MINIMUM_QUANTITY: b"N",
    RejectCause.RESERVE: OTHER,
    RejectCause.PEG: NOT_IN_THIS_CROSS,  # the only peg that OUCH can get wrong is a market price
    RejectCause.NO_PEG_PRICE: INVALID_DISPLAY,
    RejectCause.MIDPOINT_PRICE: b"W",
    RejectCause.ATTRIBUTE: OTHER,
    RejectCause.ROUTING: OTHER,
    RejectCause.DESTINATION: OTHER,
    RejectCause.CROSS: NOT_IN_THIS_CROSS,
}

CANCEL_CODES: Final = {
    **common.CANCEL_CODES,
    CancelCause.MINIMUM_QUANTITY: b"Z",
    CancelCause.MIDPOINT_CROSSED: b"Z",
}
