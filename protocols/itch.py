"""TotalView-ITCH 5.0, revision of 19 February 2026, and the End of Snapshot of GLIMPSE 5.0.

A layout's `struct` takes the type letter first, and the timestamp and all codes as bytes.
"""

from typing import Final

from protocols.layout import TYPE, Field, Layout, Messages, binary, text

MAX_PRICE: Final = 2_000_000_000
MAX_LOCATE: Final = 0xFFFF

SYSTEM_EVENTS: Final = {
    "O": "start of messages",
    "S": "start of System Hours",
    "Q": "start of Market Hours",
    "M": "end of Market Hours",
    "E": "end of System Hours",
    "C": "end of messages",
}
TRADING_STATES: Final = {"H": "halted", "P": "paused", "Q": "quotation only", "T": "trading"}
REG_SHO_ACTIONS: Final = {"0": "no price test", "1": "triggered today", "2": "still in force"}
CROSS_TYPES: Final = {
    "O": "opening",
    "C": "closing",
    "H": "halt, pause or IPO",
    "A": "Extended Trading Close",
}
IMBALANCE_DIRECTIONS: Final = {
    "B": "buy",
    "S": "sell",
    "N": "none",
    "O": "too few orders to tell",
    "P": "paused",
}


def _price(name: str) -> Field:
    return binary(name, 4, is_price=True)


def _message(name: str, letter: str, *fields: Field) -> Layout:
    """Define a message with the common header. The timestamp is in nanoseconds since midnight."""
    head = binary("stock_locate", 2), binary("tracking_number", 2), binary("timestamp", 6)
    return Layout(name, letter, TYPE, *head, *fields)


_STOCK: Final = text("stock", 8)
_REFERENCE: Final = binary("order_reference_number", 8)
_SHARES: Final = binary("shares", 4)
_MATCH_NUMBER: Final = binary("match_number", 8)
_CROSS_TYPE: Final = text("cross_type", meanings=CROSS_TYPES)
_ORDER: Final = (_REFERENCE, text("side"), _SHARES, _STOCK, _price("price"))
_EXECUTED: Final = (_REFERENCE, binary("executed_shares", 4), _MATCH_NUMBER)

SYSTEM_EVENT: Final = _message("System Event", "S", text("event_code", meanings=SYSTEM_EVENTS))
STOCK_DIRECTORY: Final = _message(
    "Stock Directory",
    "R",
    _STOCK,
    text("market_category"),
    text("financial_status"),
    binary("round_lot_size", 4),
    text("round_lots_only"),
    text("issue_classification"),
    text("issue_sub_type", 2),
    text("authenticity"),
    text("short_sale_threshold"),
    text("ipo_flag"),
    text("luld_tier"),
    text("etp_flag"),
    binary("etp_leverage_factor", 4),
    text("inverse_indicator"),
)
TRADING_ACTION: Final = _message(
    "Stock Trading Action",
    "H",
    _STOCK,
    text("trading_state", meanings=TRADING_STATES),
    text("reserved"),
    text("reason", 4),
)
REG_SHO: Final = _message(
    "Reg SHO Restriction", "Y", _STOCK, text("reg_sho_action", meanings=REG_SHO_ACTIONS)
)
PARTICIPANT_POSITION: Final = _message(
    "Market Participant Position",
    "L",
    text("mpid", 4),
    _STOCK,
    text("primary_market_maker"),
    text("market_maker_mode"),
    text("participant_state"),
)
# These levels have eight decimals, unlike every other price.
MWCB_LEVELS: Final = _message(
    "MWCB Decline Level", "V", binary("level_1", 8), binary("level_2", 8), binary("level_3", 8)
)
MWCB_STATUS: Final = _message("MWCB Status", "W", text("breached_level"))
IPO_QUOTING_PERIOD: Final = _message(
    "IPO Quoting Period Update",
    "K",
    _STOCK,
    binary("release_time", 4),  # seconds since midnight
    text("release_qualifier"),
    _price("ipo_price"),
)
AUCTION_COLLAR: Final = _message(
    "LULD Auction Collar",
    "J",
    _STOCK,
    _price("reference_price"),
    _price("upper_collar"),
    _price("lower_collar"),
    binary("extension", 4),
)
OPERATIONAL_HALT: Final = _message(
    "Operational Halt", "h", _STOCK, text("market_code"), text("halt_action")
)
ADD_ORDER: Final = _message("Add Order", "A", *_ORDER)
ADD_ATTRIBUTED: Final = _message("Add Order with Attribution", "F", *_ORDER, text("attribution", 4))
ORDER_EXECUTED: Final = _message("Order Executed", "E", *_EXECUTED)
EXECUTED_WITH_PRICE: Final = _message(
    "Order Executed with Price", "C", *_EXECUTED, text("printable"), _price("execution_price")
)
ORDER_CANCEL: Final = _message("Order Cancel", "X", _REFERENCE, binary("canceled_shares", 4))
ORDER_DELETE: Final = _message("Order Delete", "D", _REFERENCE)
ORDER_REPLACE: Final = _message(
    "Order Replace",
    "U",
    binary("original_order_reference_number", 8),
    binary("new_order_reference_number", 8),
    _SHARES,
    _price("price"),
)
TRADE: Final = _message("Trade", "P", *_ORDER, _MATCH_NUMBER)
CROSS_TRADE: Final = _message(
    "Cross Trade",
    "Q",
    binary("shares", 8),
    _STOCK,
    _price("cross_price"),
    _MATCH_NUMBER,
    _CROSS_TYPE,
)
BROKEN_TRADE: Final = _message("Broken Trade", "B", _MATCH_NUMBER)
IMBALANCE: Final = _message(
    "Net Order Imbalance Indicator",
    "I",
    binary("paired_shares", 8),
    binary("imbalance_shares", 8),
    text("imbalance_direction", meanings=IMBALANCE_DIRECTIONS),
    _STOCK,
    _price("far_price"),
    _price("near_price"),
    _price("reference_price"),
    _CROSS_TYPE,
    text("price_variation"),
)
RETAIL_INTEREST: Final = _message(
    "Retail Price Improvement Indicator", "N", _STOCK, text("interest_flag")
)
DIRECT_LISTING: Final = _message(
    "Direct Listing with Capital Raise Price Discovery",
    "O",
    _STOCK,
    text("open_eligibility"),
    _price("minimum_allowable_price"),
    _price("maximum_allowable_price"),
    _price("near_execution_price"),
    binary("near_execution_time", 8),
    _price("lower_collar"),
    _price("upper_collar"),
)
# Text, since its digits may be padded in any of Soup's ways. `int` reads them all.
END_OF_SNAPSHOT: Final = Layout("End of Snapshot", "G", TYPE, text("sequence_number", 20))

MESSAGES: Final = Messages(
    "ITCH 5.0 message",
    SYSTEM_EVENT,
    STOCK_DIRECTORY,
    TRADING_ACTION,
    REG_SHO,
    PARTICIPANT_POSITION,
    MWCB_LEVELS,
    MWCB_STATUS,
    IPO_QUOTING_PERIOD,
    AUCTION_COLLAR,
    OPERATIONAL_HALT,
    ADD_ORDER,
    ADD_ATTRIBUTED,
    ORDER_EXECUTED,
    EXECUTED_WITH_PRICE,
    ORDER_CANCEL,
    ORDER_DELETE,
    ORDER_REPLACE,
    TRADE,
    CROSS_TRADE,
    BROKEN_TRADE,
    IMBALANCE,
    RETAIL_INTEREST,
    DIRECT_LISTING,
    END_OF_SNAPSHOT,
)
