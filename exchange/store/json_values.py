"""Converts bytes and FIX fields to and from text that JSON can hold."""

import json
from collections.abc import Mapping
from typing import Any, Final

Plain = dict[str, Any]

to_json: Final = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


def text(data: bytes) -> str:
    return data.decode("latin-1")


def raw(data: str) -> bytes:
    return data.encode("latin-1")


def text_fields(fields: Mapping[bytes, bytes]) -> dict[str, str]:
    return {text(tag): text(value) for tag, value in fields.items()}


def raw_fields(fields: Mapping[str, str]) -> dict[bytes, bytes]:
    return {raw(tag): raw(value) for tag, value in fields.items()}
