"""Defines the settings of the background market: simulated activity, or a replayed day."""

from typing import Annotated, Final

from pydantic import BeforeValidator, WithJsonSchema

from exchange.inputs.problems import Table
from exchange.inputs.values import one_of

ACTIVITIES: Final = ("none", "calm", "busy")
Activity = Annotated[str, one_of(ACTIVITIES), WithJsonSchema({"enum": list(ACTIVITIES)})]


def read_path(value: object) -> str:
    if not (isinstance(value, str) and value.strip() and value.isprintable()):
        raise ValueError("must be a file's path in quotes; on Windows, write / for \\")
    return value.strip()


class ReplaySettings(Table):
    files: tuple[Annotated[str, BeforeValidator(read_path)], ...] = ()
