"""The outputs of the core. A price of 0 means none.

An event's own fields are as they were when it happened. Its `order` lives on and changes.
"""

from dataclasses import dataclass
from enum import StrEnum, auto

from exchange.core.causes import BreakCause, CancelReason, Reason, RejectReason
from exchange.core.commands import Request
from exchange.core.market_events import MarketEvent
from exchange.core.order import Order
from exchange.core.terms import Side
from exchange.core.venues import Venue


class Liquidity(StrEnum):
    ADDED = auto()
    ADDED_NON_DISPLAYED = auto()
    ADDED_MIDPOINT = auto()
    ADDED_IMPROVING_NBBO = auto()
    ADDED_JOINING_NBBO = auto()
    REMOVED = auto()
    REMOVED_MIDPOINT = auto()
    SUPPLEMENTAL = auto()
    EXTENDED_LIFE = auto()
    OPENING_CROSS = auto()
    OPENING_IMBALANCE_ONLY = auto()
    CLOSING_CROSS = auto()
    CLOSING_IMBALANCE_ONLY = auto()
    HALT_CROSS = auto()
    ROUTED = auto()
    ROUTED_BX = auto()
    ROUTED_PSX = auto()
    ROUTED_MIDPOINT_PROTECTED = auto()
    ROUTED_MIDPOINT_UNPROTECTED = auto()


@dataclass(slots=True)
class Event:
    time: int
    order: Order
    reason: Reason


@dataclass(slots=True)
class Rejected(Event):
    reason: RejectReason


@dataclass(slots=True)
class Accepted(Event):
    """Comes before the order's other events. `order.terms` are the terms as applied."""

    reference: int  # the order reference number
    shares: int  # open at this moment
    price: int  # where it first ranks; if it never rests, its limit or its pegged price
    slid: bool  # ranked at a price that it does not display
    dead: bool  # nothing traded and nothing rests


@dataclass(slots=True)
class Replaced(Accepted):
    token: bytes
    previous_token: bytes
    kept_priority: bool


@dataclass(slots=True)
class ReplaceRejected(Event):
    """The order stays as it was."""

    reason: RejectReason
    token: bytes


@dataclass(slots=True)
class Modified(Event):
    side: Side
    shares: int  # open at this moment


@dataclass(slots=True)
class TradeNowReceived(Event):
    pass


@dataclass(slots=True)
class Executed(Event):
    """One for each side of a trade, the liquidity provider first."""

    shares: int
    price: int
    leaves: int
    liquidity: Liquidity
    match_number: int
    reference: int  # of the entry that provided the liquidity; 0 for the taker
    displayed: int  # that entry's displayed price


@dataclass(slots=True)
class ExecutedAway(Executed):
    """A routed order's execution. It has no other side here."""

    venue: Venue


@dataclass(slots=True)
class ExecutedInCross(Executed):
    """Either side, or both, may have had an entry on the book."""


@dataclass(slots=True)
class Broken(Event):
    fill: Executed
    cause: BreakCause


@dataclass(slots=True)
class Adjusted(Event):
    """For a corporate action."""

    shares: int  # now open
    price: int  # the new limit


@dataclass(slots=True)
class CancelRefused(Event):
    request: Request


@dataclass(slots=True)
class Routed(Event):
    venue: str
    shares: int
    price: int


@dataclass(slots=True)
class Returned(Event):
    venue: str
    shares: int


@dataclass(slots=True)
class RequestPending(Event):
    request: Request


@dataclass(slots=True)
class RequestLapsed(Event):
    request: Request


@dataclass(slots=True)
class Canceled(Event):
    reason: CancelReason
    shares: int  # taken off by this event
    leaves: int


@dataclass(slots=True)
class SelfMatchCanceled(Canceled):
    """With the trade that was prevented."""

    prevented_shares: int
    price: int
    liquidity: Liquidity


@dataclass(slots=True)
class Posted(Event):
    """An entry went on the book."""

    reference: int
    shares: int
    ranked: int
    displayed: int
    attributable: bool


@dataclass(slots=True)
class Repriced(Posted):
    """The System re-entered the order, with a new timestamp and a new reference."""


@dataclass(slots=True)
class Replenished(Posted):
    """A new displayed entry was drawn from Reserve Size."""


@dataclass(slots=True)
class Held(Event):
    """The order is live, but is not ranked on the book for now."""


@dataclass(slots=True)
class Withdrawn(Event):
    """Displayed shares left the book without providing liquidity. For market data only."""

    reference: int
    shares: int
    leaves: int  # in that entry


# Told apart by `order`, which is None for an event of the market.
AnyEvent = Event | MarketEvent
