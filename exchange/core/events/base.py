"""What every event of an order has."""

from dataclasses import dataclass

from exchange.core.causes import Reason
from exchange.core.order import Order


@dataclass(slots=True)
class Event:
    time: int
    order: Order
    reason: Reason
