"""INET FIX's and FLITE's codes for the core's words, for gateways and clients alike."""

from typing import Final

from exchange.core.terms import Cross, OrderType, Peg, Side, Sweep, TimeInForce

SIDES: Final = {
    b"1": Side.BUY,
    b"2": Side.SELL,
    b"5": Side.SELL_SHORT,
    b"6": Side.SELL_SHORT_EXEMPT,
}
SHORT_SALES: Final = frozenset((b"5", b"6"))

# TimeInForce (59). Of several codes for one meaning, a client sends the last.
TIMES_IN_FORCE: Final = {
    b"0": TimeInForce.DAY,
    b"1": TimeInForce.SYSTEM_HOURS,
    b"A": TimeInForce.SYSTEM_HOURS,
    b"5": TimeInForce.SYSTEM_HOURS,
    b"3": TimeInForce.IOC,
    b"6": TimeInForce.TIMED,
    b"C": TimeInForce.GTC,
    b"M": TimeInForce.GTC_SYSTEM_HOURS,
}
CROSS_ONLY: Final = {b"2": Cross.OPENING, b"7": Cross.CLOSING}

# CrossTradeFlag (9355)
CROSSES: Final = {b"O": Cross.OPENING, b"C": Cross.CLOSING}
EXTENDED_LIFE: Final = b"E"

# ExecInst (18). DisplayExecInst (9391) has the same pegs.
NO_PEG: Final = b"N"
MARKET_MAKER_PEG: Final = b"Q"
PEGS: Final = {b"R": Peg.PRIMARY, b"P": Peg.MARKET, b"M": Peg.MIDPOINT}
SWEEPS: Final = {b"f": Sweep.ISO, b"y": Sweep.TRADE_AT_ISO}
TRADE_NOW: Final = {b"B": True, b"b": False}

MIDPOINT_DISPLAY: Final = b"M"  # the DisplayInst (9140) that takes no peg in ExecInst
NASDAQ_ONLY: Final = b"INET"  # ExecBroker (76)
UNPROTECTED_VENUE: Final = b"offX"  # ContraBroker (375); any other venue goes by its MIC

# FLITE has the same sides and sweeps. In its TimeInForce (59), any other number is of seconds.
FLITE_FILL_OR_KILL: Final = 4
FLITE_TIMES_IN_FORCE: Final = {
    0: TimeInForce.DAY,
    6: TimeInForce.SYSTEM_HOURS,
    1: TimeInForce.SYSTEM_HOURS,
    FLITE_FILL_OR_KILL: TimeInForce.IOC,
    3: TimeInForce.IOC,
}
FLITE_CROSSES: Final = {b"N": None, **CROSSES, b"H": Cross.HALT}
# The cross types that name an order type, and the Display that goes with each.
FLITE_ORDER_TYPES: Final = {
    b"S": (OrderType.SUPPLEMENTAL, b"N"),
    EXTENDED_LIFE: (OrderType.MIDPOINT_EXTENDED_LIFE, MIDPOINT_DISPLAY),
}
FLITE_TRADE_NOW: Final = b"B"  # ExecInst (18) of a Replace Order
FLITE_MAX_TOKEN_SIZE: Final = 14
