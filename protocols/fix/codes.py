"""The values of FIX's coded fields, and the meanings of Nasdaq's reason letters."""

from typing import Final

from protocols import codes

FIX_4_0: Final = b"FIX.4.0"
FIX_4_2: Final = b"FIX.4.2"
BEGIN_STRINGS: Final = (FIX_4_0, b"FIX.4.1", FIX_4_2)
YES: Final = b"Y"

# MsgType (35)
HEARTBEAT: Final = b"0"
TEST_REQUEST: Final = b"1"
RESEND_REQUEST: Final = b"2"
REJECT: Final = b"3"
SEQUENCE_RESET: Final = b"4"
LOGOUT: Final = b"5"
LOGON: Final = b"A"
EXECUTION_REPORT: Final = b"8"
CANCEL_REJECT: Final = b"9"
NEW_ORDER: Final = b"D"
CANCEL_REQUEST: Final = b"F"
REPLACE_REQUEST: Final = b"G"
SYSTEM_EVENT: Final = b"h"
PURGE_REQUEST: Final = b"PQ"
PURGE_RESPONSE: Final = b"PR"

# Text (58) of the Logout after which both sides start from 1
END_OF_DAY: Final = "end of day"

# SessionRejectReason (373)
INVALID_TAG_NUMBER: Final = b"0"
REQUIRED_TAG_MISSING: Final = b"1"
EMPTY_VALUE: Final = b"4"
VALUE_OUT_OF_RANGE: Final = b"5"
INCORRECT_FORMAT: Final = b"6"
COMP_ID_PROBLEM: Final = b"9"
INVALID_MSG_TYPE: Final = b"11"

# OrdType (40)
MARKET: Final = b"1"
LIMIT: Final = b"2"
PEGGED: Final = b"P"

# OrdStatus (39) and ExecType (150)
NEW: Final = b"0"
PARTIALLY_FILLED: Final = b"1"
FILLED: Final = b"2"
DONE_FOR_DAY: Final = b"3"
CANCELED: Final = b"4"
REPLACED: Final = b"5"
PENDING_CANCEL: Final = b"6"  # of a replace too: Nasdaq has no Pending Replace
REJECTED: Final = b"8"
PENDING_NEW: Final = b"A"
RESTATED: Final = b"D"

# ExecTransType (20)
TRADE_BREAK: Final = b"1"

# TradSesStatus (340)
DAY_STARTED: Final = b"2"
DAY_ENDED: Final = b"3"

# ExecRestatementReason (378)
REPRICED: Final = b"3"
MODIFIED: Final = b"4"

# CxlRejReason (102)
TOO_LATE: Final = b"0"
UNKNOWN_ORDER: Final = b"1"

# Text (58) of a rejected order or a Cancel Reject
REJECT_REASONS: Final = {
    **{letter: codes.REJECT_REASONS[letter] for letter in "CHLOSTXZq"},
    "o": codes.LATE_LIMIT_ON_CLOSE_REJECTS["o"],
    "A": "feature not offered",
    "B": "no price to peg to",
    "D": "invalid reserve",
    "E": "invalid peg",
    "G": "the destination is down",
    "I": "invalid side",
    "J": "internal error",
    "K": "invalid minimum quantity",
    "N": "the destination lacks an attribute",
    "P": "pegging not allowed",
    "Q": "invalid quantity",
    "R": "routing not allowed",
    "U": "resent order",
    "V": "invalid order type",
    "W": "unknown destination",
    "Y": "a short sale needs LocateReqd N",
    "a": "risk check: restricted stock",
    "b": "risk check: short sale restricted",
    "e": "risk check: fat finger",
    "n": "risk check: order value",
    "p": "risk check: order size",
    "s": "risk check: open exposure",
    "u": "risk check: port message rate",
    "v": "risk check: symbol message rate",
    "x": "risk check: executed exposure",
    "y": "risk check: gross exposure",
}

# Text (58) of a cancel or a restatement
CANCEL_REASONS: Final = {
    **codes.CANCEL_REASONS,
    "A": "administrative",
    "J": "refused by an away venue, or a midpoint order in a crossed market",
    "L": "cancel on disconnect",
    "q": "too few shares for its minimum",
}
