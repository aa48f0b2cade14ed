"""What a participant asks for: Order Types (Rule 4702) and Order Attributes (Rule 4703)."""

from enum import StrEnum, auto
from typing import Final, NamedTuple

ROUND_LOT: Final = 100  # the default; a rule reads the symbol's own from `Book.round_lot`
ROUND_LOTS: Final = (ROUND_LOT, 40, 10, 1)
MAX_SHARES: Final = 999_999
SECOND_NS: Final = 1_000_000_000


class Side(StrEnum):
    BUY = auto()
    SELL = auto()
    SELL_SHORT = auto()
    SELL_SHORT_EXEMPT = auto()


class OrderType(StrEnum):
    PRICE_TO_COMPLY = auto()
    PRICE_TO_DISPLAY = auto()
    NON_DISPLAYED = auto()
    POST_ONLY = auto()
    MIDPOINT_PEG_POST_ONLY = auto()
    SUPPLEMENTAL = auto()
    MARKET_MAKER_PEG = auto()
    IMBALANCE_ONLY = auto()
    MIDPOINT_EXTENDED_LIFE = auto()
    EXTENDED_TRADING_CLOSE = auto()


class TimeInForce(StrEnum):
    IOC = auto()
    DAY = auto()  # until the end of Market Hours
    SYSTEM_HOURS = auto()
    TIMED = auto()  # for `lifetime_s`, or until `expire_time`
    GTC = auto()  # Market Hours each day
    GTC_SYSTEM_HOURS = auto()


GOOD_TILL_CANCELED: Final = (TimeInForce.GTC, TimeInForce.GTC_SYSTEM_HOURS)


class Peg(StrEnum):
    PRIMARY = auto()
    MARKET = auto()
    MIDPOINT = auto()


class Sweep(StrEnum):
    ISO = auto()
    TRADE_AT_ISO = auto()


class Cross(StrEnum):
    OPENING = auto()
    CLOSING = auto()
    HALT = auto()


class SelfMatch(StrEnum):
    """Anti-internalization, 4757(a)(4)."""

    DECREMENT = auto()
    CANCEL_OLDEST = auto()
    CANCEL_NEWEST = auto()
    USE_REMOVER = auto()  # only as the resting order, and then the incoming order's strategy


class SelfMatchLevel(StrEnum):
    """Which orders count as a participant's own, 4757(a)(4)."""

    FIRM = auto()  # one MPID
    ORGANIZATION = auto()  # MPIDs under Common Ownership
    AFFILIATE = auto()  # a member, and itself as a Sponsored Participant
    ANY = auto()  # whichever level the other order has


class Terms(NamedTuple):
    """All of an order but its symbol, side, size and limit. Equal terms are normalized once.

    A market order is a Market Peg with no limit. An on-open or on-close order is IOC with a
    `cross`. A zero or None means that the attribute is absent.
    """

    order_type: OrderType = OrderType.PRICE_TO_COMPLY
    time_in_force: TimeInForce = TimeInForce.SYSTEM_HOURS
    lifetime_s: int = 0  # counted from the entry, and anew from each replace
    expire_time: int = 0
    attributable: bool = False
    sweep: Sweep | None = None
    minimum_quantity: int = 0
    peg: Peg | None = None
    peg_offset: int = 0  # added to the pegged price on either side
    max_floor: int = 0  # shares displayed; the rest is Reserve Size
    random_reserve: int = 0
    discretion_price: int = 0  # the far end of the range; with a peg, the cap on that end
    discretion_peg: Peg | None = None
    discretion_offset: int = 0
    trade_now: bool | None = None  # None leaves it to the port
    midpoint_trade_now: bool | None = None
    self_match: SelfMatch | None = None
    route: str = ""  # a routing option or a directed order's code; empty for Nasdaq only
    cross: Cross | None = None
    self_match_group: str = ""  # empty leaves it to the port
    managed: bool = False  # even on a fixed port: OUCH 5.0's reserve, pegs and discretion
    self_match_level: SelfMatchLevel | None = None  # None leaves it to the port
    continuous_book: bool = False  # makes a Midpoint Extended Life Order a M-ELO+CB
    retail: bool = False  # a Designated Retail Order
