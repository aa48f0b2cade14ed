"""Finds what FIX 4.2 calls malformed in a message that can still be read."""

from typing import Final

from protocols.fix import codes, tags
from protocols.fix.message import Fields, SessionRejectError, quoted

_HEADER: Final = frozenset(
    b"8 9 35 49 56 115 128 90 91 34 50 142 57 143 116 144 129 145 43 97 52 122 212 213 347 369 "
    b"370".split()
)
_PLUS: Final = 43
_NUMBERS: Final = (
    *(tags.ORDER_QTY, tags.PRICE, tags.MIN_QTY, tags.MAX_FLOOR, tags.PEG_DIFFERENCE),
    *(tags.DISPLAY_RANGE, tags.DISPLAY_PRICE, tags.DISPLAY_PEG_DIFFERENCE),
)


def find_malformed(frame: bytes, fields: Fields) -> SessionRejectError | None:
    if tag := _header_tag_in_body(fields):
        return SessionRejectError(None, tag, "belongs in the header, but follows a body tag")
    if _PLUS in frame:
        for tag in _NUMBERS:
            if fields.get(tag, b"").startswith(b"+"):
                why = f"is {quoted(fields[tag])}, but a FIX number has no plus sign"
                return SessionRejectError(codes.INCORRECT_FORMAT, tag, why)
    return None


def find_malformed_duplicate(fields: Fields) -> SessionRejectError | None:
    """Checks a message whose number has already been taken, and which is otherwise ignored."""
    if not lacks_orig_sending_time(fields):
        return None
    why = "is required with PossDupFlag (43)"
    return SessionRejectError(codes.REQUIRED_TAG_MISSING, tags.ORIG_SENDING_TIME, why)


def lacks_orig_sending_time(fields: Fields) -> bool:
    resent = fields.get(tags.POSS_DUP_FLAG) == codes.YES
    needs = resent and fields.get(tags.MSG_TYPE) != codes.SEQUENCE_RESET
    return needs and tags.ORIG_SENDING_TIME not in fields


def _header_tag_in_body(fields: Fields) -> bytes:
    in_body = False
    for tag in fields:
        if tag not in _HEADER:
            in_body = True
        elif in_body:
            return tag
    return b""
