"""Converts symbols to and from their padded fields. Like orders then share one string."""

import sys
from typing import Final

from protocols.memo import Memo
from protocols.soup import printable

_KEPT: Final = 32_768  # a client may send any number that are not listed
_BY_FIELD: Final = Memo[bytes, str](lambda it: sys.intern(printable(it.rstrip(b" "))), _KEPT)
_FIELDS: Final = Memo[str, bytes](lambda it: it.encode().ljust(8), _KEPT)


def read_symbol(field: bytes) -> str:
    return _BY_FIELD[field]


def write_symbol(symbol: str) -> bytes:
    """Pads a listed symbol to eight bytes."""
    return _FIELDS[symbol]
