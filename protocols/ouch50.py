"""OUCH 5.0, revision of April 2023, with the additions of October 2025.

A layout's `struct` takes the type letter first, and one-byte codes as bytes. It ends with
Appendage Length where that is always sent.
"""

from dataclasses import replace
from typing import Final

from protocols import codes
from protocols.layout import TYPE, Layout, Messages, binary, text
from protocols.ouch50_codes import (
    CANCEL_REASONS,
    LIQUIDITY_FLAGS,
    REJECT_REASONS,
    RESTATED_REASONS,
)
from protocols.ouch50_options import LENGTH, OPTIONAL_LENGTH, Appended

MARKET_PRICE: Final = 0x7FFFFFFF
# So are $200,000 and "the max integer value", whose width the specification leaves open.
MARKET_PRICES: Final = frozenset({MARKET_PRICE, 2_000_000_000, 2**32 - 1, 2**63 - 1, 2**64 - 1})
MAX_EXPIRE_TIME_S: Final = 86_399
USER_REF_IDX: Final = 28

_TIMES_IN_FORCE: Final = {
    "0": "day",
    "3": "immediate or cancel",
    "5": "extended hours",
    "6": "until ExpireTime",
    "E": "after hours",
}

_TIMESTAMP: Final = binary("timestamp", 8)  # nanoseconds since midnight
_NUMBER: Final = binary("user_ref_num", 4)
_ORIGINAL: Final = binary("orig_user_ref_num", 4)
_SIDE: Final = text("side")
_QUANTITY: Final = binary("quantity", 4)
_SYMBOL: Final = text("symbol", 8)
_FIRM: Final = text("firm", 4)
_PRICE: Final = binary("price", 8, is_price=True)
_TIME_IN_FORCE: Final = text("time_in_force", meanings=_TIMES_IN_FORCE)
_DISPLAY: Final = text("display")
_REFERENCE: Final = binary("order_reference_number", 8)
_SWEEP: Final = text("intermarket_sweep")
_CL_ORD_ID: Final = text("cl_ord_id", 14)
_LIQUIDITY: Final = text("liquidity_flag", meanings=LIQUIDITY_FLAGS)
_MATCH_NUMBER: Final = binary("match_number", 8)
_CANCEL_REASON: Final = text("reason", meanings=CANCEL_REASONS)

_ORDER: Final = (_SIDE, _QUANTITY, _SYMBOL, _PRICE, _TIME_IN_FORCE, _DISPLAY)
_HANDLING: Final = (text("capacity"), _SWEEP, text("cross_type"))
_AS_ACCEPTED: Final = (*_ORDER, _REFERENCE, *_HANDLING, text("order_state"), _CL_ORD_ID, LENGTH)
_HEAD: Final = (TYPE, _TIMESTAMP, _NUMBER)

# The tags of the options, in sets that several messages take.
_CHANNEL: Final = (USER_REF_IDX,)
_ON_ANY_ORDER: Final = (3, 5, 6, 12, 15, 16, 17, USER_REF_IDX, 29, 30)
_NOT_ON_REPLACED: Final = (4, 7, 9, 10, 11, 13, 24, 25)
_ON_MODIFY: Final = (25, 26, USER_REF_IDX)
_ON_MASS_CANCEL: Final = (24, 27, USER_REF_IDX)

ENTER_ORDER: Final = Appended(
    "Enter Order",
    "O",
    (*_ON_ANY_ORDER, *_NOT_ON_REPLACED, 2, 14, 26),
    *(TYPE, _NUMBER, *_ORDER, *_HANDLING, _CL_ORD_ID, LENGTH),
)
REPLACE_ORDER: Final = Appended(
    "Replace Order",
    "U",
    (*_ON_ANY_ORDER, *_NOT_ON_REPLACED, 26, 27),
    *(TYPE, _ORIGINAL, _NUMBER, _QUANTITY, _PRICE, _TIME_IN_FORCE, _DISPLAY, _SWEEP),
    *(_CL_ORD_ID, LENGTH),
)
CANCEL_ORDER: Final = Appended(
    "Cancel Order", "X", _CHANNEL, TYPE, _NUMBER, _QUANTITY, OPTIONAL_LENGTH
)
MODIFY_ORDER: Final = Appended(
    "Modify Order", "M", _ON_MODIFY, TYPE, _NUMBER, _SIDE, _QUANTITY, OPTIONAL_LENGTH
)
ACCOUNT_QUERY: Final = Appended("Account Query", "Q", _CHANNEL, TYPE, OPTIONAL_LENGTH)
MASS_CANCEL: Final = Appended(
    "Mass Cancel", "C", _ON_MASS_CANCEL, TYPE, _NUMBER, _FIRM, _SYMBOL, LENGTH
)
DISABLE: Final = Appended("Disable Order Entry", "D", _CHANNEL, TYPE, _NUMBER, _FIRM, LENGTH)
ENABLE: Final = Appended("Enable Order Entry", "E", _CHANNEL, TYPE, _NUMBER, _FIRM, LENGTH)

SYSTEM_EVENT: Final = Layout(
    "System Event", "S", TYPE, _TIMESTAMP, text("event_code", meanings=codes.SYSTEM_EVENTS)
)
ACCEPTED: Final = Appended(
    "Order Accepted", "A", (*_ON_ANY_ORDER, *_NOT_ON_REPLACED, 2, 14, 18), *_HEAD, *_AS_ACCEPTED
)
REPLACED: Final = Appended(
    "Order Replaced",
    "U",
    (*_ON_ANY_ORDER, 2, 18),
    *(TYPE, _TIMESTAMP, _ORIGINAL, _NUMBER, *_AS_ACCEPTED),
)
CANCELED: Final = Appended(
    "Order Canceled", "C", _CHANNEL, *_HEAD, _QUANTITY, _CANCEL_REASON, OPTIONAL_LENGTH
)
AIQ_CANCELED: Final = Appended(
    "AIQ Canceled",
    "D",
    _CHANNEL,
    *(*_HEAD, binary("decrement_shares", 4), _CANCEL_REASON, binary("quantity_prevented", 4)),
    *(binary("execution_price", 8, is_price=True), _LIQUIDITY, text("aiq_strategy")),
    OPTIONAL_LENGTH,
)
EXECUTED: Final = Appended(
    "Order Executed", "E", _CHANNEL, *_HEAD, _QUANTITY, _PRICE, _LIQUIDITY, _MATCH_NUMBER, LENGTH
)
BROKEN_TRADE: Final = Appended(
    "Broken Trade",
    "B",
    _CHANNEL,
    *(*_HEAD, _MATCH_NUMBER, text("reason", meanings=codes.BROKEN_TRADE_REASONS)),
    *(_CL_ORD_ID, OPTIONAL_LENGTH),
)
REJECTED: Final = Appended(
    "Rejected",
    "J",
    _CHANNEL,
    *(*_HEAD, replace(binary("reason", 2), meanings=REJECT_REASONS), _CL_ORD_ID, OPTIONAL_LENGTH),
)
CANCEL_PENDING: Final = Appended("Cancel Pending", "P", _CHANNEL, *_HEAD, OPTIONAL_LENGTH)
CANCEL_REJECT: Final = Appended("Cancel Reject", "I", _CHANNEL, *_HEAD, OPTIONAL_LENGTH)
ORDER_PRIORITY_UPDATE: Final = Appended(
    "Order Priority Update", "T", _CHANNEL, *_HEAD, _PRICE, _DISPLAY, _REFERENCE, OPTIONAL_LENGTH
)
ORDER_MODIFIED: Final = Appended(
    "Order Modified", "M", _ON_MODIFY, *_HEAD, _SIDE, _QUANTITY, OPTIONAL_LENGTH
)
ORDER_RESTATED: Final = Appended(
    "Order Restated",
    "R",
    (1, 22, 23, USER_REF_IDX),
    *(*_HEAD, text("reason", meanings=RESTATED_REASONS), LENGTH),
)
ACCOUNT_QUERY_RESPONSE: Final = Appended(
    "Account Query Response",
    "Q",
    _CHANNEL,
    *(TYPE, _TIMESTAMP, binary("next_user_ref_num", 4), OPTIONAL_LENGTH),
)
MASS_CANCEL_RESPONSE: Final = Appended(
    "Mass Cancel Response", "X", _ON_MASS_CANCEL, *_HEAD, _FIRM, _SYMBOL, LENGTH
)
DISABLE_RESPONSE: Final = Appended(
    "Disable Order Entry Response", "G", _CHANNEL, *_HEAD, _FIRM, LENGTH
)
ENABLE_RESPONSE: Final = Appended(
    "Enable Order Entry Response", "K", _CHANNEL, *_HEAD, _FIRM, LENGTH
)

INBOUND: Final = Messages(
    "OUCH 5.0 message",
    *(ENTER_ORDER, REPLACE_ORDER, CANCEL_ORDER, MODIFY_ORDER, ACCOUNT_QUERY),
    *(MASS_CANCEL, DISABLE, ENABLE),
)
OUTBOUND: Final = Messages(
    "OUCH 5.0 reply",
    *(SYSTEM_EVENT, ACCEPTED, REPLACED, CANCELED, AIQ_CANCELED, EXECUTED, BROKEN_TRADE, REJECTED),
    *(CANCEL_PENDING, CANCEL_REJECT, ORDER_PRIORITY_UPDATE, ORDER_MODIFIED, ORDER_RESTATED),
    *(ACCOUNT_QUERY_RESPONSE, MASS_CANCEL_RESPONSE, DISABLE_RESPONSE, ENABLE_RESPONSE),
)
