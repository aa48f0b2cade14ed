"""Defines what all order-entry clients share: one way to write an order and one way to read a
reply.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum, auto
from typing import Self

from exchange.codes.writing import NotEncodableError as NotEncodableError
from exchange.core.terms import Cross, OrderType, Peg, Side, Sweep, TimeInForce


class ClientError(Exception):
    """The connection or the login failed, or the exchange ended the session."""


@dataclass(frozen=True, slots=True)
class Order:
    """An order in the rulebook's words. Choices may be plain strings; prices are in dollars."""

    side: Side | str
    shares: int
    symbol: str
    price: Decimal | str | None = None
    order_type: OrderType | str = OrderType.PRICE_TO_COMPLY
    time_in_force: TimeInForce | str = TimeInForce.DAY
    lifetime_s: int = 0
    attributable: bool = False
    sweep: Sweep | str | None = None
    minimum_quantity: int = 0
    peg: Peg | str | None = None
    peg_offset: Decimal | str | None = None
    max_floor: int = 0
    random_reserve: int = 0
    discretion_price: Decimal | str | None = None
    discretion_peg: Peg | str | None = None
    discretion_offset: Decimal | str | None = None
    trade_now: bool | None = None
    midpoint_trade_now: bool = False
    route: str = ""
    cross: Cross | str | None = None
    firm: str = ""
    continuous_book: bool = False
    retail: bool = False


class ReportKind(StrEnum):
    ACCEPTED = auto()
    REJECTED = auto()
    REPLACED = auto()
    MODIFIED = auto()
    EXECUTED = auto()
    CANCELED = auto()  # in whole or in part
    CANCEL_PENDING = auto()
    CANCEL_REJECTED = auto()
    PRIORITY_UPDATED = auto()
    RESTATED = auto()
    TRADE_NOW = auto()
    BROKEN = auto()
    CORRECTED = auto()
    SYSTEM_EVENT = auto()
    PENDING_NEW = auto()  # FIX only: received, and yet to be accepted or rejected


@dataclass(frozen=True, slots=True)
class Report:
    """One message from the exchange. What the message does not say is None."""

    kind: ReportKind
    token: str | None = None  # the order's, without padding
    shares: int | None = None  # accepted, executed or canceled; after a replace or modify, open
    price: Decimal | None = None
    order_id: int | None = None
    code: str | None = None  # the protocol's own reason, liquidity flag or event code
    dead: bool = False  # accepted and canceled in one step
    fields: Mapping[str, object] = field(default_factory=dict)  # all of it, by the wire's names


class Client(ABC):
    """A logged-in order-entry session. It sends its own heartbeats."""

    @abstractmethod
    async def enter(self, token: str, order: Order) -> None: ...

    @abstractmethod
    async def cancel(self, token: str, shares: int = 0) -> None:
        """Cut the order so that at most `shares` execute in all."""

    async def replace(self, token: str, new_token: str, order: Order) -> None:
        raise NotEncodableError("this protocol has no replace; cancel and enter anew")

    async def modify(self, token: str, side: Side | str, shares: int) -> None:
        raise NotEncodableError("this protocol has no modify")

    async def trade_now(self, token: str) -> None:
        raise NotEncodableError("this protocol has no Trade Now instruction")

    @abstractmethod
    async def receive(self) -> Report:
        """Returns the next report. Safe to cancel, as with `asyncio.timeout`."""

    @abstractmethod
    async def close(self) -> None:
        """Log out and close."""

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *error: object) -> None:
        await self.close()
