"""Defines an order's ticket, the gateway's own record of it, and how a ticket is stored.

The core carries a ticket on each order and never reads it. A ticket is a GatewayOrder, or on
OUCH 4.2 just an OrderTemplate, or on RASH and QIX the bytes of the order's message.
"""

from collections.abc import Callable
from typing import Any, Protocol

from exchange.core.terms import Terms

Stored = dict[str, Any]  # values that JSON can hold; the keys are part of the data format
Link = bytes | Stored  # the stored form of what one order adds to its template

# The store passes these, as it owns the stored form of the terms.
WriteTemplate = Callable[[Any], Stored]
ReadTemplate = Callable[[Stored], Any]


class OrderTemplate(Protocol):
    """What like orders share: their terms, their firm, and the fields that replies echo."""

    @property
    def terms(self) -> Terms: ...

    @property
    def firm(self) -> str: ...

    def to_stored(self) -> Stored:
        """Returns all but the terms and firm. Its "form" is a key of `stored_forms.TEMPLATES`."""

    @classmethod
    def from_stored(cls, stored: Stored, terms: Terms, firm: str) -> "OrderTemplate":
        """Rebuilds it with no checks, since it passed those of its own port and release."""

    def ticket_from_stored(self, link: Any, order_id: int, read_template: ReadTemplate) -> object:
        """Rebuilds the ticket of one order that has this template, from its Link."""


class GatewayOrder(Protocol):
    """Holds a gateway's state for one order, beside the template that it shares."""

    @property
    def template(self) -> OrderTemplate: ...

    def to_stored(self, write_template: WriteTemplate) -> Link:
        """Returns what the order adds to its template."""


def text(data: bytes) -> str:
    return data.decode("latin-1")


def raw(data: str) -> bytes:
    return data.encode("latin-1")
