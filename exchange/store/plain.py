"""Values as JSON can hold them."""

import json
from collections.abc import Mapping
from enum import StrEnum
from typing import Any, Final

from exchange.core.terms import Cross, OrderType, Peg, SelfMatch, Sweep, Terms, TimeInForce

Plain = dict[str, Any]

to_json: Final = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
_CHOICES: Final[dict[str, type[StrEnum]]] = {
    "order_type": OrderType,
    "time_in_force": TimeInForce,
    "sweep": Sweep,
    "peg": Peg,
    "discretion_peg": Peg,
    "self_match": SelfMatch,
    "cross": Cross,
}


def text(data: bytes) -> str:
    return data.decode("latin-1")


def raw(data: str) -> bytes:
    return data.encode("latin-1")


def text_fields(fields: Mapping[bytes, bytes]) -> dict[str, str]:
    return {text(tag): text(value) for tag, value in fields.items()}


def raw_fields(fields: Mapping[str, str]) -> dict[bytes, bytes]:
    return {raw(tag): raw(value) for tag, value in fields.items()}


def write_terms(terms: Terms) -> Plain:
    """Every field, so that a later change of a default changes no stored order."""
    return terms._asdict()


def read_terms(plain: Plain) -> Terms:
    choices = {name: kind(plain[name]) for name, kind in _CHOICES.items() if plain[name]}
    return Terms(**{**plain, **choices})
