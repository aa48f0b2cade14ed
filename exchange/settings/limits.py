"""Defines the `[limits]` table, which docs/limits.md describes."""

from collections.abc import Mapping
from typing import Annotated, Final

from pydantic import ValidationError

from exchange.inputs.problems import Table, explain
from exchange.inputs.values import whole
from protocols.fix.framing import MAX_BODY_SIZE
from protocols.fix.gap import MAX_HELD
from protocols.soup.framing import MAX_LINE

# These apply before a file is read, so only the environment can set them.
ON_FILES: Final = ("settings_file_bytes", "scenario_file_bytes", "file_depth")

_Count = Annotated[int, whole(1, 1_000_000_000)]
_Size = Annotated[int, whole(256, 1_000_000_000)]


class LimitSettings(Table):
    frame_bytes: _Size = MAX_BODY_SIZE
    line_bytes: _Size = MAX_LINE
    connections: _Count = 2_000
    accounts: _Count = 2_000
    open_orders: _Count = 100_000
    fix_held_messages: _Count = MAX_HELD
    unread_bytes: Annotated[int, whole(65_536, 10**12)] = 64_000_000
    unread_timeout_s: Annotated[int, whole(1, 86_400)] = 60
    http_connections: _Count = 200
    http_body_bytes: _Size = 65_536
    history_events: _Count = 200_000
    spill_bytes: Annotated[int, whole(2_000_000, 10**13)] = 16_000_000_000
    settings_file_bytes: _Size = 8_000_000
    scenario_file_bytes: _Size = 1_000_000
    file_depth: Annotated[int, whole(4, 100)] = 12


def variable(key: object) -> str:
    return f"OPENBELL_LIMITS_{key}".upper()


def file_limits(environment: Mapping[str, str]) -> LimitSettings:
    """Read the limits on files from the environment, or raise InputError."""
    given = {key: text for key in ON_FILES if (text := environment.get(variable(key)))}
    try:
        return LimitSettings.model_validate(given)
    except ValidationError as error:
        raise explain(error.errors(), lambda key: variable(key[0])) from None
