"""Defines the settings of the simulated background market."""

from typing import Annotated, Final

from pydantic import WithJsonSchema

from exchange.inputs.values import one_of

ACTIVITIES: Final = ("none", "calm", "busy")
Activity = Annotated[str, one_of(ACTIVITIES), WithJsonSchema({"enum": list(ACTIVITIES)})]
