"""The letters that OUCH and RASH share for the core's words, for gateways and clients alike."""

from typing import Final

from exchange.core.events import Liquidity
from exchange.core.reasons import BreakCause, CancelCause, RejectCause
from exchange.core.terms import Cross, OrderType, Peg, Side, Sweep, Terms

SIDES: Final[dict[bytes, Side]] = {
    b"B": Side.BUY,
    b"S": Side.SELL,
    b"T": Side.SELL_SHORT,
    b"E": Side.SELL_SHORT_EXEMPT,
}
SWEEPS: Final = {b"N": None, b"Y": Sweep.ISO, b"y": Sweep.TRADE_AT_ISO}
CROSSES: Final[dict[bytes, Cross | None]] = {b"N": None, b"O": Cross.OPENING, b"C": Cross.CLOSING}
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
    Liquidity.ROUTED: b"X",
    Liquidity.ROUTED_BX: b"B",
    Liquidity.ROUTED_PSX: b"P",
    Liquidity.ROUTED_MIDPOINT_PROTECTED: b"v",
    Liquidity.ROUTED_MIDPOINT_UNPROTECTED: b"w",
}
