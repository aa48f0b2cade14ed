"""Builds a drop copy's Execution Reports.

They have one form, whichever protocol entered the order.
"""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass
from typing import Final

from exchange.codes import fix
from exchange.codes.common import LIQUIDITY_CODES
from exchange.core.events import AnyEvent, Broken, Executed, ExecutedAway, Replaced
from exchange.core.order import Order
from exchange.gateways.fix.orders.reports import FILL, break_details, byte_format, contra_broker
from exchange.gateways.fix.orders.values import write_average, write_price
from protocols.fix import codes
from protocols.fix.timestamps import format_timestamp

_SIDE_CODES: Final = {side: code for code, side in fix.SIDES.items()}
_TIDY_FROM: Final = 1024
_UNPRINTABLE: Final = re.compile(rb"[^ -~]")
_REPORT: Final = byte_format(
    b"50=INET|57=%b|37=%d|11=%b|109=%b|76=%b|150=%b|39=%b|55=%b|54=%b|38=%d|%b"
    b"151=%d|14=%d|6=%b|60=%b|"
)


@dataclass(slots=True)
class Totals:
    """Sums one order's fills, less those that were broken."""

    shares: int = 0
    value: int = 0
    quantity: int = 0
    filled: bool = False
    last_match: int = 0

    def add(self, fill: Executed) -> None:
        self.last_match = fill.match_number
        self.shares += fill.shares
        self.value += fill.shares * fill.price
        self.quantity, self.filled = self.shares + fill.leaves, not fill.leaves

    def take_back(self, fill: Executed, leaves: int) -> None:
        self.shares -= fill.shares
        self.value -= fill.shares * fill.price
        if leaves:
            self.quantity = self.shares + leaves


class Copier:
    def __init__(self) -> None:
        self.totals: dict[int, Totals] = {}  # kept past the day, since a break may come later
        self._tidy_at = _TIDY_FROM

    def tidy(self, live_ids: Container[int], first_breakable: int) -> None:
        """Now and then, drop the totals that no report can need again."""
        if len(self.totals) >= self._tidy_at:
            for order_id, totals in list(self.totals.items()):
                if totals.last_match < first_breakable and order_id not in live_ids:
                    del self.totals[order_id]
            self._tidy_at = len(self.totals) * 3 // 2 + _TIDY_FROM

    def copies(self, events: list[AnyEvent]) -> Iterator[tuple[str, bytes]]:
        """Returns the firm and the body of each report for one command's events."""
        for event, token in reversed(list(_latest_first(events))):
            totals = self.totals.setdefault(event.order.id, Totals())
            if isinstance(event, Broken):
                yield event.order.firm, _break(event, token, totals)
            else:
                yield event.order.firm, _fill(event, token, totals)


def _latest_first(events: list[AnyEvent]) -> Iterator[tuple[Executed | Broken, bytes]]:
    """Lists events from the latest, each with the token that its order had then.

    A replace that was waiting may follow a fill.
    """
    earlier: dict[int, bytes] = {}
    for event in reversed(events):
        if isinstance(event, Replaced):
            earlier[event.order.id] = event.previous_token
        elif isinstance(event, (Executed, Broken)) and event.order.account.port:  # a client's
            yield event, earlier.get(event.order.id, event.order.token)


def _fill(fill: Executed, token: bytes, totals: Totals) -> bytes:
    totals.add(fill)
    venue = contra_broker(fill) if isinstance(fill, ExecutedAway) else b""
    flag = LIQUIDITY_CODES[fill.liquidity]
    details = FILL % (fill.match_number, fill.shares, write_price(fill.price), flag, venue)
    kind = _exec_type(fill)
    return _report(fill.time, fill.order, token, totals, (kind, kind), details, fill.leaves)


def _break(event: Broken, token: bytes, totals: Totals) -> bytes:
    """Reports a broken trade.

    As on an order-entry port, the shares leave CumQty and a live order's OrderQty.
    """
    fill, leaves = event.fill, event.order.leaves
    totals.take_back(fill, leaves)
    status = codes.FILLED if totals.filled else codes.CANCELED
    if leaves:
        status = codes.PARTIALLY_FILLED if totals.shares else codes.NEW
    details, state = break_details(b"B%d" % fill.match_number, event), (_exec_type(fill), status)
    return _report(event.time, event.order, token, totals, state, details, leaves)


def _exec_type(fill: Executed) -> bytes:
    return codes.PARTIALLY_FILLED if fill.leaves else codes.FILLED


def _report(
    time: int,
    order: Order,
    token: bytes,
    totals: Totals,
    type_and_status: tuple[bytes, bytes],
    details: bytes,
    leaves: int,
) -> bytes:
    return _REPORT % (
        _text(order.account.name.encode()),
        order.id,
        _text(token),
        order.firm.encode(),
        order.terms.route.encode() or fix.NASDAQ_ONLY,
        *type_and_status,
        order.symbol.encode(),
        _SIDE_CODES[order.side],
        totals.quantity,
        details,
        leaves,
        totals.shares,
        write_average(totals.value, totals.shares) if totals.shares else b"0",
        format_timestamp(time),
    )


def _text(field: bytes) -> bytes:
    """Makes a token safe for a FIX field.

    A binary protocol's token is padded, and may be blank or hold any byte, even SOH.
    """
    return _UNPRINTABLE.sub(lambda found: b"\\x%02x" % found[0][0], field.rstrip(b" ")) or b" "
