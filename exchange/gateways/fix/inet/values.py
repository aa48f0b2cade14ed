"""The values that only INET FIX has."""

from typing import Final

from protocols.fix import Fields, SessionRejectError, codes, tags
from protocols.fix.message import read_number
from protocols.fix.timestamps import parse_timestamp

_MAX_GROUP_ID: Final = 32_767


def read_time(fields: Fields, tag: bytes) -> int:
    """0 if it is absent."""
    try:
        return parse_timestamp(fields[tag]) if tag in fields else 0
    except ValueError as error:
        raise SessionRejectError(codes.INCORRECT_FORMAT, tag, f"is no time: {error}") from None


def read_group(fields: Fields) -> int | None:
    group = read_number(fields, tags.GROUP_ID) if tags.GROUP_ID in fields else None
    if group and group > _MAX_GROUP_ID:
        why = f"is over {_MAX_GROUP_ID}"
        raise SessionRejectError(codes.VALUE_OUT_OF_RANGE, tags.GROUP_ID, why)
    return group
