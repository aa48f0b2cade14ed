"""Reads the group ID, which only INET FIX has."""

from typing import Final

from protocols.fix import Fields, SessionRejectError, codes, tags
from protocols.fix.message import read_number

_MAX_GROUP_ID: Final = 32_767


def read_group(fields: Fields) -> int | None:
    group = read_number(fields, tags.GROUP_ID) if tags.GROUP_ID in fields else None
    if group and group > _MAX_GROUP_ID:
        why = f"is over {_MAX_GROUP_ID}"
        raise SessionRejectError(codes.VALUE_OUT_OF_RANGE, tags.GROUP_ID, why)
    return group
