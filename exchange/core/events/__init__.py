"""The outputs of the core. A price of 0 means none.

An event's own fields are as they were when it happened. Its `order` lives on and changes.
The frequent events spell out `__init__`, since a generated one is not compiled. They name
their base class, since `super()` fails in a slotted dataclass. And they are `acyclic`:
nothing that they refer to refers back, so the garbage collector need not follow them.
"""

from exchange.core.events.base import Event
from exchange.core.events.book import Held, Posted, Replenished, Repriced, Withdrawn
from exchange.core.events.market import MarketEvent
from exchange.core.events.orders import (
    Accepted,
    Adjusted,
    Canceled,
    CancelRefused,
    Modified,
    Rejected,
    Replaced,
    ReplaceRejected,
    RequestLapsed,
    RequestPending,
    SelfMatchCanceled,
    TradeNowReceived,
)
from exchange.core.events.trades import (
    Broken,
    Executed,
    ExecutedAway,
    ExecutedInCross,
    Liquidity,
    Returned,
    Routed,
)

AnyEvent = Event | MarketEvent

__all__ = [
    "Accepted",
    "Adjusted",
    "AnyEvent",
    "Broken",
    "CancelRefused",
    "Canceled",
    "Event",
    "Executed",
    "ExecutedAway",
    "ExecutedInCross",
    "Held",
    "Liquidity",
    "Modified",
    "Posted",
    "Rejected",
    "ReplaceRejected",
    "Replaced",
    "Replenished",
    "Repriced",
    "RequestLapsed",
    "RequestPending",
    "Returned",
    "Routed",
    "SelfMatchCanceled",
    "TradeNowReceived",
    "Withdrawn",
]
