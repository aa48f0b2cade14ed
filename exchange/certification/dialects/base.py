"""Defines what the cases need to know of a protocol."""

from abc import ABC, abstractmethod
from contextlib import suppress
from typing import Final

from exchange.certification.meaning import Meaning, Terms
from exchange.certification.results import Message
from exchange.core import terms as core
from exchange.core.terms import OrderType, Peg
from exchange.decoding import Decoded
from protocols.prices import SCALE, format_price, parse_price

_OWN_PEG: Final = {
    OrderType.MIDPOINT_PEG_POST_ONLY: Peg.MIDPOINT,
    OrderType.MIDPOINT_EXTENDED_LIFE: Peg.MIDPOINT,
}

_PRICES: Final = ("peg_offset", "discretion_price", "discretion_offset")
_ALWAYS_ATTRIBUTABLE: Final = (OrderType.PRICE_TO_DISPLAY, OrderType.MARKET_MAKER_PEG)


class Dialect(ABC):
    asks_for_resends: bool  # or else a login brings the missed messages

    @abstractmethod
    def read(self, decoded: Decoded, inbound: bool, version: str) -> Meaning:
        """Says what a message means. `version` is the port's."""

    @abstractmethod
    def password(self, first_bytes: bytes) -> bytes:
        """Returns a connection's password, so that it can be masked in the client's own output."""

    @abstractmethod
    def heartbeat_s(self, login: Message) -> int: ...

    @abstractmethod
    def silence_limit_s(self, heartbeat_s: int) -> int:
        """Returns how long a client may take to notice a dead link."""

    @abstractmethod
    def check_login(self, login: Message) -> None:
        """Raises FailedError if a login breaks the protocol's rules."""

    @abstractmethod
    def check_resumed(self, login: Message, handled: int, written: int) -> None:
        """Raises FailedError unless a login resumes where it should.

        The client is known to have handled report `handled`, and was sent those up to `written`.
        """


def count(text: str) -> int | str:
    """Reads a whole number. What is not a whole number stays text, to be shown as it was sent."""
    with suppress(ValueError):
        whole, fraction = divmod(parse_price(text or "0"), SCALE)
        return text if fraction else whole
    return text


def dollars(text: str) -> str:
    """Spells a price one way, and 0 as empty text."""
    with suppress(ValueError):
        price = parse_price(text or "0")
        return format_price(price) if price else ""
    return text


def named(terms: core.Terms) -> Terms:
    """Lists every field of the core's terms, as an instruction would spell it."""
    fields: Terms = terms._asdict()
    del fields["managed"]  # it follows from the other terms; no client asks for it
    return fields | {
        name: format_price(price) for name in _PRICES if (price := getattr(terms, name))
    }


def tidy(terms: Terms) -> Terms:
    """Drops the terms that are absent, or that the order's other terms already imply."""
    order_type, peg = terms.get("order_type"), terms.get("peg")
    if isinstance(order_type, OrderType) and _OWN_PEG.get(order_type) == peg:
        terms["peg"] = None
    if order_type in _ALWAYS_ATTRIBUTABLE:
        terms["attributable"] = False
    if order_type is OrderType.PRICE_TO_COMPLY and peg is Peg.MIDPOINT:
        terms["order_type"] = OrderType.NON_DISPLAYED
    if terms.get("max_floor") == terms.get("shares"):
        terms["max_floor"] = 0
    return {name: value for name, value in terms.items() if value}
