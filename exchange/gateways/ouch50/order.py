"""Holds what the gateway keeps of an order, for its replies and for its replacement."""

from bisect import bisect_left
from struct import Struct
from typing import Final

from exchange.codes.common import OrderRejectError
from exchange.codes.ouch import unpadded
from exchange.codes.ouch50 import read_terms
from exchange.core.order import Order
from exchange.core.terms import ROUND_LOT, OrderType, Terms
from exchange.gateways.services import Services
from exchange.gateways.tickets import Link, ReadTemplate, Stored, WriteTemplate, raw, text
from exchange.settings import PortSettings
from protocols import ouch50
from protocols.layout import LayoutError, Values
from protocols.ouch50_codes import Reject
from protocols.ouch50_options import Appended

# UserRefNum, the one that it replaced, the price as entered and ClOrdID. The channel follows.
_NUMBERS: Final = Struct(">IIQ14s")
_NO_CHANNEL: Final = b"\0"
_CHANNEL_HEAD: Final = bytes((0, 3, 2, ouch50.USER_REF_IDX))
_CODES: Final = ("side", "time_in_force", "display", "capacity", "intermarket_sweep", "cross_type")


class Ouch50Template:
    """Holds all of an order but its numbers, symbol, size and price. Like orders share one."""

    __slots__ = (
        "appendage",
        "capacity",
        "cross_type",
        "display",
        "firm",
        "retail",
        "sized",
        "sweep",
        "terms",
        "time_in_force",
        "values",
    )

    def __init__(self, values: Values, terms: Terms, appendage: bytes) -> None:
        self.values = values
        self.terms = terms
        self.firm: str = values["firm"]
        self.time_in_force: bytes = values["time_in_force"].encode()
        hidden = self.terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY
        self.display: bytes = b"N" if hidden else values["display"].encode()
        self.capacity: bytes = values["capacity"].encode()
        self.sweep: bytes = values["intermarket_sweep"].encode()
        self.cross_type: bytes = values["cross_type"].encode()
        self.retail: bool = values.get("customer_type") == "R"
        self.sized = bool(self.terms.max_floor)
        self.appendage = appendage

    def as_applied(self, terms: Terms, reply: Appended) -> bytes:
        """Returns the appendage of a `sized` order, whose sizes a rule may have rounded."""
        applied: Values = {"max_floor": terms.max_floor, "random_reserves": terms.random_reserve}
        given = self.values
        return reply.appendage({name: applied.get(name, given[name]) for name in given})

    def to_stored(self) -> Stored:
        return {"form": "ouch50", "values": self.values, "appendage": text(self.appendage)}

    @classmethod
    def from_stored(cls, stored: Stored, terms: Terms, firm: str) -> "Ouch50Template":
        return cls(stored["values"], terms, raw(stored["appendage"]))

    def ticket_from_stored(
        self, link: bytes | Stored, order_id: int, read_template: ReadTemplate
    ) -> object:
        return Ouch50Order.from_stored(self, link)


class Ouch50Order:
    """Holds one order's numbers: one link of a replace chain.

    `channel` is the appendage that names a UserRefIdx, and is empty for channel 0. `key` finds the
    order among the account's tokens.
    """

    __slots__ = ("channel", "cl_ord_id", "former", "key", "number", "original", "price", "template")

    def __init__(
        self, number: int, channel: bytes, cl_ord_id: bytes, template: Ouch50Template, price: int
    ) -> None:
        self.number = number
        self.channel = channel
        self.key = key_of(number, channel)
        self.cl_ord_id = cl_ord_id
        self.template = template
        self.price = price  # as entered, since there are several market prices
        self.original = 0  # the UserRefNum that it replaced
        # For each earlier link that may have traded: its last match number, UserRefNum and ClOrdID.
        self.former: list[tuple[int, int, bytes]] | None = None

    def token(self) -> bytes:
        """Returns the order's name in the history. Unlike its UserRefNum, it may be reused."""
        return self.cl_ord_id if self.cl_ord_id.strip(b" ") else b"%d" % self.number

    def record_replace(self, order: Order, last_match_number: int, first_breakable: int) -> None:
        """Records the numbers of the order that this replaces, in case one of its trades is later
        broken.
        """
        old: Ouch50Order = order.ticket
        self.original = old.number
        if order.executed:
            self.former = old.former or []
            del self.former[: bisect_left(self.former, (first_breakable,))]
            self.former.append((last_match_number, old.number, old.cl_ord_id))

    def at_match(self, match_number: int) -> tuple[int, bytes]:
        """Returns the UserRefNum and ClOrdID under which an execution was reported."""
        for last, number, cl_ord_id in self.former or []:
            if match_number <= last:
                return number, cl_ord_id
        return self.number, self.cl_ord_id

    def to_stored(self, write_template: WriteTemplate) -> Link:
        numbers = _NUMBERS.pack(self.number, self.original, self.price, self.cl_ord_id)
        if not self.former:
            return numbers + self.channel
        former = [(match, number, text(name)) for match, number, name in self.former]
        return {"numbers": text(numbers + self.channel), "former": former}

    @classmethod
    def from_stored(cls, template: Ouch50Template, link: bytes | Stored) -> "Ouch50Order":
        numbers = raw(link["numbers"]) if isinstance(link, dict) else link
        number, original, price, cl_ord_id = _NUMBERS.unpack_from(numbers)
        order = cls(number, numbers[_NUMBERS.size :], cl_ord_id, template, price)
        order.original = original
        if isinstance(link, dict):
            order.former = [(match, number, raw(name)) for match, number, name in link["former"]]
        return order


def read_template(
    values: Values, port: PortSettings, reply: Appended, services: Services, symbol: str
) -> Ouch50Template:
    """Checks an order's values and makes its template, or raises OrderRejectError."""
    book = services.sequencer.engine.books.get(symbol)
    round_lot = book.round_lot if book else ROUND_LOT
    terms = read_terms(values, bool(port.self_match), services.edition, round_lot)
    return Ouch50Template(values, terms, reply.appendage(values))


def key_of(number: int, channel: bytes) -> bytes:
    return number.to_bytes(4, "big") + channel


def split_key(key: bytes) -> tuple[int, bytes]:
    return int.from_bytes(key[:4], "big"), key[4:]


def read_channel(layout: Appended, message: bytes) -> bytes:
    """Returns the UserRefIdx appendage, even among malformed options, so that their reject goes to
    the right channel.
    """
    for tag, value in layout.elements(message):
        if tag == ouch50.USER_REF_IDX and len(value) == 1:
            return b"" if value == _NO_CHANNEL else _CHANNEL_HEAD + value
    return b""


def read_values(layout: Appended, message: bytes) -> Values:
    """Returns the options and the one-letter fields, whose values are not yet checked."""
    try:
        options = layout.options(message)
    except LayoutError as error:
        raise OrderRejectError(Reject.OTHER, str(error)) from None
    letters = [name for name in _CODES if name in layout.fields and name not in layout.tags]
    return {name: unpadded(layout.raw(message, name)) for name in letters} | options
