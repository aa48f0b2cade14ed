"""OUCH 5.0's reason codes."""

from enum import IntEnum
from typing import Final

from protocols import codes


class Reject(IntEnum):
    """The reject codes of Appendix D and, from 0x2B on, the additions of 2025."""

    QUOTE_UNAVAILABLE = 0x01
    DESTINATION_CLOSED = 0x02
    INVALID_DISPLAY = 0x03
    INVALID_MAX_FLOOR = 0x04
    INVALID_PEG_TYPE = 0x05
    FAT_FINGER = 0x06
    HALTED = 0x07
    ISO_NOT_ALLOWED = 0x08
    INVALID_SIDE = 0x09
    PROCESSING_ERROR = 0x0A
    CANCEL_PENDING = 0x0B
    FIRM_NOT_AUTHORIZED = 0x0C
    INVALID_MIN_QUANTITY = 0x0D
    NO_CLOSING_REFERENCE_PRICE = 0x0E
    OTHER = 0x0F
    CANCEL_NOT_ALLOWED = 0x10
    PEGGING_NOT_ALLOWED = 0x11
    CROSSED_MARKET = 0x12
    INVALID_QUANTITY = 0x13
    INVALID_CROSS_ORDER = 0x14
    REPLACE_NOT_ALLOWED = 0x15
    ROUTING_NOT_ALLOWED = 0x16
    INVALID_SYMBOL = 0x17
    TEST = 0x18
    LATE_LOC_TOO_AGGRESSIVE = 0x19
    RETAIL_NOT_ALLOWED = 0x1A
    INVALID_MIDPOINT_POST_ONLY_PRICE = 0x1B
    INVALID_DESTINATION = 0x1C
    INVALID_PRICE = 0x1D
    SHARES_EXCEED_THRESHOLD = 0x1E
    EXCEEDS_MAXIMUM_NOTIONAL_VALUE = 0x1F
    RISK_AGGREGATE_EXPOSURE = 0x20
    RISK_MARKET_IMPACT = 0x21
    RISK_RESTRICTED_STOCK = 0x22
    RISK_SHORT_SELL_RESTRICTED = 0x23
    RISK_ORDER_TYPE_RESTRICTED = 0x24
    RISK_EXCEEDS_ADV_LIMIT = 0x25
    RISK_FAT_FINGER = 0x26
    RISK_LOCATE_REQUIRED = 0x27
    RISK_SYMBOL_MESSAGE_RATE = 0x28
    RISK_PORT_MESSAGE_RATE = 0x29
    RISK_DUPLICATE_MESSAGE_RATE = 0x2A
    RISK_NO_SHORT_SALES = 0x2B
    RISK_NO_MARKET_ORDERS = 0x2C
    RISK_NO_PRE_MARKET = 0x2D
    RISK_NO_POST_MARKET = 0x2E
    RISK_NO_SHORT_EXEMPT = 0x2F
    RISK_SINGLE_ORDER_NOTIONAL = 0x30
    RISK_MAXIMUM_QUANTITY = 0x31
    REG_SHO_STATE_UNKNOWN = 0x32
    RISK_NO_IPO_MARKET_BUY = 0x33
    INVALID_AIQ = 0x40


# By the number in decimal.
REJECT_REASONS: Final = {str(each.value): each.name.lower().replace("_", " ") for each in Reject}
CANCEL_REASONS: Final = {
    **{code: meaning for code, meaning in codes.CANCEL_REASONS.items() if code != "C"},
    "I": "unfilled part of an IOC or cross order",
    "e": "direct listing order for more than the shares offered",
}
RESTATED_REASONS: Final = {"R": "display refilled from reserve", "P": "new displayed price"}
LIQUIDITY_FLAGS: Final = {
    **codes.LIQUIDITY_FLAGS,
    "1": "added retail price improvement, not indicated",
    "p": "removed hidden price improvement",
    "q": "retail, removed at the midpoint",
}
