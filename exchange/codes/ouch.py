"""Holds the codes and rules that OUCH 4.2 and OUCH 5.0 share."""

from typing import Final

from exchange.core import events
from exchange.core.attributes import self_match
from exchange.core.book import Book
from exchange.core.lifecycle.pending import awaited_cross
from exchange.core.order import Order
from exchange.core.reasons import Reason
from exchange.core.terms import Peg, SelfMatch, SelfMatchLevel, Terms, TimeInForce
from protocols.soup import printable

# Each level has a letter for each of these. Its first decrements, and asks for no details.
_AIQ_MODES: Final = (
    *(SelfMatch.DECREMENT, SelfMatch.DECREMENT, SelfMatch.CANCEL_OLDEST),
    *(SelfMatch.CANCEL_NEWEST, SelfMatch.USE_REMOVER),
)
_AIQ_LETTERS: Final = {
    SelfMatchLevel.FIRM: "YDOWR",
    SelfMatchLevel.ORGANIZATION: "ydowr",
    SelfMatchLevel.AFFILIATE: "ZEPXS",
    SelfMatchLevel.ANY: "01245",
}
AIQ_STRATEGIES: Final = {
    letter: (mode, level)
    for level, letters in _AIQ_LETTERS.items()
    for letter, mode in zip(letters, _AIQ_MODES, strict=True)
}
AIQ_WITHOUT_DETAILS: Final = frozenset(letters[0] for letters in _AIQ_LETTERS.values())
_AIQ_CODES: Final = {meaning: letter.encode() for letter, meaning in AIQ_STRATEGIES.items()}
_APPLIED: Final[dict[Reason, SelfMatch]] = {why: mode for mode, why in self_match.REASONS.items()}


def aiq_strategy(event: events.SelfMatchCanceled) -> bytes:
    """Returns the letter of the strategy that was applied, at the canceled order's own level."""
    order = event.order
    level = order.terms.self_match_level or order.account.policy.self_match_level
    return _AIQ_CODES[_APPLIED[event.reason], level]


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
