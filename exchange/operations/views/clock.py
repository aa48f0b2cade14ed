"""A view of exchange time and the trading day."""

from dataclasses import asdict

from pydantic import BaseModel, Field

from exchange.core.commands import Tick
from exchange.core.trading_day.schedule import Phase
from exchange.operations.operator import Operator
from exchange.operations.views.text import time_text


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


def read_clock(exchange: Operator) -> ClockState:
    """Returns exchange time, how fast it runs, and where the trading day stands."""
    exchange.operate(Tick)  # brings the phase up to this moment
    sequencer, state = exchange.sequencer, exchange.sequencer.engine.state
    hours = asdict(state.day) if state.day else {}
    day = TradingDay(**{key: time_text(at) for key, at in hours.items()}) if hours else None
    time, speed = time_text(sequencer.now), sequencer.clock.speed
    return ClockState(time=time, speed=speed, phase=state.phase, trading_day=day)
