"""What every event of an order has."""

from dataclasses import dataclass
from typing import cast

from exchange.core.causes import (
    Reason,
    RejectCause,
    RejectReason,
)
from exchange.core.order import Order


@dataclass(slots=True)
class Event:
    time: int
    order: Order
    reason: Reason


@dataclass(slots=True)
class Refusal(Event):
    @property
    def cause(self) -> RejectCause:
        return cast(RejectReason, self.reason).cause
