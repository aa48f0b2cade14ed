"""Why something happened to an order, in the classes that the protocols have codes for."""

from dataclasses import dataclass
from enum import StrEnum, auto


class RefusedError(ValueError):
    """An operator's command cannot be done. Any other error from the core is a bug."""


class RejectCause(StrEnum):
    SYMBOL = auto()
    SIDE = auto()
    SHARES = auto()  # it has no shares
    TOO_MANY_SHARES = auto()
    PRICE = auto()
    ORDER_TYPE = auto()  # not on this protocol, port or symbol, or not with this time in force
    TIME_IN_FORCE = auto()
    MINIMUM_QUANTITY = auto()
    RESERVE = auto()
    PEG = auto()
    NO_PEG_PRICE = auto()
    MIDPOINT_CROSSED = auto()
    MIDPOINT_PRICE = auto()  # a Midpoint Peg Post-Only Order at $1 or less
    ATTRIBUTE = auto()  # any other attribute that the order type does not take
    ROUTING = auto()  # the order may not route, or not with these terms
    DESTINATION = auto()  # no such routing option or venue
    CROSS = auto()  # not in that cross, or not at this time
    TOO_AGGRESSIVE = auto()  # a late limit order, beyond its cross's reference prices
    SELF_MATCH = auto()
    NO_CLOSING_REFERENCE = auto()  # a late Limit On Close Order
    CLOSED = auto()  # outside System Hours
    OUTSIDE_HOURS = auto()  # its type or peg is not available at this hour
    HALTED = auto()
    OTHER = auto()  # only an injected fault or a limit gives it
    # The risk checks of a port or a firm.
    ORDER_SIZE = auto()
    ORDER_VALUE = auto()
    FAT_FINGER = auto()
    RESTRICTED_STOCK = auto()
    SHORT_SALE_RESTRICTED = auto()
    PORT_MESSAGE_RATE = auto()
    SYMBOL_MESSAGE_RATE = auto()
    EXECUTED_EXPOSURE = auto()
    OPEN_EXPOSURE = auto()
    GROSS_EXPOSURE = auto()
    KILL_SWITCH = auto()


class CancelCause(StrEnum):
    USER = auto()
    IOC_REMAINDER = auto()
    IOC_UNFILLED = auto()  # it traded nothing; its accept was marked `dead`
    EXPIRED = auto()
    DISCONNECT = auto()
    SYSTEM = auto()
    SUPERVISORY = auto()
    REGULATORY = auto()
    SELF_MATCH = auto()
    COLLAR = auto()
    MINIMUM_QUANTITY = auto()
    MIDPOINT_CROSSED = auto()
    POST_ONLY_AWAY = auto()
    POST_ONLY_BOOK = auto()
    CROSS = auto()  # left over from the cross that it was for
    HALTED = auto()  # an on-open order in a symbol that was halted at the open
    OPENING_PROTECTION = auto()
    AFTER_CLOSE = auto()  # a day order that came after the Closing Cross


class BreakCause(StrEnum):
    ERRONEOUS = auto()
    CONSENT = auto()
    SUPERVISORY = auto()
    EXTERNAL = auto()


@dataclass(frozen=True, slots=True, eq=False)
class Reason:
    """A rule paragraph and what it did. Reasons are constants, compared by identity."""

    rule: str
    why: str


@dataclass(frozen=True, slots=True, eq=False)
class Tallied(Reason):
    """A reason for an entry's price that makes some rule leave it out of Nasdaq's quote.

    Each side of the book keeps a total of such shares, by price.
    """


@dataclass(frozen=True, slots=True, eq=False)
class RejectReason(Reason):
    cause: RejectCause


@dataclass(frozen=True, slots=True, eq=False)
class CancelReason(Reason):
    cause: CancelCause
