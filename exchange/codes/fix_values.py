"""Reads one FIX field. A malformed value gets a session Reject; a wrong one, a reject letter."""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import Final

from exchange.codes.common import OrderRejectError
from protocols.fix import Fields, SessionRejectError, codes
from protocols.fix.message import quoted
from protocols.fix.timestamps import parse_timestamp
from protocols.prices import SCALE, parse_price

INVALID_FIRM: Final = b"L"
INVALID_SYMBOL: Final = b"S"
INVALID_PRICE: Final = b"X"
_NUMBER: Final = re.compile(rb"[+-]?(?=\.?[0-9])[0-9]{0,18}(?:\.[0-9]{0,18})?")


@lru_cache(maxsize=4096)
def read_price(tag: bytes, value: bytes | None, code: bytes = INVALID_PRICE) -> int:
    """Returns a signed price, or 0 if the tag is absent."""
    if value is None:
        return 0
    if not _NUMBER.fullmatch(value):
        raise SessionRejectError(codes.INCORRECT_FORMAT, tag, f"is {quoted(value)}, not a number")
    try:
        return parse_price(value.decode())
    except ValueError as error:
        raise OrderRejectError(code, f"tag {tag.decode()}: {error}") from None


@lru_cache(maxsize=4096)
def read_shares(tag: bytes, value: bytes | None, code: bytes) -> int:
    """Returns a quantity, which FIX 4.2 writes as a decimal, or 0 if the tag is absent."""
    shares, fraction = divmod(read_price(tag, value, code), SCALE)
    if shares < 0 or fraction:
        raise OrderRejectError(code, f"tag {tag.decode()} is not a whole number of shares")
    return shares


def check_choice(fields: Fields, tag: bytes, choices: Collection[bytes]) -> None:
    if tag in fields and fields[tag] not in choices:
        why = f"must be one of {b', '.join(choices).decode()}"
        raise SessionRejectError(codes.VALUE_OUT_OF_RANGE, tag, why)


def read_time(fields: Fields, tag: bytes) -> int:
    """Returns a UTC timestamp in nanoseconds, or 0 if the tag is absent."""
    try:
        return parse_timestamp(fields[tag]) if tag in fields else 0
    except ValueError as error:
        raise SessionRejectError(codes.INCORRECT_FORMAT, tag, f"is no time: {error}") from None
