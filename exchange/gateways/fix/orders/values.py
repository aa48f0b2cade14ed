"""One field's value. The wrong form gets a session Reject; the wrong value, a reject letter."""

import re
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Final, TypeVar

from exchange.settings.logins import Firms
from protocols.fix import Fields, SessionRejectError, codes, tags
from protocols.fix.message import quoted
from protocols.prices import SCALE, format_price, parse_price

_Meaning = TypeVar("_Meaning")

INVALID_FIRM: Final = b"L"
INVALID_SYMBOL: Final = b"S"
INVALID_PRICE: Final = b"X"

_NUMBER: Final = re.compile(rb"[+-]?(?=\.?[0-9])[0-9]{0,18}(?:\.[0-9]{0,18})?")
_PRINTABLE: Final = re.compile(rb"[ -~]*")
_MAX_LENGTHS: Final = {
    tags.CL_ORD_ID: 64,
    tags.ORIG_CL_ORD_ID: 64,
    tags.ACCOUNT: 32,
    tags.SENDER_SUB_ID: 32,
    tags.SYMBOL: 32,
}


class OrderRejectError(Exception):
    """A well-formed request that is refused with a reject letter, before it reaches the core."""

    def __init__(self, code: bytes, why: str) -> None:
        super().__init__(why)
        self.code = code


def read_text(fields: Fields, tag: bytes) -> bytes:
    """Empty if it is absent."""
    value = fields.get(tag, b"")
    if len(value) > _MAX_LENGTHS[tag]:
        why = f"is longer than {_MAX_LENGTHS[tag]} characters"
        raise SessionRejectError(codes.VALUE_OUT_OF_RANGE, tag, why)
    if not (value.isalnum() or _PRINTABLE.fullmatch(value)):
        raise SessionRejectError(codes.INCORRECT_FORMAT, tag, "is not printable ASCII")
    return value


@lru_cache(maxsize=4096)
def read_price(tag: bytes, value: bytes | None, code: bytes = INVALID_PRICE) -> int:
    """With its sign; 0 if it is absent."""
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
    """FIX 4.2 writes a quantity as a decimal. 0 if it is absent."""
    shares, fraction = divmod(read_price(tag, value, code), SCALE)
    if shares < 0 or fraction:
        raise OrderRejectError(code, f"tag {tag.decode()} is not a whole number of shares")
    return shares


def read_firm(fields: Fields, firms: Firms) -> str:
    entered = fields.get(tags.CLIENT_ID, b"")
    firm = firms.resolve(entered.decode("latin-1"))
    if firm is None:
        why = f"tag 109: {quoted(entered)} is not an MPID of this account"
        raise OrderRejectError(INVALID_FIRM, why)
    return firm


def check_choice(fields: Fields, tag: bytes, choices: Collection[bytes]) -> None:
    if tag in fields and fields[tag] not in choices:
        why = f"must be one of {b', '.join(choices).decode()}"
        raise SessionRejectError(codes.VALUE_OUT_OF_RANGE, tag, why)


def look_up(tag: bytes, value: bytes, meanings: Mapping[bytes, _Meaning], code: bytes) -> _Meaning:
    if value not in meanings:
        raise OrderRejectError(code, f"tag {tag.decode()}: {quoted(value)} is not offered")
    return meanings[value]


@lru_cache(maxsize=4096)
def write_price(price: int) -> bytes:
    return format_price(price).encode()


def write_average(value: int, shares: int) -> bytes:
    """AvgPx, to the nearest millionth of a dollar. `value` is the sum of price times shares."""
    price, further = divmod((200 * value + shares) // (2 * shares), 100)
    if not further:
        return write_price(price)
    return (b"%d.%04d%02d" % (*divmod(price, SCALE), further)).rstrip(b"0")
