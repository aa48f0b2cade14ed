"""QIX, in a layout that is this project's own: Nasdaq's is not public. docs/qix.md specifies it.

An order has the fields of RASH 1.1's Enter Order with Cross, without the optional ones. Cancels,
codes and most replies are RASH's.
"""

from typing import Final

from protocols import rash
from protocols.layout import TYPE, Field, Layout, Messages, digits, text

CANCEL_REASONS: Final = rash.CANCEL_REASONS
LIQUIDITY_FLAGS: Final = rash.LIQUIDITY_FLAGS
REJECT_REASONS: Final = rash.REJECT_REASONS

# After a quote's token, these make the tokens of the orders that it enters.
SUFFIXES: Final = {"bid": ".B", "offer": ".S"}

_RASH: Final = rash.VERSIONS["1.1"]
_QUOTE_TOKEN: Final = text("token", 12)
_BOOK: Final = (text("symbol", 8), text("firm", 4))


def _required(layout: Layout) -> list[Field]:
    return [field for field in layout.fields.values() if not field.optional]


def _side(name: str) -> tuple[Field, ...]:
    return (
        text(f"{name}_side"),
        digits(f"{name}_shares", 6),
        digits(f"{name}_price", 10, is_price=True),
    )


ENTER_ORDER: Final = Layout("Enter Order", "O", *_required(_RASH.enter_order_with_cross))
QUOTE: Final = Layout(
    "Quote",
    "Q",
    TYPE,
    _QUOTE_TOKEN,
    *_BOOK,
    digits("time_in_force", 5),
    *_side("bid"),
    digits("bid_max_floor", 6),
    *_side("offer"),
    digits("offer_max_floor", 6),
)

ACCEPTED: Final = Layout("Accepted", "A", *_required(_RASH.accepted_with_cross))
QUOTE_ACCEPTED: Final = Layout(
    "Quote Accepted",
    "K",
    digits("timestamp", 8),
    TYPE,
    _QUOTE_TOKEN,
    *_BOOK,
    text("bid_token", 14),
    *_side("bid"),
    text("offer_token", 14),
    *_side("offer"),
)

INBOUND: Final = Messages("QIX message", ENTER_ORDER, QUOTE, rash.CANCEL_ORDER)
OUTBOUND: Final = Messages(
    "QIX reply",
    rash.SYSTEM_EVENT,
    ACCEPTED,
    QUOTE_ACCEPTED,
    rash.CANCELED,
    rash.REJECTED,
    rash.EXECUTED,
    rash.BROKEN_TRADE,
)
