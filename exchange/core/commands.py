"""The inputs of the core. `time` is exchange time, in nanoseconds since the Unix epoch."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum, auto
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from mypy_extensions import mypyc_attr

from exchange.core.policy import Account
from exchange.core.quotes import AwayQuote
from exchange.core.reasons import BreakCause, CancelReason
from exchange.core.routing.venues import Venue
from exchange.core.rulebook import Security
from exchange.core.terms import Side, Terms

if TYPE_CHECKING:
    from exchange.core.events import Executed


@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class Command:
    time: int


@mypyc_attr(acyclic=True, free_list_len=1)
@dataclass(slots=True, init=False)
class Enter(Command):
    """Enter a new order. It is answered by Accepted or Rejected.

    Keeping tokens unique is the gateway's job.
    """

    account: Account
    token: bytes
    symbol: str
    side: Side
    shares: int
    limit: int  # 0 for none, which only a pegged order may have
    terms: Terms
    firm: str
    ticket: Any  # the gateway's own record, kept on the order and never read by the core

    def __init__(
        self,
        time: int,
        account: Account,
        token: bytes,
        symbol: str,
        side: Side,
        shares: int,
        limit: int,
        terms: Terms,
        firm: str,
        ticket: Any = None,
    ) -> None:
        self.time = time
        self.account = account
        self.token = token
        self.symbol = symbol
        self.side = side
        self.shares = shares
        self.limit = limit
        self.terms = terms
        self.firm = firm
        self.ticket = ticket


@mypyc_attr(acyclic=True, free_list_len=1)
@dataclass(slots=True, init=False)
class Cancel(Command):
    """Cut an order so that at most `shares` execute in all. Silent if that removes nothing."""

    order_id: int
    shares: int
    token: bytes  # of the request, on a protocol that gives it one

    def __init__(self, time: int, order_id: int, shares: int = 0, token: bytes = b"") -> None:
        self.time = time
        self.order_id = order_id
        self.shares = shares
        self.token = token


@dataclass(slots=True)
class Replace(Command):
    """Replace an order. It is answered by Replaced or ReplaceRejected, if the order is live."""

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
    """Tell an order to Trade Now, 4703(m). A live order answers with TradeNowReceived."""

    order_id: int


@dataclass(slots=True)
class TickToStep(Command):
    """Tick, but stop short of a step of the trading day, so that `CancelDue` can come before it.

    A step that is the first timer is run. Of the close only the cross is, and its timer stays.
    """


@dataclass(slots=True)
class CancelDue(Command):
    """Cancel one of many orders. No order responds before `Settle`, so none of the rest trades."""

    order_id: int
    reason: CancelReason | None  # None if the participant asked


@dataclass(slots=True)
class Settle(Command):
    """Let the orders in these symbols respond to a run of `CancelDue`."""

    symbols: list[str]


@dataclass(slots=True)
class Operation(Command):
    """The operator acts on a symbol. If that cannot be done, ValueError says why."""

    symbol: str


@dataclass(slots=True)
class SetAwayQuote(Operation):
    """Set another market's quote."""

    venue: str
    quote: AwayQuote


@dataclass(slots=True)
class Halt(Operation):
    """Halt trading until further notice."""

    code: str = "T1"  # Nasdaq's trading action reason


@dataclass(slots=True)
class Resume(Operation):
    """End a halt through the Halt Cross, at once or after a period of quoting."""

    quoting_ns: int = 0


@dataclass(slots=True)
class Pause(Operation):
    """Start a Limit Up-Limit Down pause, as if a Limit State had lasted 15 seconds."""

    limit_up: bool


@dataclass(slots=True)
class AnnounceIpo(Operation):
    """Halt a symbol for its IPO. Orders are taken at once, and quoting begins after `wait_ns`."""

    price: int  # the offering price
    wait_ns: int = 0


@dataclass(slots=True)
class ReleaseIpo(Operation):
    """Run the IPO cross, if its price is within the bands around the expected price."""

    expected_price: int = 0  # 0 for the price that the cross has now
    upper_band: int = 0
    lower_band: int = 0


@dataclass(slots=True)
class PostponeIpo(Operation):
    """Stop an IPO's quoting, until it is announced again."""


@dataclass(slots=True)
class SetReferencePrice(Operation):
    """Set the center of the price bands, until trading moves it."""

    price: int


@dataclass(slots=True)
class SetShortSaleTest(Operation):
    """Turn the short sale price test on or off."""

    on: bool


@dataclass(slots=True)
class CorporateAction(Operation):
    """Announce a dividend or a split.

    Its ex-date is the next trading day; where the market never closes, it applies at once.
    """

    dividend: int = 0
    split: Fraction = Fraction(1)  # new shares for each old one


@dataclass(slots=True)
class BreakTrade(Operation):
    """Break a trade, given the execution of each side.

    The core keeps no trades, so the caller finds the sides and breaks a trade only once.
    """

    fills: tuple[Executed, ...]
    cause: BreakCause


@dataclass(slots=True)
class TripCircuitBreaker(Command):
    """Trip a market-wide circuit breaker. If it cannot trip, ValueError says why."""

    level: int


@dataclass(slots=True)
class ListSymbol(Command):
    """Begin to trade one more symbol."""

    security: Security


@dataclass(slots=True)
class Tick(Command):
    """Advance the time, so that the timers that are due run."""


@dataclass(slots=True)
class Expire(Command):
    """A timer that ends an order when its time in force runs out."""

    order_id: int


@dataclass(slots=True)
class ChildAnswered(Command):
    """A timer that delivers a venue's answer to a routed child order."""

    order_id: int
    venue: Venue
    shares: int
    price: int
    sweeps: bool


class AlarmKind(StrEnum):
    DAY = auto()
    PRICE_BANDS = auto()
    LIMIT_STATE = auto()
    HALT = auto()
    IPO = auto()
    HOLDING_PERIOD = auto()
    HELD_PEG = auto()


@dataclass(slots=True)
class Alarm(Command):
    """A timer for the trading day, price bands, a halt, an IPO or a holding period.

    It is never canceled, so its handler checks whether there is still work to do.
    """

    kind: AlarmKind
    symbol: str = ""


# A request may have to wait. It is then answered first by RequestPending, and later as usual,
# or by RequestLapsed if the order has finished meanwhile. A partial cancel of an order that is
# locked into a cross gets CancelRefused.
Request = Cancel | Replace
