"""Holds the codes and rules that OUCH 4.2 and OUCH 5.0 share."""

from typing import Final

from exchange.core import events
from exchange.core.attributes import self_match
from exchange.core.book import Book
from exchange.core.lifecycle.pending import awaited_cross
from exchange.core.order import Order
from exchange.core.reasons import Reason
from exchange.core.terms import Peg, SelfMatch, Terms, TimeInForce
from protocols.soup import printable

AIQ_STRATEGY_CODES: Final = {
    SelfMatch.DECREMENT: b"D",
    SelfMatch.CANCEL_OLDEST: b"O",
    SelfMatch.CANCEL_NEWEST: b"W",
}
AIQ_STRATEGIES: Final[dict[Reason, bytes]] = {
    reason: AIQ_STRATEGY_CODES[mode] for mode, reason in self_match.REASONS.items()
}


def at_market(terms: Terms) -> Terms:
    """Returns the terms of a market order for a cross.

    It cannot rest, so it is IOC whatever its Time in Force.
    """
    return terms._replace(peg=Peg.MARKET, time_in_force=TimeInForce.IOC, lifetime_s=0)


def has_outlived_cross(entered: Terms, order: Order, book: Book) -> bool:
    """Whether the order's cross is over.

    If so, its replacement is an order of the continuous market.
    """
    return entered.cross is not None and awaited_cross(order.terms, book) is None


def updated_display(event: events.Repriced) -> bytes:
    """Returns the Display of an Order Priority Update."""
    return b"Y" if event.displayed == event.ranked else b"Z" if event.displayed else b"N"


def unpadded(field: bytes) -> str:
    return printable(field.rstrip(b" "))
