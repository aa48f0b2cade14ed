"""Routes for exchange time."""

import re
from dataclasses import asdict
from datetime import datetime
from decimal import Decimal
from typing import Annotated, Self

from pydantic import BaseModel, BeforeValidator, Field, WithJsonSchema, model_validator

from exchange.control.requests import Running, new_router, refusals, time_text
from exchange.core.commands import Tick
from exchange.core.terms import SECOND_NS
from exchange.core.trading_day.schedule import Phase
from exchange.inputs.problems import Table
from exchange.inputs.values import MAX_JUMP_S, Speed, read_moment, read_number
from exchange.timekeeping import eastern
from exchange.timekeeping.clock import Clock

_Seconds = Annotated[
    Decimal,
    BeforeValidator(lambda value: read_number(value, 0, MAX_JUMP_S)),
    WithJsonSchema({"type": "number", "minimum": 0, "maximum": MAX_JUMP_S}),
]

router = new_router()


class ClockChange(Table):
    advance: _Seconds | None = Field(None, description="seconds")
    to: str | None = Field(None, description='"16:00:00" today, or "2019-09-04 09:30:00"')
    speed: Speed | None = Field(None, description="0 stands still; 1 is real time")

    @model_validator(mode="after")
    def _only_one(self) -> Self:
        if sum(value is not None for _, value in self) != 1:
            raise ValueError("give exactly one of advance, to and speed")
        return self


class TradingDay(BaseModel):
    start: str = Field(description="of System Hours")
    open: str
    close: str
    end: str


class ClockState(BaseModel):
    time: str = Field(description="US Eastern")
    speed: float
    phase: Phase
    trading_day: TradingDay | None = Field(description="this one or the next; null if always open")


@router.get("/api/clock")
async def read_clock(exchange: Running) -> ClockState:
    """Exchange time, how fast it runs, and where the trading day stands."""
    exchange.operate(Tick)  # so that the phase is that of this very moment
    sequencer, state = exchange.sequencer, exchange.sequencer.engine.state
    hours = asdict(state.day) if state.day else {}
    day = TradingDay(**{key: time_text(at) for key, at in hours.items()}) if hours else None
    time, speed = time_text(sequencer.now), sequencer.clock.speed
    return ClockState(time=time, speed=speed, phase=state.phase, trading_day=day)


@router.post("/api/clock")
async def change_clock(exchange: Running, change: ClockChange) -> ClockState:
    """Moves the clock forward or sets its speed. Everything due on the way happens, in order."""
    with refusals():
        if change.advance is not None:
            await exchange.travel(round(change.advance * SECOND_NS))
        elif change.to is not None:
            await exchange.travel(_ns_until(change.to.strip(), exchange.sequencer.clock))
        elif change.speed is not None:
            exchange.set_clock_speed(change.speed)
    return await read_clock(exchange)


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
