"""An order, and the entries by which it stands on the book."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Final

from mypy_extensions import i32

from exchange.core.policy import Account
from exchange.core.reasons import CancelReason, Reason
from exchange.core.terms import Side, Terms

if TYPE_CHECKING:
    from exchange.core.book_side import Level
    from exchange.core.commands import Request
    from exchange.core.events import Liquidity, Posted

_BUY: Final = Side.BUY


class Order:
    """One order, which stays the same object through every replace. Only the core changes it."""

    __slots__ = (
        "_entries",
        "account",
        "changes",
        "collar",
        "decremented",
        "executed",
        "expires",
        "firm",
        "id",
        "leaves",
        "limit",
        "price",
        "reference",
        "routing",
        "side",
        "sign",
        "sweeping",
        "symbol",
        "terms",
        "ticket",
        "token",
        "unbooked",
    )

    def __init__(
        self,
        order_id: int,
        account: Account,
        token: bytes,
        symbol: str,
        side: Side,
        shares: int,
        limit: int,
        terms: Terms,
        firm: str,
        ticket: Any,
    ) -> None:
        self.id = order_id  # the reference number on its accept
        self.reference = order_id  # the reference number on its last replace
        self.account = account
        self.token = token
        self.symbol = symbol
        self.side = side
        # Rules are written once, for a buy: a greater `sign * price` is more aggressive.
        self.sign = 1 if side is _BUY else -1
        self.limit = limit
        self.price = limit  # the limit, or the pegged price; before any slide
        self.terms = terms
        self.firm = firm
        self.ticket = ticket
        self.leaves = shares  # open shares; 0 once the order is finished
        self.unbooked = shares  # the open shares that are neither on the book nor routed away
        self.executed = 0
        self.decremented = 0  # by self-match prevention
        self.collar = 0
        self.expires = 0
        self.changes: i32 = 0  # toward the daily limit of 4756(a)(4); compiled, it takes 4 bytes
        self.sweeping = False  # an ISO sweeps the quotes at its arrival, not later ones
        self._entries: BookEntry | tuple[BookEntry, ...] = ()  # one needs no tuple
        self.routing: Routing | None = None

    @property
    def entries(self) -> tuple[BookEntry, ...]:
        return (self._entries,) if isinstance(self._entries, BookEntry) else self._entries

    @entries.setter
    def entries(self, entries: tuple[BookEntry, ...]) -> None:
        self._entries = entries[0] if len(entries) == 1 else entries

    def add_entry(self, entry: BookEntry) -> None:
        entries = self.entries
        self._entries = (*entries, entry) if entries else entry

    def remove_entry(self, entry: BookEntry) -> None:
        if self._entries is entry:
            self._entries = ()
        else:
            self.entries = tuple([each for each in self.entries if each is not entry])


class BookEntry:
    """Shares of an order with one place in the queue. Reserve Size gives an order several."""

    __slots__ = (
        "ahead",
        "behind",
        "displayed",
        "level",
        "liquidity",
        "order",
        "ranked",
        "reason",
        "reference",
        "shares",
        "timestamp",
    )

    def __init__(
        self,
        order: Order,
        reference: int,
        shares: int,
        ranked: int,
        displayed: int,
        reason: Reason,
        timestamp: int,
    ) -> None:
        self.order = order
        self.reference = reference
        self.shares = shares
        self.ranked = ranked
        self.displayed = displayed  # 0 if hidden
        self.reason = reason  # why it ranks where it does
        self.timestamp = timestamp  # a count, so that no two are equal
        self.liquidity: Liquidity | None = None  # earned by setting the best price
        # Its level and its neighbors in the queue, while it is on the book.
        self.level: Level | None = None
        self.ahead: BookEntry | None = None
        self.behind: BookEntry | None = None


@dataclass(slots=True)
class Routing:
    """The state of an order while it works through its routing option."""

    reference: int  # these three say how what is left will post
    event: type[Posted]
    why: Reason | None
    executed: int  # the order's executed shares when routing began
    minimum: int
    with_discretion: bool
    away: int = 0  # shares in child orders that have not been answered
    visited: set[str] = field(default_factory=set)
    requests: list[Request] = field(default_factory=list)  # waiting for those shares
    canceled: CancelReason | None = None  # a System cancel that waits for those shares


@dataclass(slots=True)
class Wait:
    """An order's place among those that wait for a cross, for the open or for the next day."""

    timestamp: int
    reference: int
    late: bool  # it came after its cross's cut-off
