"""FLITE's reject and cancel letters for the core's causes. They are OUCH's."""

from typing import Final

from exchange import letters
from exchange.core.causes import CancelCause, RejectCause

INVALID_DISPLAY: Final = b"D"
INVALID_MINIMUM: Final = b"N"
NOT_IN_THIS_CROSS: Final = b"R"
OTHER: Final = b"O"

REJECT_CODES: Final = {
    **dict.fromkeys(RejectCause, OTHER),
    **letters.REJECT_CODES,
    RejectCause.ORDER_TYPE: INVALID_DISPLAY,
    RejectCause.OUTSIDE_HOURS: INVALID_DISPLAY,
    RejectCause.NO_PEG_PRICE: INVALID_DISPLAY,
    RejectCause.MINIMUM_QUANTITY: INVALID_MINIMUM,
    RejectCause.MIDPOINT_PRICE: b"W",
    RejectCause.PEG: NOT_IN_THIS_CROSS,
    RejectCause.CROSS: NOT_IN_THIS_CROSS,
}
CANCEL_CODES: Final = {**dict.fromkeys(CancelCause, b"Z"), **letters.CANCEL_CODES}
