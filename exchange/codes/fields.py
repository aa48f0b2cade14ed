"""Lists an order's terms once, for all the code that reads, writes or stores them by name.

The clients, scenarios, `openbell order`, the control API and the data folder all follow `FIELDS`.
`Terms` and `clients.Order` stay plain classes, and a test holds the table equal to both.
"""

from enum import Enum, StrEnum, auto
from typing import Final, NamedTuple

from exchange.core.terms import Cross, OrderType, Peg, SelfMatch, SelfMatchLevel, Sweep, TimeInForce


class Kind(Enum):
    """Says what sort of value a term holds, if it is not a choice among an enum's members."""

    SHARES = auto()
    SECONDS = auto()
    TIME = auto()  # exchange time, in nanoseconds
    PRICE = auto()
    OFFSET = auto()  # a difference in price, which may be negative
    SWITCH = auto()  # on, or left at its default
    YES_OR_NO = auto()  # on, off, or left to the port
    CODE = auto()  # a short text in capitals


class Field(NamedTuple):
    """Describes one of an order's terms."""

    name: str  # in `Terms`, in `Order` and in scenarios; with hyphens, the flag of `openbell order`
    kind: Kind | type[StrEnum]
    stored_key: str  # in the data folder; it never changes, even if the name does
    help: str
    word: str = ""  # a choice's bare word in a one-line scenario step; {} stands for the member
    in_order: bool = True  # False if only a gateway sets it, so that `Order` does not have it
    key_required: bool = False  # a folder that lacks the key is damaged
    omit_default: bool = False  # the default is not stored; set this on every new term


# In the order of `Terms`, which is also the order of the stored keys.
FIELDS: Final = (
    Field(
        "order_type",
        OrderType,
        "order_type",
        "the order type (default: the first)",
        word="{}",
        key_required=True,
    ),
    Field(
        "time_in_force",
        TimeInForce,
        "time_in_force",
        "how long the order lasts (default: day)",
        word="{}",
        key_required=True,
    ),
    Field("lifetime_s", Kind.SECONDS, "lifetime_s", "makes it a timed order"),
    Field("expire_time", Kind.TIME, "expire_time", "when a timed order ends", in_order=False),
    Field("attributable", Kind.SWITCH, "attributable", "show the firm's MPID"),
    Field("sweep", Sweep, "sweep", "makes it an intermarket sweep order", word="{}"),
    Field("minimum_quantity", Kind.SHARES, "minimum_quantity", "the fewest shares it may execute"),
    Field("peg", Peg, "peg", "the price that the order follows", word="{}_peg"),
    Field("peg_offset", Kind.OFFSET, "peg_offset", "added to the pegged price; may be negative"),
    Field("max_floor", Kind.SHARES, "max_floor", "shares displayed; the rest is Reserve Size"),
    Field("random_reserve", Kind.SHARES, "random_reserve", "how far the displayed size may vary"),
    Field("discretion_price", Kind.PRICE, "discretion_price", "where the discretion range ends"),
    Field("discretion_peg", Peg, "discretion_peg", "the price that the discretion follows"),
    Field("discretion_offset", Kind.OFFSET, "discretion_offset", "added to the pegged discretion"),
    Field(
        "trade_now",
        Kind.YES_OR_NO,
        "trade_now",
        "execute against an order that locks this one (default: as the port is set)",
    ),
    Field(
        "midpoint_trade_now",
        Kind.SWITCH,
        "midpoint_trade_now",
        "execute against a Midpoint Peg Post-Only order that locks this one",
    ),
    Field("self_match", SelfMatch, "self_match", "how a self-match is prevented", in_order=False),
    Field("route", Kind.CODE, "route", "a routing option, such as SCAN or MIDP"),
    Field("cross", Cross, "cross", "the cross to join; with ioc, that alone", word="{}_cross"),
    Field(
        "self_match_group",
        Kind.CODE,
        "self_match_group",
        "the group within which a self-match is prevented",
        in_order=False,
    ),
    Field("managed", Kind.SWITCH, "managed", "repriced even on a fixed port", in_order=False),
    Field(
        "self_match_level",
        SelfMatchLevel,
        "self_match_level",
        "which orders count as its own",
        in_order=False,
        omit_default=True,
    ),
    Field(
        "continuous_book",
        Kind.SWITCH,
        "continuous_book",
        "makes a Midpoint Extended Life order a M-ELO+CB",
        omit_default=True,
    ),
    Field("retail", Kind.SWITCH, "retail", "makes it a Designated Retail Order", omit_default=True),
)
ORDER_FIELDS: Final = tuple(field for field in FIELDS if field.in_order)
PRICE_TERMS: Final = tuple(
    field.name for field in FIELDS if field.kind in (Kind.PRICE, Kind.OFFSET)
)
