"""Holds the gateway's record of a FIX order, and the template that like orders share."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from mypy_extensions import mypyc_attr

from exchange.core.terms import Terms
from exchange.gateways.tickets import Link, ReadTemplate, Stored, WriteTemplate, raw, text
from protocols.fix import Fields, codes, tags


@mypyc_attr(allow_interpreted_subclasses=True)
class FixTemplate:
    """Holds all of an order but its ID, symbol, side, size and price."""

    form: ClassVar[str] = ""  # the dialect's name in the data folder

    def __init__(self, fields: Fields, terms: Terms, firm: str) -> None:
        self.fields = fields
        self.terms = terms
        self.firm = firm
        self.reports_peg = False  # its accept gives the pegged price, and not Price (44)
        self._applied: Terms | None = None
        self._echo = b""

    @abstractmethod
    def limit_and_terms(self, price: int, shares: int) -> tuple[int, Terms]:
        """Returns the limit and terms for this Price (44) and OrderQty (38).

        May raise OrderRejectError.
        """

    @abstractmethod
    def header(self, token: bytes) -> bytes:
        """Returns the dialect's own header fields, for a report with this ClOrdID."""

    @abstractmethod
    def write_echo(self, applied: Terms) -> bytes: ...

    def echo(self, applied: Terms) -> bytes:
        """Returns the tags that every report repeats: as entered, unless a rule changed them."""
        if applied is not self._applied:
            self._applied, self._echo = applied, self.write_echo(applied)
        return self._echo

    def to_stored(self) -> Stored:
        return {"form": self.form, "fields": _text_fields(self.fields)}

    @classmethod
    def from_stored(cls, stored: Stored, terms: Terms, firm: str) -> "FixTemplate":
        return cls(_raw_fields(stored["fields"]), terms, firm)

    def ticket_from_stored(
        self, link: Stored, order_id: int, read_template: ReadTemplate
    ) -> object:
        return FixOrder.from_stored(self, link, order_id, read_template)


class Replacement(NamedTuple):
    template: FixTemplate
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

    def to_stored(self, write_template: WriteTemplate) -> Stored:
        stored: Stored = {"request": _text_fields(self.request), "pending": self.pending}
        if (new := self.replacement) is not None:
            stored["ticket"] = write_template(new.template)
            stored["quantity"], stored["price"] = new.quantity, new.price
        return stored

    @staticmethod
    def from_stored(stored: Stored, read_template: ReadTemplate) -> "Change":
        new = None
        if "ticket" in stored:
            new = Replacement(read_template(stored["ticket"]), stored["quantity"], stored["price"])
        return Change(_raw_fields(stored["request"]), new, stored["pending"])


@dataclass(slots=True, init=False)
class FixOrder:
    """Tracks an order and its replaces, as reported so far.

    The core's order may already be events ahead.
    """

    template: FixTemplate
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
        template: FixTemplate,
        token: bytes,
        symbol: bytes,
        side: bytes,
        quantity: int,
        price: int,
        order_id: int = 0,
        status: bytes = codes.NEW,
    ) -> None:
        self.template = template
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
        """Returns the OrdStatus to report. Pending Cancel outranks every other."""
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
        """Whether a request may name the order by this ClOrdID.

        A client may chain on to a replace that is still pending.
        """
        if token == self.token or (self.aliases is not None and token in self.aliases):
            return True
        change = self.change(token)
        return change is not None and change.replacement is not None

    def to_stored(self, write_template: WriteTemplate) -> Link:
        stored: Stored = {
            "token": text(self.token),
            "symbol": text(self.symbol),
            "side": text(self.side),
            "quantity": self.quantity,
            "price": self.price,
            "status": text(self.status),
            "echo": text(self.echo),
        }
        if self.executed or self.value:
            stored["executed"], stored["value"] = self.executed, self.value
        if self.changes:
            stored["changes"] = [change.to_stored(write_template) for change in self.changes]
        if self.aliases:
            stored["aliases"] = sorted(map(text, self.aliases))
        if self.cancel_pending:
            stored["cancel_pending"] = True
        return stored

    @staticmethod
    def from_stored(
        template: FixTemplate, stored: Stored, order_id: int, read_template: ReadTemplate
    ) -> "FixOrder":
        names = raw(stored["token"]), raw(stored["symbol"]), raw(stored["side"])
        order = FixOrder(template, *names, stored["quantity"], stored["price"], order_id)
        order.status, order.echo = raw(stored["status"]), raw(stored["echo"])
        order.executed, order.value = stored.get("executed", 0), stored.get("value", 0)
        order.changes = tuple(
            Change.from_stored(each, read_template) for each in stored.get("changes", ())
        )
        order.aliases = set(map(raw, stored.get("aliases", ()))) or None
        order.cancel_pending = stored.get("cancel_pending", False)
        return order


def _text_fields(fields: Fields) -> dict[str, str]:
    return {text(tag): text(value) for tag, value in fields.items()}


def _raw_fields(fields: dict[str, str]) -> Fields:
    return {raw(tag): raw(value) for tag, value in fields.items()}
