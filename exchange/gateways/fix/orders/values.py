"""Reads the text fields and firm of a FIX request, and writes prices."""

import re
from typing import Final

from exchange.codes.common import OrderRejectError
from exchange.codes.fix_values import INVALID_FIRM
from exchange.settings.logins import Firms
from protocols.fix import Fields, SessionRejectError, codes, tags
from protocols.fix.message import quoted
from protocols.memo import Memo
from protocols.prices import SCALE, format_price

_PRINTABLE: Final = re.compile(rb"[ -~]*")
_PRICES: Final = Memo[int, bytes](lambda price: format_price(price).encode())
_MAX_LENGTHS: Final = {
    tags.CL_ORD_ID: 64,
    tags.ORIG_CL_ORD_ID: 64,
    tags.ACCOUNT: 32,
    tags.SENDER_SUB_ID: 32,
    tags.SYMBOL: 32,
}


def read_text(fields: Fields, tag: bytes) -> bytes:
    """Returns a text field, checked for length and form; empty if it is absent."""
    value = fields.get(tag, b"")
    if len(value) > _MAX_LENGTHS[tag]:
        why = f"is longer than {_MAX_LENGTHS[tag]} characters"
        raise SessionRejectError(codes.VALUE_OUT_OF_RANGE, tag, why)
    if not (value.isalnum() or _PRINTABLE.fullmatch(value)):
        raise SessionRejectError(codes.INCORRECT_FORMAT, tag, "is not printable ASCII")
    return value


def read_firm(fields: Fields, firms: Firms) -> str:
    entered = fields.get(tags.CLIENT_ID, b"")
    firm = firms.resolve(entered.decode("latin-1"))
    if firm is None:
        why = f"tag 109: {quoted(entered)} is not an MPID of this account"
        raise OrderRejectError(INVALID_FIRM, why)
    return firm


def write_price(price: int) -> bytes:
    return _PRICES[price]


def write_average(value: int, shares: int) -> bytes:
    """Writes AvgPx, to the nearest millionth of a dollar.

    `value` is the sum of price times shares.
    """
    price, further = divmod((200 * value + shares) // (2 * shares), 100)
    if not further:
        return write_price(price)
    return (b"%d.%04d%02d" % (*divmod(price, SCALE), further)).rstrip(b"0")
