"""Converts symbols to and from their padded fields. Like orders then share one string."""

import sys
from typing import Final

from protocols.soup import printable

_KEPT: Final = 32_768  # a client may send any number that are not listed
_BY_FIELD: Final[dict[bytes, str]] = {}
_FIELDS: Final[dict[str, bytes]] = {}


def read_symbol(field: bytes) -> str:
    symbol = _BY_FIELD.get(field)
    if symbol is None:
        if len(_BY_FIELD) >= _KEPT:
            _BY_FIELD.clear()
        symbol = _BY_FIELD[field] = sys.intern(printable(field.rstrip(b" ")))
    return symbol


def write_symbol(symbol: str) -> bytes:
    """Pads a listed symbol to eight bytes."""
    field = _FIELDS.get(symbol)
    if field is None:
        field = _FIELDS[symbol] = symbol.encode().ljust(8)
    return field
