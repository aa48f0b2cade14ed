"""INET FIX's reject and cancel letters for the core's causes."""

from typing import Final

from exchange import letters
from exchange.core.causes import BreakCause, CancelCause, RejectCause
from exchange.core.events import Liquidity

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
    RejectCause.NO_CLOSING_REFERENCE: b"o",
    RejectCause.CLOSED: b"C",
    RejectCause.OUTSIDE_HOURS: b"P",
    RejectCause.HALTED: b"H",
}

CANCEL_CODES: Final = {
    **letters.CANCEL_CODES,
    CancelCause.DISCONNECT: b"L",
    CancelCause.IOC_UNFILLED: b"I",
    CancelCause.MINIMUM_QUANTITY: b"q",
    CancelCause.MIDPOINT_CROSSED: b"J",
    CancelCause.CROSS: b"C",
    CancelCause.HALTED: b"H",
    CancelCause.OPENING_PROTECTION: b"X",
    CancelCause.AFTER_CLOSE: b"E",
}

BREAK_CODES: Final = dict(zip(BreakCause, (b"E", b"C", b"S", b"X"), strict=True))

LIQUIDITY_CODES: Final = {
    Liquidity.SUPPLEMENTAL: b"0",
    Liquidity.EXTENDED_LIFE: b"n",
    Liquidity.OPENING_CROSS: b"O",
    Liquidity.OPENING_IMBALANCE_ONLY: b"M",
    Liquidity.CLOSING_CROSS: b"C",
    Liquidity.CLOSING_IMBALANCE_ONLY: b"L",
    Liquidity.HALT_CROSS: b"K",
    Liquidity.ROUTED: b"X",
    Liquidity.ROUTED_BX: b"B",
    Liquidity.ROUTED_PSX: b"P",
    Liquidity.ROUTED_MIDPOINT_PROTECTED: b"v",
    Liquidity.ROUTED_MIDPOINT_UNPROTECTED: b"w",
    **letters.LIQUIDITY_CODES,
}


class OrderRejectError(Exception):
    """A well-formed request that is refused with a reject letter, before it reaches the core."""

    def __init__(self, code: bytes, why: str) -> None:
        super().__init__(why)
        self.code = code
