"""OUCH 4.2, revision of 7 December 2018, with the additions of October 2025.

A layout's `struct` takes the type letter first, and one-byte codes as bytes.
"""

from typing import Final

from protocols import codes
from protocols.layout import TYPE, Layout, Messages, binary, optional, text

MARKET_PRICE: Final = 0x7FFFFFFF  # for crosses only

# Any other Time in Force is a lifetime in seconds.
IMMEDIATE_OR_CANCEL: Final = 0
EXTENDED_TRADING_CLOSE: Final = 99_996  # since 2025
MARKET_HOURS: Final = 99_998
SYSTEM_HOURS: Final = 99_999

CANCEL_REASONS: Final = codes.CANCEL_REASONS
LIQUIDITY_FLAGS: Final = codes.LIQUIDITY_FLAGS
REJECT_REASONS: Final = {
    **codes.REJECT_REASONS,
    **codes.LATE_LIMIT_ON_CLOSE_REJECTS,
    "N": "invalid minimum quantity",
    "R": "not allowed in this cross",
    "V": "retail orders not allowed",
    "W": "invalid Midpoint Peg Post-Only price",
    # The two revisions give these letters to different checks.
    **dict.fromkeys("abcdefghijklmnrvwxy", "refused by a risk check"),
}

_TIMESTAMP: Final = binary("timestamp", 8)  # nanoseconds since midnight
_TOKEN: Final = text("order_token", 14)
_REPLACEMENT_TOKEN: Final = text("replacement_order_token", 14)
_SIDE: Final = text("side")
_SHARES: Final = binary("shares", 4)
_PRICE: Final = binary("price", 4, is_price=True)
_TIME_IN_FORCE: Final = binary("time_in_force", 4)
_DISPLAY: Final = text("display")
_REFERENCE: Final = binary("order_reference_number", 8)
_SWEEP: Final = text("intermarket_sweep")
_MINIMUM_QUANTITY: Final = binary("minimum_quantity", 4)
_EXECUTION_PRICE: Final = binary("execution_price", 4, is_price=True)
_LIQUIDITY: Final = text("liquidity_flag", meanings=LIQUIDITY_FLAGS)
_MATCH_NUMBER: Final = binary("match_number", 8)
_BBO_WEIGHT: Final = text("bbo_weight")

_ORDER: Final = (
    _SIDE,
    _SHARES,
    text("stock", 8),
    _PRICE,
    _TIME_IN_FORCE,
    text("firm", 4),
    _DISPLAY,
)
_HANDLING: Final = (text("capacity"), _SWEEP, _MINIMUM_QUANTITY, text("cross_type"))
_AS_ACCEPTED: Final = (*_ORDER, _REFERENCE, *_HANDLING, text("order_state"))
_HEAD: Final = (TYPE, _TIMESTAMP, _TOKEN)
_CANCELED: Final = (
    *_HEAD,
    binary("decrement_shares", 4),
    text("reason", meanings=CANCEL_REASONS),
)
_EXECUTED: Final = (
    *_HEAD,
    binary("executed_shares", 4),
    _EXECUTION_PRICE,
    _LIQUIDITY,
    _MATCH_NUMBER,
)

ENTER_ORDER: Final = Layout(
    "Enter Order", "O", TYPE, _TOKEN, *_ORDER, *_HANDLING, optional(text("customer_type"))
)
REPLACE_ORDER: Final = Layout(
    "Replace Order",
    "U",
    TYPE,
    text("existing_order_token", 14),
    _REPLACEMENT_TOKEN,
    _SHARES,
    _PRICE,
    _TIME_IN_FORCE,
    _DISPLAY,
    _SWEEP,
    _MINIMUM_QUANTITY,
)
CANCEL_ORDER: Final = Layout("Cancel Order", "X", TYPE, _TOKEN, _SHARES)
MODIFY_ORDER: Final = Layout("Modify Order", "M", TYPE, _TOKEN, _SIDE, _SHARES)
TRADE_NOW: Final = Layout("Trade Now", "N", TYPE, _TOKEN)

SYSTEM_EVENT: Final = Layout(
    "System Event", "S", TYPE, _TIMESTAMP, text("event_code", meanings=codes.SYSTEM_EVENTS)
)
ACCEPTED: Final = Layout("Accepted", "A", *_HEAD, *_AS_ACCEPTED, _BBO_WEIGHT)
REPLACED: Final = Layout(
    "Replaced",
    "U",
    TYPE,
    _TIMESTAMP,
    _REPLACEMENT_TOKEN,
    *_AS_ACCEPTED,
    text("previous_order_token", 14),
    _BBO_WEIGHT,
)
CANCELED: Final = Layout("Canceled", "C", *_CANCELED)
AIQ_CANCELED: Final = Layout(
    "AIQ Canceled",
    "D",
    *_CANCELED,
    binary("quantity_prevented", 4),
    _EXECUTION_PRICE,
    _LIQUIDITY,
    optional(text("aiq_strategy")),  # since 2025
)
EXECUTED: Final = Layout("Executed", "E", *_EXECUTED)
BROKEN_TRADE: Final = Layout(
    "Broken Trade", "B", *_HEAD, _MATCH_NUMBER, text("reason", meanings=codes.BROKEN_TRADE_REASONS)
)
EXECUTED_WITH_REFERENCE_PRICE: Final = Layout(
    "Executed with Reference Price",
    "G",
    *_EXECUTED,
    binary("reference_price", 4, is_price=True),
    text("reference_price_type"),
)
TRADE_CORRECTION: Final = Layout(
    "Trade Correction", "F", *_EXECUTED, text("reason", meanings=codes.CORRECTION_REASONS)
)
REJECTED: Final = Layout("Rejected", "J", *_HEAD, text("reason", meanings=REJECT_REASONS))
CANCEL_PENDING: Final = Layout("Cancel Pending", "P", *_HEAD)
CANCEL_REJECT: Final = Layout("Cancel Reject", "I", *_HEAD)
ORDER_PRIORITY_UPDATE: Final = Layout(
    "Order Priority Update", "T", *_HEAD, _PRICE, _DISPLAY, _REFERENCE
)
ORDER_MODIFIED: Final = Layout("Order Modified", "M", *_HEAD, _SIDE, _SHARES)
TRADE_NOW_REPLY: Final = Layout("Trade Now Reply", "N", *_HEAD)

INBOUND: Final = Messages(
    "OUCH 4.2 message", ENTER_ORDER, REPLACE_ORDER, CANCEL_ORDER, MODIFY_ORDER, TRADE_NOW
)
OUTBOUND: Final = Messages(
    "OUCH 4.2 reply",
    SYSTEM_EVENT,
    ACCEPTED,
    REPLACED,
    CANCELED,
    AIQ_CANCELED,
    EXECUTED,
    BROKEN_TRADE,
    EXECUTED_WITH_REFERENCE_PRICE,
    TRADE_CORRECTION,
    REJECTED,
    CANCEL_PENDING,
    CANCEL_REJECT,
    ORDER_PRIORITY_UPDATE,
    ORDER_MODIFIED,
    TRADE_NOW_REPLY,
)
