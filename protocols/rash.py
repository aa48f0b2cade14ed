"""RASHport 1.1 (revision of 13 March 2026) and 1.0 (revision of 11 March 2020).

The versions differ in the size of the symbol and in the optional last bytes. Nothing on the wire
names the version.
"""

from typing import Final

from protocols import codes
from protocols.layout import TYPE, Field, Layout, Messages, digits, optional, text

# Any other Time in Force is a lifetime in seconds.
IMMEDIATE_OR_CANCEL: Final = 0
GOOD_TILL_CANCELED: Final = 99_960  # in Market Hours
GOOD_TILL_CANCELED_SYSTEM_HOURS: Final = 99_964
MARKET_HOURS: Final = 99_998
SYSTEM_HOURS: Final = 99_999
# Believed to be special too: other forms of GTC, on open, on close, re-routing, extended close.
UNCONFIRMED_TIMES_IN_FORCE: Final = frozenset(
    {99_961, 99_962, 99_963, 99_965, 99_966, 99_967, 99_991, 99_992, 99_994, 99_996}
)

NASDAQ_ONLY: Final = "INET"  # the route of an order that does not route

CANCEL_REASONS: Final = {
    **codes.CANCEL_REASONS,
    "A": "administrative",
    "J": "midpoint order in a crossed market, or refused by an away venue",
    "q": "not enough shares",
}
REJECT_REASONS: Final = {
    **codes.REJECT_REASONS,
    "A": "attribute not allowed",
    "B": "no price to peg to",
    "E": "invalid peg",
    "F": "conflicting instructions or invalid cross type",
    "G": "the destination is down",
    "I": "invalid side",
    "J": "could not be processed",
    "K": "invalid minimum quantity",
    "N": "invalid routing instructions",
    "P": "pegs not allowed",
    "Q": "invalid quantity",
    "R": "may not route",
    "U": "may be a duplicate",
    "V": "invalid order type",
    "W": "unknown destination",
    "Y": "nothing to route to",
    # The two versions give these letters to different checks.
    **dict.fromkeys("abcdefghijklmnprstvwxy{", "refused by a risk check"),
    **{
        code: f"{meaning} (1.0), or refused by a risk check (1.1)"
        for code, meaning in codes.LATE_LIMIT_ON_CLOSE_REJECTS.items()
    },
}
LIQUIDITY_FLAGS: Final = {
    **codes.LIQUIDITY_FLAGS,
    "X": "routed",
    "D": "routed, DOT",
    "B": "routed, BX",
    "P": "routed, PSX",
    "v": "routed by MIDP to an exchange",
    "w": "routed by MIDP off exchange",
    "F": "NYSE, at the open",
    "G": "NYSE, at the close",
    "S": "NYSE, odd lot",
    "U": "NYSE, added",
    "Y": "NYSE, routed on",
    "E": "NYSE, other",
    "T": "NYSE Arca auction",
    "o": "Contra Midpoint Only",
}


def _price(name: str) -> Field:
    return digits(name, 10, is_price=True)


def _peg(prefix: str) -> tuple[Field, ...]:
    return (
        text(f"{prefix}peg_type"),
        text(f"{prefix}peg_difference_sign"),
        _price(f"{prefix}peg_difference"),
    )


_TIMESTAMP: Final = digits("timestamp", 8)  # milliseconds since midnight
_TOKEN: Final = text("token", 14)
_SHARES: Final = digits("shares", 6)
_MATCH_NUMBER: Final = digits("match_number", 9)
_CUSTOMER_TYPE: Final = optional(text("customer_type"))
_TRADE_NOW: Final = optional(text("trade_now"))

_HEAD: Final = (_TIMESTAMP, TYPE, _TOKEN)
_HANDLING: Final = (
    digits("min_qty", 6),
    digits("max_floor", 6),
    *_peg(""),
    _price("discretion_price"),
    *_peg("discretion_"),
    text("capacity"),
    digits("random_reserve", 6),
    text("route", 4),
    text("customer_id", 32),
)
_CROSS: Final = (text("iso"), text("cross_type"))
_EXECUTED: Final = (
    *_HEAD,
    _SHARES,
    _price("price"),
    text("liquidity", meanings=LIQUIDITY_FLAGS),
    _MATCH_NUMBER,
)

CANCEL_ORDER: Final = Layout("Cancel Order", "X", TYPE, _TOKEN, _SHARES)

SYSTEM_EVENT: Final = Layout(
    "System Event", "S", _TIMESTAMP, TYPE, text("event_code", meanings=codes.SYSTEM_EVENTS)
)
CANCELED: Final = Layout("Canceled", "C", *_HEAD, _SHARES, text("reason", meanings=CANCEL_REASONS))
REJECTED: Final = Layout("Rejected", "J", *_HEAD, text("reason", meanings=REJECT_REASONS))
EXECUTED: Final = Layout("Executed", "E", *_EXECUTED)
BROKEN_TRADE: Final = Layout(
    "Broken Trade", "B", *_HEAD, _MATCH_NUMBER, text("reason", meanings=codes.BROKEN_TRADE_REASONS)
)
EXECUTED_WITH_REFERENCE_PRICE: Final = Layout(
    "Executed with Reference Price",
    "G",
    *_EXECUTED,
    _price("reference_price"),
    text("reference_price_type"),
)
TRADE_CORRECTION: Final = Layout(
    "Trade Correction", "F", *_EXECUTED, text("reason", meanings=codes.CORRECTION_REASONS)
)


class Version:
    """The message layouts of one RASH version. The tails are the optional last fields."""

    def __init__(
        self,
        name: str,
        symbol_size: int,
        enter_tail: tuple[Field, ...],
        accepted_tail: tuple[Field, ...],
    ) -> None:
        order = (
            text("side"),
            _SHARES,
            text("symbol", symbol_size),
            _price("price"),
            digits("time_in_force", 5),
            text("firm", 4),
            text("display"),
        )
        enter = (TYPE, _TOKEN, *order, *_HANDLING)
        accepted = (*_HEAD, *order, digits("order_reference_number", 9), *_HANDLING)
        self.name = name
        self.enter_order = Layout("Enter Order", "O", *enter, *enter_tail)
        self.enter_order_with_cross = Layout(
            "Enter Order with Cross", "Q", *enter, *_CROSS, _CUSTOMER_TYPE, _TRADE_NOW
        )
        self.accepted = Layout("Accepted", "A", *accepted, *accepted_tail)
        self.accepted_with_cross = Layout(
            "Accepted with Cross", "R", *accepted, *_CROSS, *accepted_tail
        )
        self.inbound = Messages(
            f"RASH {name} message", self.enter_order, self.enter_order_with_cross, CANCEL_ORDER
        )
        self.outbound = Messages(
            f"RASH {name} reply",
            SYSTEM_EVENT,
            self.accepted,
            self.accepted_with_cross,
            CANCELED,
            REJECTED,
            EXECUTED,
            BROKEN_TRADE,
            EXECUTED_WITH_REFERENCE_PRICE,
            TRADE_CORRECTION,
        )


VERSIONS: Final = {
    "1.1": Version("1.1", 8, enter_tail=(_CUSTOMER_TYPE, _TRADE_NOW), accepted_tail=()),
    "1.0": Version("1.0", 6, enter_tail=(_CUSTOMER_TYPE,), accepted_tail=(_CUSTOMER_TYPE,)),
}
