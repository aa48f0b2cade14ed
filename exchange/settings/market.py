"""Defines the settings of the simulated background market."""

from typing import Annotated, Final

from pydantic import BeforeValidator, WithJsonSchema

from exchange.inputs.values import one_of, read_number


def number(least: int, most: int) -> BeforeValidator:
    return BeforeValidator(lambda value: float(read_number(value, least, most)))


ACTIVITIES: Final = ("none", "calm", "busy")
Activity = Annotated[str, one_of(ACTIVITIES), WithJsonSchema({"enum": list(ACTIVITIES)})]
