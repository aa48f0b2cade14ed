"""The letters that OUCH and RASH share for the core's words, for gateways and clients alike."""

from typing import Final

from exchange.core.causes import CancelCause
from exchange.core.events import Liquidity
from exchange.core.terms import Cross, OrderType, Peg, Side, Sweep, Terms

SIDES: Final = {
    b"B": Side.BUY,
    b"S": Side.SELL,
    b"T": Side.SELL_SHORT,
    b"E": Side.SELL_SHORT_EXEMPT,
}
SWEEPS: Final = {b"N": None, b"Y": Sweep.ISO, b"y": Sweep.TRADE_AT_ISO}
CROSSES: Final = {b"N": None, b"O": Cross.OPENING, b"C": Cross.CLOSING}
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

# Each protocol has its own answer for the causes that are not here.
CANCEL_CODES: Final = {
    CancelCause.USER: b"U",
    CancelCause.IOC_REMAINDER: b"I",
    CancelCause.EXPIRED: b"T",
    CancelCause.DISCONNECT: b"Z",
    CancelCause.SYSTEM: b"Z",
    CancelCause.REGULATORY: b"D",
    CancelCause.SELF_MATCH: b"Q",
    CancelCause.COLLAR: b"K",
    CancelCause.POST_ONLY_AWAY: b"F",
    CancelCause.POST_ONLY_BOOK: b"G",
}

LIQUIDITY_CODES: Final = {
    Liquidity.ADDED: b"A",
    Liquidity.ADDED_NON_DISPLAYED: b"J",
    Liquidity.ADDED_MIDPOINT: b"k",
    Liquidity.ADDED_IMPROVING_NBBO: b"7",
    Liquidity.ADDED_JOINING_NBBO: b"8",
    Liquidity.REMOVED: b"R",
    Liquidity.REMOVED_MIDPOINT: b"m",
}
