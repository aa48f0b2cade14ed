"""The events for executions, here or at another market, and for routing."""

from dataclasses import dataclass
from enum import StrEnum, auto

from mypy_extensions import mypyc_attr

from exchange.core.events.base import Event
from exchange.core.order import Order
from exchange.core.reasons import BreakCause, Reason
from exchange.core.routing.venues import Venue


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
    IPO_CROSS = auto()
    EXTENDED_TRADING_CLOSE = auto()
    ROUTED = auto()
    ROUTED_BX = auto()
    ROUTED_PSX = auto()
    ROUTED_MIDPOINT_PROTECTED = auto()
    ROUTED_MIDPOINT_UNPROTECTED = auto()
    ADDED_RETAIL = auto()
    ADDED_FROM_RESERVE = auto()
    ADDED_PASSIVE_MIDPOINT = auto()
    ADDED_PRE_MARKET = auto()
    ADDED_NON_DISPLAYED_PRE_MARKET = auto()
    ADDED_IMPROVING_NBBO_PRE_MARKET = auto()
    REMOVED_PRE_MARKET = auto()


@mypyc_attr(acyclic=True)
@dataclass(slots=True, init=False)
class Executed(Event):
    """An order executed. Each side of a trade gets one, the liquidity provider first."""

    shares: int
    price: int
    leaves: int
    liquidity: Liquidity
    match_number: int
    reference: int  # of the entry that provided the liquidity; 0 for the taker
    displayed: int  # that entry's displayed price

    def __init__(
        self,
        time: int,
        order: Order,
        reason: Reason,
        shares: int,
        price: int,
        leaves: int,
        liquidity: Liquidity,
        match_number: int,
        reference: int,
        displayed: int,
    ) -> None:
        self.time = time
        self.order = order
        self.reason = reason
        self.shares = shares
        self.price = price
        self.leaves = leaves
        self.liquidity = liquidity
        self.match_number = match_number
        self.reference = reference
        self.displayed = displayed


@dataclass(slots=True, init=False)
class ExecutedAway(Executed):
    """A routed order's execution. It has no other side here."""

    venue: Venue

    def __init__(
        self,
        time: int,
        order: Order,
        reason: Reason,
        shares: int,
        price: int,
        leaves: int,
        liquidity: Liquidity,
        match_number: int,
        reference: int,
        displayed: int,
        venue: Venue,
    ) -> None:
        Executed.__init__(
            self,
            time,
            order,
            reason,
            shares,
            price,
            leaves,
            liquidity,
            match_number,
            reference,
            displayed,
        )
        self.venue = venue


@dataclass(slots=True, init=False)
class ExecutedInCross(Executed):
    """An order executed in a cross. Either side, or both, may have had an entry on the book."""


@dataclass(slots=True)
class Broken(Event):
    """One of an order's executions was broken."""

    fill: Executed
    cause: BreakCause


@dataclass(slots=True)
class Routed(Event):
    """Shares were sent to another market."""

    venue: str
    shares: int
    price: int


@dataclass(slots=True)
class Returned(Event):
    """Routed shares came back unexecuted."""

    venue: str
    shares: int
