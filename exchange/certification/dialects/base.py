"""What the cases need to know of a protocol."""

from abc import ABC, abstractmethod
from contextlib import suppress
from typing import Final

from exchange.certification.meaning import Meaning, Terms
from exchange.certification.results import Message
from exchange.codes import common
from exchange.core.terms import OrderType, Peg
from exchange.decoding import Decoded
from protocols.prices import SCALE, format_price, parse_price

_OWN_PEG: Final = {
    OrderType.MIDPOINT_PEG_POST_ONLY: Peg.MIDPOINT,
    OrderType.MIDPOINT_EXTENDED_LIFE: Peg.MIDPOINT,
}


class Dialect(ABC):
    asks_for_resends: bool  # or else a login brings the missed messages

    @abstractmethod
    def read(self, decoded: Decoded, inbound: bool) -> Meaning: ...

    @abstractmethod
    def password(self, first_bytes: bytes) -> bytes:
        """Of a connection, so that it can be masked in the client's own output."""

    @abstractmethod
    def heartbeat_s(self, login: Message) -> int: ...

    @abstractmethod
    def silence_limit_s(self, heartbeat_s: int) -> int:
        """How long a client may take to notice a dead link."""

    @abstractmethod
    def check_login(self, login: Message) -> None:
        """Raises FailedError, as the next does."""

    @abstractmethod
    def check_resumed(self, login: Message, handled: int, written: int) -> None:
        """The client is known to have handled one report, and was sent those up to another."""


def count(text: str) -> int | str:
    """What is not a whole number stays text, to be shown as it was sent."""
    with suppress(ValueError):
        whole, fraction = divmod(parse_price(text or "0"), SCALE)
        return text if fraction else whole
    return text


def dollars(text: str) -> str:
    """In one spelling; empty for 0."""
    with suppress(ValueError):
        price = parse_price(text or "0")
        return format_price(price) if price else ""
    return text


def displayed(letter: str) -> Terms:
    if (terms := common.DISPLAYS.get(letter.encode())) is None:
        return {"order_type": f"Display {letter!a}"}
    return {"order_type": terms.order_type, "peg": terms.peg}


def tidy(terms: Terms) -> Terms:
    """Drop what is absent, and settle the things that can be said in two ways."""
    order_type, peg = terms.get("order_type"), terms.get("peg")
    if isinstance(order_type, OrderType) and _OWN_PEG.get(order_type) == peg:
        terms["peg"] = None
    if order_type is OrderType.PRICE_TO_COMPLY and peg is Peg.MIDPOINT:
        terms["order_type"] = OrderType.NON_DISPLAYED
    if terms.get("max_floor") == terms.get("shares"):
        terms["max_floor"] = 0
    if terms.get("route") == "INET":
        terms["route"] = ""
    return {name: value for name, value in terms.items() if value}
