"""Encodes and decodes FIX fields.

simplefix is the reference codec; plain messages take a faster route.
"""

import re
from collections.abc import Iterable
from typing import Final

from simplefix import FixMessage, FixParser
from simplefix.data import RAW_LEN_TAGS
from simplefix.errors import ParsingError, TagNotNumberError

from protocols.fix import codes, tags

Fields = dict[bytes, bytes]  # by tag, in the order of the wire

_FIELD: Final = re.compile(rb"(?<![^\x01])([0-9]+)=([^\x01]+)")
# The very objects of `tags`, whose hashes are known and which a dict finds with no comparing.
_USUAL_TAGS: Final = {int(tag): tag for tag in tags.SUPPORTED if int(tag) not in RAW_LEN_TAGS}
_SOH: Final = 1
_ZERO: Final = 48
_EQUALS: Final = 61
_MAX_TAG_DIGITS: Final = 9
_MAX_DIGITS: Final = 18


class SessionRejectError(Exception):
    """The peer's message is to be answered with a Reject (35=3)."""

    def __init__(self, reason: bytes | None, tag: bytes | None, why: str) -> None:
        super().__init__(f"tag {tag.decode()} {why}" if tag else why)
        self.reason = reason  # None where FIX 4.2 has no code
        self.tag = tag


def decode(frame: bytes) -> tuple[Fields, SessionRejectError | None]:
    """Return a framed message's fields and any error. With an error, some fields may be missing."""
    if (fields := _read_plain(frame)) is not None:
        return fields, None
    try:
        return _by_tag(parse(frame)), None
    except SessionRejectError as error:
        return dict(reversed(_FIELD.findall(frame))), error


def _read_plain(frame: bytes) -> Fields | None:
    """Read a plain message quickly, or return None.

    In a plain message each field has a tag of its own and a value, and none is a data field.
    Compiled, one pass over the bytes is far quicker than splitting them.
    """
    if not frame.endswith(b"\x01"):
        return None
    fields: Fields = {}
    start = count = 0
    while start < len(frame):
        equals, number = start, 0
        while 0 <= (digit := frame[equals] - _ZERO) <= 9 and equals < start + _MAX_TAG_DIGITS:
            equals, number = equals + 1, number * 10 + digit
        end = equals
        while frame[end] != _SOH:
            end += 1
        if frame[equals] != _EQUALS or frame[start] == _ZERO or not start < equals < end - 1:
            return None
        tag = _USUAL_TAGS.get(number)
        if tag is None:
            if number in RAW_LEN_TAGS:
                return None
            tag = frame[start:equals]
        fields[tag] = frame[equals + 1 : end]
        start, count = end + 1, count + 1
    return fields if len(fields) == count else None


def parse(frame: bytes) -> FixMessage:
    """Read a framed message with simplefix, and make sure that it accounts for every byte."""
    parser = FixParser(allow_empty_values=True)
    parser.append_buffer(frame)
    try:
        message = parser.get_message()
    except TagNotNumberError:
        raise SessionRejectError(codes.INVALID_TAG_NUMBER, None, "a tag is not a number") from None
    except (ParsingError, ValueError):
        message = None
    if message is None or message.encode(raw=True) != frame:
        why = "a field is not tag=value, or a data field does not have its declared length"
        raise SessionRejectError(codes.INCORRECT_FORMAT, None, why)
    return message


def _by_tag(message: FixMessage) -> Fields:
    fields: Fields = {}
    for tag, value in message.pairs:
        if tag in tags.SUPPORTED and not value:
            raise SessionRejectError(codes.EMPTY_VALUE, tag, "has no value")
        if tag in tags.SUPPORTED and tag in fields:
            raise SessionRejectError(None, tag, "appears more than once")
        fields.setdefault(tag, value)
    return fields


def encode(pairs: Iterable[tuple[bytes, bytes | None]]) -> bytes:
    """Encode fields as tag=value pairs. One with no value is left out."""
    return b"".join([b"%b=%b\x01" % (tag, value) for tag, value in pairs if value])


def require(fields: Fields, required: Iterable[bytes]) -> None:
    for tag in required:
        if tag not in fields:
            raise SessionRejectError(codes.REQUIRED_TAG_MISSING, tag, "is required")


def read_number(fields: Fields, tag: bytes) -> int:
    """Read a required field as a whole number of 0 or more."""
    value = fields.get(tag, b"")
    if value.isdigit() and len(value) <= _MAX_DIGITS:
        return int(value)
    require(fields, (tag,))
    raise SessionRejectError(codes.INCORRECT_FORMAT, tag, f"is {quoted(value)}, not a whole number")


def quoted(value: bytes) -> str:
    """Return the peer's text, made safe and short for a log or a Text (58)."""
    return ascii(value[:128].decode("latin-1"))
