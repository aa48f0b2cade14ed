"""The events for an order's shares coming onto the book or leaving it."""

from dataclasses import dataclass

from mypy_extensions import mypyc_attr

from exchange.core.events.base import Event
from exchange.core.order import Order
from exchange.core.reasons import Reason


@mypyc_attr(acyclic=True)
@dataclass(slots=True, init=False)
class Posted(Event):
    """An entry went on the book."""

    reference: int
    shares: int
    ranked: int
    displayed: int
    attributable: bool

    def __init__(
        self,
        time: int,
        order: Order,
        reason: Reason,
        reference: int,
        shares: int,
        ranked: int,
        displayed: int,
        attributable: bool,
    ) -> None:
        self.time = time
        self.order = order
        self.reason = reason
        self.reference = reference
        self.shares = shares
        self.ranked = ranked
        self.displayed = displayed
        self.attributable = attributable


@mypyc_attr(acyclic=True)
@dataclass(slots=True, init=False)
class Repriced(Posted):
    """The System re-entered the order, with a new timestamp and a new reference."""


@dataclass(slots=True, init=False)
class Replenished(Posted):
    """A new displayed entry was drawn from Reserve Size."""


@dataclass(slots=True)
class Held(Event):
    """The order is live, but is not ranked on the book for now."""


@mypyc_attr(acyclic=True)
@dataclass(slots=True, init=False)
class Withdrawn(Event):
    """Displayed shares left the book without providing liquidity. For market data only."""

    reference: int
    shares: int
    leaves: int  # in that entry

    def __init__(
        self, time: int, order: Order, reason: Reason, reference: int, shares: int, leaves: int
    ) -> None:
        self.time = time
        self.order = order
        self.reason = reason
        self.reference = reference
        self.shares = shares
        self.leaves = leaves
