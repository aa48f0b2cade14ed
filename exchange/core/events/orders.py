"""The events for accepting, changing and canceling orders, and for requests that wait or fail."""

from dataclasses import dataclass
from typing import cast

from mypy_extensions import mypyc_attr

from exchange.core.commands import Request
from exchange.core.events.base import Event
from exchange.core.events.trades import Liquidity
from exchange.core.order import Order
from exchange.core.reasons import CancelCause, CancelReason, Reason, RejectCause, RejectReason
from exchange.core.terms import Side


@dataclass(slots=True)
class Rejected(Event):
    @property
    def cause(self) -> RejectCause:
        return cast(RejectReason, self.reason).cause


@mypyc_attr(acyclic=True)
@dataclass(slots=True, init=False)
class Accepted(Event):
    """An order was accepted, and this comes before its other events.

    `order.terms` are the terms as applied.
    """

    reference: int  # the order reference number
    shares: int  # open at this moment
    price: int  # where it first ranks; if it never rests, its limit or its pegged price
    slid: bool  # ranked at a price that it does not display
    dead: bool  # nothing traded and nothing rests

    def __init__(
        self,
        time: int,
        order: Order,
        reason: Reason,
        reference: int,
        shares: int,
        price: int,
        slid: bool,
        dead: bool,
    ) -> None:
        self.time = time
        self.order = order
        self.reason = reason
        self.reference = reference
        self.shares = shares
        self.price = price
        self.slid = slid
        self.dead = dead


@mypyc_attr(acyclic=True)
@dataclass(slots=True, init=False)
class Replaced(Accepted):
    token: bytes
    previous_token: bytes
    kept_priority: bool

    def __init__(
        self,
        time: int,
        order: Order,
        reason: Reason,
        reference: int,
        shares: int,
        price: int,
        slid: bool,
        dead: bool,
        token: bytes,
        previous_token: bytes,
        kept_priority: bool,
    ) -> None:
        Accepted.__init__(self, time, order, reason, reference, shares, price, slid, dead)
        self.token = token
        self.previous_token = previous_token
        self.kept_priority = kept_priority


@dataclass(slots=True)
class ReplaceRejected(Event):
    """A replace was rejected, and the order stays as it was."""

    token: bytes

    @property
    def cause(self) -> RejectCause:
        return cast(RejectReason, self.reason).cause


@dataclass(slots=True)
class Modified(Event):
    side: Side
    shares: int  # open at this moment


@dataclass(slots=True)
class TradeNowReceived(Event):
    """A Trade Now instruction reached a live order."""


@dataclass(slots=True)
class Adjusted(Event):
    """An order's size or price was adjusted for a corporate action."""

    shares: int  # now open
    price: int  # the new limit


@dataclass(slots=True)
class CancelRefused(Event):
    """A partial cancel was refused, because the order is locked into a cross."""

    request: Request


@dataclass(slots=True)
class RequestPending(Event):
    """A cancel or replace must wait for routed shares or for a cross."""

    request: Request


@dataclass(slots=True)
class RequestLapsed(Event):
    """A cancel or replace was dropped: the order finished first, or too many were waiting."""

    request: Request


@mypyc_attr(acyclic=True)
@dataclass(slots=True, init=False)
class Canceled(Event):
    shares: int  # taken off by this event
    leaves: int

    def __init__(
        self, time: int, order: Order, reason: CancelReason, shares: int, leaves: int
    ) -> None:
        self.time = time
        self.order = order
        self.reason = reason
        self.shares = shares
        self.leaves = leaves

    @property
    def cause(self) -> CancelCause:
        return cast(CancelReason, self.reason).cause


@dataclass(slots=True, init=False)
class SelfMatchCanceled(Canceled):
    """Self-match prevention canceled shares. The added fields describe the prevented trade."""

    prevented_shares: int
    price: int
    liquidity: Liquidity

    def __init__(
        self,
        time: int,
        order: Order,
        reason: CancelReason,
        shares: int,
        leaves: int,
        prevented_shares: int,
        price: int,
        liquidity: Liquidity,
    ) -> None:
        Canceled.__init__(self, time, order, reason, shares, leaves)
        self.prevented_shares = prevented_shares
        self.price = price
        self.liquidity = liquidity
