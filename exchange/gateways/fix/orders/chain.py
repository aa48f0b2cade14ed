"""What is worked out once for each run of like orders, and what is kept of each order."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

from mypy_extensions import mypyc_attr

from exchange.core.terms import Terms
from protocols.fix import Fields, codes, tags


@mypyc_attr(allow_interpreted_subclasses=True)
class Ticket:
    """All of an order but its ID, symbol, side, size and price."""

    def __init__(self, fields: Fields, terms: Terms, firm: str) -> None:
        self.fields = fields
        self.terms = terms
        self.firm = firm
        self.reports_peg = False  # its accept gives the pegged price, and not Price (44)
        self._applied: Terms | None = None
        self._echo = b""

    @abstractmethod
    def limit_and_terms(self, price: int, shares: int) -> tuple[int, Terms]:
        """For an order with this Price (44) and OrderQty (38). May raise OrderRejectError."""

    @abstractmethod
    def header(self, token: bytes) -> bytes:
        """The dialect's own header fields, for a report with this ClOrdID."""

    @abstractmethod
    def write_echo(self, applied: Terms) -> bytes: ...

    def echo(self, applied: Terms) -> bytes:
        """The tags that every report repeats: as entered, unless a rule changed the terms."""
        if applied is not self._applied:
            self._applied, self._echo = applied, self.write_echo(applied)
        return self._echo


class Replacement(NamedTuple):
    ticket: Ticket
    quantity: int
    price: int


@dataclass(slots=True, init=False)  # a generated `__init__` is not compiled
class Change:
    """A Cancel or Cancel/Replace Request that the core has yet to answer."""

    request: Fields
    replacement: Replacement | None  # None for a cancel
    pending: bool  # Pending Cancel has been sent for it

    def __init__(
        self, request: Fields, replacement: Replacement | None, pending: bool = False
    ) -> None:
        self.request = request
        self.replacement = replacement
        self.pending = pending


@dataclass(slots=True, init=False)
class Chain:
    """An order as its reports have told it. The core's order may already be events ahead."""

    ticket: Ticket
    token: bytes  # the latest ClOrdID
    symbol: bytes
    side: bytes
    quantity: int
    price: int  # as entered; 0 for none
    order_id: int
    status: bytes
    executed: int
    value: int  # price times shares, over its fills
    echo: bytes
    changes: tuple[Change, ...]  # oldest first
    aliases: set[bytes] | None  # on FLITE, its other ClOrdIDs since it last lost priority
    cancel_pending: bool  # on FLITE, whose cancels have no ClOrdID to wait under

    def __init__(
        self,
        ticket: Ticket,
        token: bytes,
        symbol: bytes,
        side: bytes,
        quantity: int,
        price: int,
        order_id: int = 0,
        status: bytes = codes.NEW,
    ) -> None:
        self.ticket = ticket
        self.token = token
        self.symbol = symbol
        self.side = side
        self.quantity = quantity
        self.price = price
        self.order_id = order_id
        self.status = status
        self.executed = self.value = 0
        self.echo = b""
        self.changes = ()
        self.aliases = None
        self.cancel_pending = False

    def is_finished(self) -> bool:
        return self.status in (codes.FILLED, codes.CANCELED)

    def ord_status(self, otherwise: bytes) -> bytes:
        """Pending Cancel outranks every other OrdStatus."""
        if self.changes and any(change.pending for change in self.changes):
            return codes.PENDING_CANCEL
        return codes.PENDING_CANCEL if self.cancel_pending and not self.is_finished() else otherwise

    def change(self, token: bytes) -> Change | None:
        return next((c for c in self.changes if c.request[tags.CL_ORD_ID] == token), None)

    def settle(self, change: Change) -> None:
        self.changes = tuple(each for each in self.changes if each is not change)

    def add_alias(self, token: bytes) -> None:
        if self.aliases is None:
            self.aliases = set()
        self.aliases.add(token)

    def answers_to(self, token: bytes) -> bool:
        """A client may chain on to a replace that is still pending."""
        if token == self.token or (self.aliases is not None and token in self.aliases):
            return True
        change = self.change(token)
        return change is not None and change.replacement is not None
