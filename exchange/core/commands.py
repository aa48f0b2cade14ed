"""The inputs of the core. `time` is exchange time, in nanoseconds since the Unix epoch."""

from dataclasses import dataclass
from typing import Any

from exchange.core.policy import Account
from exchange.core.quotes import AwayQuote
from exchange.core.terms import Side, Terms
from exchange.core.venues import Venue


@dataclass(slots=True)
class Command:
    time: int


@dataclass(slots=True)
class Enter(Command):
    """Answered by Accepted or Rejected. Keeping tokens unique is the gateway's job."""

    account: Account
    token: bytes
    symbol: str
    side: Side
    shares: int
    limit: int  # 0 for none, which only a pegged order may have
    terms: Terms
    firm: str
    ticket: Any = None  # the gateway's own record, kept on the order and never read by the core


@dataclass(slots=True)
class Cancel(Command):
    """Cut an order so that at most `shares` execute in all. Silent if that removes nothing."""

    order_id: int
    shares: int = 0
    token: bytes = b""  # of the request, on a protocol that gives it one


@dataclass(slots=True)
class Replace(Command):
    """Answered by Replaced or ReplaceRejected. Silent if the order is not live."""

    order_id: int
    token: bytes
    side: Side
    shares: int  # for the whole chain: executed and self-match decremented shares count
    limit: int
    terms: Terms
    ticket: Any = None
    may_keep_priority: bool = False  # when only the size falls or a sale is re-marked
    cancel_if_invalid: bool = False  # answer bad details with Canceled, not ReplaceRejected


@dataclass(slots=True)
class Modify(Command):
    """Re-mark a sale or change the chain's size. Answered by Modified; silent if invalid."""

    order_id: int
    side: Side
    shares: int


@dataclass(slots=True)
class TradeNow(Command):
    """The instruction of 4703(m). Answered by TradeNowReceived if the order is live."""

    order_id: int


@dataclass(slots=True)
class CancelOnDisconnect(Command):
    """Cancel every live order of an account."""

    account: Account


@dataclass(slots=True)
class SetAwayQuote(Command):
    symbol: str
    venue: str
    quote: AwayQuote


@dataclass(slots=True)
class Tick(Command):
    """Only lets time pass."""


@dataclass(slots=True)
class Expire(Command):
    """The core's reminder to itself that an order's time is up."""

    order_id: int


@dataclass(slots=True)
class ChildAnswered(Command):
    """The core's reminder to itself that a venue's answer to a routed order is due."""

    order_id: int
    venue: Venue
    shares: int
    price: int
    sweeps: bool


# These may have to wait. One that does is answered first by RequestPending, and later as usual,
# or by RequestLapsed if the order has finished meanwhile.
Request = Cancel | Replace
