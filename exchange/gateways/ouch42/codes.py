"""OUCH 4.2's letters for the core's words."""

from typing import Final

from exchange.core.causes import CancelCause, RejectCause
from exchange.core.events import Liquidity
from exchange.core.terms import Cross, OrderType, Peg, SelfMatch, Side, Sweep, Terms

SIDES: Final = {
    b"B": Side.BUY,
    b"S": Side.SELL,
    b"T": Side.SELL_SHORT,
    b"E": Side.SELL_SHORT_EXEMPT,
}
SIDE_CODES: Final = {side: code for code, side in SIDES.items()}
SWEEPS: Final = {b"N": None, b"Y": Sweep.ISO, b"y": Sweep.TRADE_AT_ISO}
CROSSES: Final = {b"N": None, b"O": Cross.OPENING, b"C": Cross.CLOSING, b"H": Cross.HALT}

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

# The Cross Types that name an order type, and the Display that goes with each.
ORDER_TYPES_BY_CROSS: Final = {
    b"S": (OrderType.SUPPLEMENTAL, b"N"),
    b"E": (OrderType.MIDPOINT_EXTENDED_LIFE, b"M"),
}

INVALID_DISPLAY: Final = b"D"
INVALID_PRICE: Final = b"X"
FIRM_NOT_AUTHORIZED: Final = b"L"
OTHER: Final = b"O"

REJECT_CODES: Final = {
    RejectCause.SYMBOL: b"S",
    RejectCause.SIDE: OTHER,
    RejectCause.SHARES: OTHER,
    RejectCause.TOO_MANY_SHARES: b"Z",
    RejectCause.PRICE: INVALID_PRICE,
    RejectCause.ORDER_TYPE: INVALID_DISPLAY,
    RejectCause.TIME_IN_FORCE: OTHER,
    RejectCause.MINIMUM_QUANTITY: b"N",
    RejectCause.RESERVE: OTHER,
    RejectCause.PEG: b"R",  # the only peg that OUCH can get wrong is a cross's market price
    RejectCause.NO_PEG_PRICE: INVALID_DISPLAY,
    RejectCause.MIDPOINT_CROSSED: b"q",
    RejectCause.MIDPOINT_PRICE: b"W",
    RejectCause.ATTRIBUTE: OTHER,
    RejectCause.ROUTING: OTHER,
    RejectCause.DESTINATION: OTHER,
    RejectCause.CROSS: b"R",
}

CANCEL_CODES: Final = {
    CancelCause.USER: b"U",
    CancelCause.IOC_REMAINDER: b"I",
    CancelCause.IOC_UNFILLED: None,  # Order State D has said it all
    CancelCause.EXPIRED: b"T",
    CancelCause.DISCONNECT: b"Z",
    CancelCause.SYSTEM: b"Z",
    CancelCause.REGULATORY: b"D",
    CancelCause.SELF_MATCH: b"Q",
    CancelCause.COLLAR: b"K",
    CancelCause.MINIMUM_QUANTITY: b"Z",
    CancelCause.MIDPOINT_CROSSED: b"Z",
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

AIQ_STRATEGY_CODES: Final = {
    SelfMatch.DECREMENT: b"D",
    SelfMatch.CANCEL_OLDEST: b"O",
    SelfMatch.CANCEL_NEWEST: b"W",
}
