"""The codes that several protocols share, and the error for a code that is not offered."""

from collections.abc import Mapping
from typing import Any, Final, TypeVar

from exchange.core.events import Liquidity
from exchange.core.reasons import BreakCause, CancelCause, RejectCause
from exchange.core.terms import Cross, OrderType, Peg, Side, Sweep, Terms
from protocols.fix.message import quoted

_Code = TypeVar("_Code")
_Meaning = TypeVar("_Meaning")

SIDES: Final[dict[bytes, Side]] = {
    b"B": Side.BUY,
    b"S": Side.SELL,
    b"T": Side.SELL_SHORT,
    b"E": Side.SELL_SHORT_EXEMPT,
}
SWEEPS: Final = {b"N": None, b"Y": Sweep.ISO, b"y": Sweep.TRADE_AT_ISO}
CROSSES: Final[dict[bytes, Cross | None]] = {b"N": None, b"O": Cross.OPENING, b"C": Cross.CLOSING}
SUPPLEMENTAL: Final = b"S"
EXTENDED_LIFE: Final = b"E"
# The Cross Types that name an order type, and the Display that goes with each.
ORDER_TYPES_BY_CROSS: Final = {
    SUPPLEMENTAL: (OrderType.SUPPLEMENTAL, b"N"),
    EXTENDED_LIFE: (OrderType.MIDPOINT_EXTENDED_LIFE, b"M"),
}
CROSSES_WITH_HALT: Final[dict[bytes, Cross | None]] = {**CROSSES, b"H": Cross.HALT}
PEGS: Final = {b"N": None, b"R": Peg.PRIMARY, b"P": Peg.MARKET, b"M": Peg.MIDPOINT}

DISPLAYS: Final = {
    b"Y": Terms(OrderType.PRICE_TO_COMPLY),
    b"A": Terms(OrderType.PRICE_TO_DISPLAY, attributable=True),
    b"N": Terms(OrderType.NON_DISPLAYED),
    b"n": Terms(OrderType.NON_DISPLAYED, midpoint_trade_now=True),
    b"M": Terms(OrderType.NON_DISPLAYED, peg=Peg.MIDPOINT),
    b"m": Terms(OrderType.NON_DISPLAYED, peg=Peg.MIDPOINT, midpoint_trade_now=True),
    b"P": Terms(OrderType.POST_ONLY),
    b"L": Terms(OrderType.POST_ONLY, attributable=True),
    b"W": Terms(OrderType.MIDPOINT_PEG_POST_ONLY, peg=Peg.MIDPOINT),
    b"I": Terms(OrderType.IMBALANCE_ONLY),
}

# Each protocol has its own answer for the reject and cancel causes that are not here.
REJECT_CODES: Final[dict[RejectCause, bytes]] = {
    RejectCause.SYMBOL: b"S",
    RejectCause.TOO_MANY_SHARES: b"Z",
    RejectCause.PRICE: b"X",
    RejectCause.TIME_IN_FORCE: b"O",
    RejectCause.MIDPOINT_CROSSED: b"q",
    RejectCause.NO_CLOSING_REFERENCE: b"o",
    RejectCause.TOO_AGGRESSIVE: b"O",  # FIX and RASH have given `u` to a risk check
    RejectCause.SELF_MATCH: b"O",
    RejectCause.CLOSED: b"C",
    RejectCause.HALTED: b"H",
}

CANCEL_CODES: Final[dict[CancelCause, bytes]] = {
    CancelCause.USER: b"U",
    CancelCause.SUPERVISORY: b"S",
    CancelCause.IOC_REMAINDER: b"I",
    CancelCause.IOC_UNFILLED: b"I",
    CancelCause.EXPIRED: b"T",
    CancelCause.DISCONNECT: b"Z",
    CancelCause.SYSTEM: b"Z",
    CancelCause.REGULATORY: b"D",
    CancelCause.SELF_MATCH: b"Q",
    CancelCause.COLLAR: b"K",
    CancelCause.POST_ONLY_AWAY: b"F",
    CancelCause.POST_ONLY_BOOK: b"G",
    CancelCause.CROSS: b"C",
    CancelCause.HALTED: b"H",
    CancelCause.OPENING_PROTECTION: b"X",
    CancelCause.AFTER_CLOSE: b"E",
}

BREAK_CODES: Final = {
    BreakCause.ERRONEOUS: b"E",
    BreakCause.CONSENT: b"C",
    BreakCause.SUPERVISORY: b"S",
    BreakCause.EXTERNAL: b"X",
}

LIQUIDITY_CODES: Final = {
    Liquidity.ADDED: b"A",
    Liquidity.ADDED_NON_DISPLAYED: b"J",
    Liquidity.ADDED_MIDPOINT: b"k",
    Liquidity.ADDED_IMPROVING_NBBO: b"7",
    Liquidity.ADDED_JOINING_NBBO: b"8",
    Liquidity.REMOVED: b"R",
    Liquidity.REMOVED_MIDPOINT: b"m",
    Liquidity.SUPPLEMENTAL: b"0",
    Liquidity.EXTENDED_LIFE: b"n",
    Liquidity.OPENING_CROSS: b"O",
    Liquidity.OPENING_IMBALANCE_ONLY: b"M",
    Liquidity.CLOSING_CROSS: b"C",
    Liquidity.CLOSING_IMBALANCE_ONLY: b"L",
    Liquidity.HALT_CROSS: b"K",
    Liquidity.IPO_CROSS: b"H",
    Liquidity.EXTENDED_TRADING_CLOSE: b"i",
    Liquidity.ADDED_RETAIL: b"e",
    Liquidity.ADDED_FROM_RESERVE: b"u",
    Liquidity.ADDED_PASSIVE_MIDPOINT: b"N",
    Liquidity.ADDED_PRE_MARKET: b"2",
    Liquidity.REMOVED_PRE_MARKET: b"3",
    Liquidity.ADDED_IMPROVING_NBBO_PRE_MARKET: b"5",
    Liquidity.ADDED_NON_DISPLAYED_PRE_MARKET: b"9",
    Liquidity.ROUTED: b"X",
    Liquidity.ROUTED_BX: b"B",
    Liquidity.ROUTED_PSX: b"P",
    Liquidity.ROUTED_MIDPOINT_PROTECTED: b"v",
    Liquidity.ROUTED_MIDPOINT_UNPROTECTED: b"w",
}


class OrderRejectError(Exception):
    """A well-formed request that the gateway rejects before it reaches the core."""

    def __init__(self, code: Any, why: str) -> None:
        super().__init__(why)
        self.code = code  # the protocol's reject reason: a letter, or a number on OUCH 5.0


def look_up(
    meanings: Mapping[_Code, _Meaning], code: _Code, field: str | bytes, reject: object
) -> _Meaning:
    """Returns what a code means, or raises OrderRejectError with the reason `reject`.

    `field` is the field's name, or as bytes its FIX tag.
    """
    if code not in meanings:
        raise not_offered(code, field, reject)
    return meanings[code]


def not_offered(code: object, field: str | bytes, reject: object) -> OrderRejectError:
    name = f"tag {field.decode()}:" if isinstance(field, bytes) else field
    shown = quoted(code) if isinstance(code, bytes) else ascii(code)
    return OrderRejectError(reject, f"{name} {shown} is not offered")
