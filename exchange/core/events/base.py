"""The base class of the events about one order."""

from dataclasses import dataclass

from mypy_extensions import mypyc_attr

from exchange.core.order import Order
from exchange.core.reasons import Reason


@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class Event:
    time: int
    order: Order
    reason: Reason
