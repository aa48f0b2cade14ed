"""The action that moves exchange time."""

import re
from datetime import datetime
from typing import Self

from pydantic import (
    Field,
    model_validator,
)

from exchange.core.terms import SECOND_NS
from exchange.inputs.problems import Table
from exchange.inputs.values import (
    Speed,
    read_moment,
)
from exchange.operations.actions import values
from exchange.operations.operator import Operator
from exchange.operations.views.clock import ClockState, read_clock
from exchange.operations.views.text import time_text
from exchange.timekeeping import eastern
from exchange.timekeeping.clock import Clock


class ClockChange(Table):
    """Moves the clock forward or sets its speed. Everything due on the way happens, in order."""

    advance: values.JumpSeconds | None = Field(None, description="seconds")
    to: str | None = Field(None, description='"16:00:00" today, or "2019-09-04 09:30:00"')
    speed: Speed | None = Field(None, description="0 stands still; 1 is real time")

    @model_validator(mode="after")
    def _only_one(self) -> Self:
        if sum(value is not None for _, value in self) != 1:
            raise ValueError("give exactly one of advance, to and speed")
        return self

    async def apply(self, exchange: Operator) -> ClockState:
        if self.advance is not None:
            await exchange.travel(round(self.advance * SECOND_NS))
        elif self.to is not None:
            await exchange.travel(_ns_until(self.to.strip(), exchange.sequencer.clock))
        elif self.speed is not None:
            exchange.set_clock_speed(self.speed)
        return read_clock(exchange)


def _ns_until(text: str, clock: Clock) -> int:
    now = clock.now()
    moment = _read_target(text, eastern.to_datetime(now))
    if (ns := eastern.from_datetime(moment) - now) < 0:
        raise ValueError(
            f"it is already {time_text(now)}, and the clock cannot go backwards; "
            "for a later day, give the date too"
        )
    return ns


def _read_target(text: str, now: datetime) -> datetime:
    return read_moment(f"{now.date()} {text}" if re.match(r"\d\d?:", text) else text)
