"""Defines the settings for replaying a recorded day."""

from typing import Annotated

from pydantic import BeforeValidator

from exchange.inputs.problems import Table


def read_path(value: object) -> str:
    if not (isinstance(value, str) and value.strip() and value.isprintable()):
        raise ValueError("must be a file's path in quotes; on Windows, write / for \\")
    return value.strip()


class ReplaySettings(Table):
    files: tuple[Annotated[str, BeforeValidator(read_path)], ...] = ()
