"""Builds a drop copy's Execution Reports.

They have one form, whichever protocol entered the order.
"""

import re
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from typing import Final, NamedTuple

from exchange.codes import fix
from exchange.codes.fix_reasons import CANCEL_CODES
from exchange.core.events import (
    Accepted,
    AnyEvent,
    Broken,
    Canceled,
    Executed,
    Replaced,
)
from exchange.core.order import Order
from exchange.feeds.drop_copy_entered import account_and_capacity
from exchange.gateways.fix.orders.reports import (
    PREVIOUS,
    REASON,
    break_details,
    byte_format,
    fill_details,
    no_fill_with_id,
)
from exchange.gateways.fix.orders.values import write_average, write_price
from exchange.settings import PortSettings
from protocols.fix import codes, tags
from protocols.fix.message import encode
from protocols.fix.timestamps import format_timestamp

_SIDE_CODES: Final = {side: code for code, side in fix.SIDES.items()}
_TIDY_FROM: Final = 1024
_UNPRINTABLE: Final = re.compile(rb"[^ -~]")
_REPORT: Final = byte_format(
    b"50=INET|57=%b|37=%d|11=%b|109=%b|76=%b|150=%b|39=%b|55=%b|54=%b|38=%d|%b%b"
    b"151=%d|14=%d|6=%b|60=%b|"
)
_ORDER_EVENT: Final = byte_format(b"|20=0|17=E")
_RESTATED: Final = byte_format(b"378=5|")


class _Copied(NamedTuple):
    """An event, with what its order was then."""

    event: Executed | Broken | Accepted | Canceled
    token: bytes
    entered: bytes  # Account, Price and capacity, as fields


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
    def __init__(self, ports: Iterable[PortSettings] = ()) -> None:
        self._ports = {port.name: port for port in ports}
        self._order_events = any(port.order_events for port in self._ports.values())
        self.totals: dict[int, Totals] = {}  # kept past the day, since a break may come later
        self._tidy_at = _TIDY_FROM

    def tidy(self, live_ids: Container[int], first_breakable: int) -> None:
        """Now and then, drop the totals that no report can need again."""
        if len(self.totals) >= self._tidy_at:
            for order_id, totals in list(self.totals.items()):
                if totals.last_match < first_breakable and order_id not in live_ids:
                    del self.totals[order_id]
            self._tidy_at = len(self.totals) * 3 // 2 + _TIDY_FROM

    def copies(self, events: list[AnyEvent], count: int = 0) -> Iterator[tuple[str, bytes]]:
        """Returns the firm and the body of each report for one command's events.

        `count` is the number of the day's earlier reports, which keeps ExecIDs unique.
        """
        for number, copied in enumerate(reversed(list(self._latest_first(events))), count + 1):
            event, order = copied.event, copied.event.order
            if isinstance(event, Broken):
                body = _break(event, copied, self.totals.setdefault(order.id, Totals()))
            elif isinstance(event, Executed):
                body = _fill(event, copied, self.totals.setdefault(order.id, Totals()))
            else:
                body = _order_event(event, copied, self.totals.get(order.id, Totals()), number)
            yield order.firm, body

    def _latest_first(self, events: list[AnyEvent]) -> Iterator[_Copied]:
        """Lists the clients' events from the latest, each with the token that its order had then.

        A replace that was waiting may follow a fill. The earlier price is then no longer known.
        """
        earlier: dict[int, bytes] = {}
        for event in reversed(events):
            if not isinstance(event, (Executed, Broken, Accepted, Canceled)):
                continue
            order = event.order
            if order.account.port and (self._order_events or isinstance(event, (Executed, Broken))):
                entered = b"" if order.id in earlier else self._entered(order)
                yield _Copied(event, earlier.get(order.id, order.token), entered)
            if isinstance(event, Replaced):
                earlier[order.id] = event.previous_token

    def _entered(self, order: Order) -> bytes:
        account, capacity = account_and_capacity(order, self._ports.get(order.account.port))
        price = write_price(order.limit) if order.limit else None
        return encode([(tags.ACCOUNT, account), (tags.PRICE, price), (tags.CAPACITY, capacity)])


def is_order_event(body: bytes) -> bool:
    """Whether a report is of an accept, a replace or a cancel."""
    return _ORDER_EVENT in body


def _order_event(event: Accepted | Canceled, copied: _Copied, fills: Totals, number: int) -> bytes:
    leaves = event.shares if isinstance(event, Accepted) else event.leaves
    kind, details, ended = codes.NEW, b"", 0
    status = codes.PARTIALLY_FILLED if fills.shares else codes.NEW
    if isinstance(event, Replaced):
        kind, details = codes.REPLACED, PREVIOUS % _text(event.previous_token)
        status = codes.FILLED if not leaves else status if fills.shares else codes.REPLACED
    elif isinstance(event, Canceled):
        details = REASON % CANCEL_CODES[event.cause]
        if leaves:
            kind, details = codes.RESTATED, _RESTATED + details
        else:
            kind, status, ended = codes.CANCELED, codes.CANCELED, event.shares
    totals = Totals(fills.shares, fills.value, fills.shares + leaves + ended)
    return _report(
        copied, totals, (kind, status), no_fill_with_id(b"E%d" % number, details), leaves
    )


def _fill(fill: Executed, copied: _Copied, totals: Totals) -> bytes:
    totals.add(fill)
    kind = _exec_type(fill)
    return _report(copied, totals, (kind, kind), fill_details(fill), fill.leaves)


def _break(event: Broken, copied: _Copied, totals: Totals) -> bytes:
    """Reports a broken trade.

    As on an order-entry port, the shares leave CumQty and a live order's OrderQty.
    """
    fill, leaves = event.fill, event.order.leaves
    totals.take_back(fill, leaves)
    status = codes.FILLED if totals.filled else codes.CANCELED
    if leaves:
        status = codes.PARTIALLY_FILLED if totals.shares else codes.NEW
    details, state = break_details(b"B%d" % fill.match_number, event), (_exec_type(fill), status)
    return _report(copied, totals, state, details, leaves)


def _exec_type(fill: Executed) -> bytes:
    return codes.PARTIALLY_FILLED if fill.leaves else codes.FILLED


def _report(
    copied: _Copied,
    totals: Totals,
    type_and_status: tuple[bytes, bytes],
    details: bytes,
    leaves: int,
) -> bytes:
    order = copied.event.order
    return _REPORT % (
        _text(order.account.name.encode()),
        order.id,
        _text(copied.token),
        order.firm.encode(),
        order.terms.route.encode() or fix.NASDAQ_ONLY,
        *type_and_status,
        order.symbol.encode(),
        _SIDE_CODES[order.side],
        totals.quantity,
        copied.entered,
        details,
        leaves,
        totals.shares,
        write_average(totals.value, totals.shares) if totals.shares else b"0",
        format_timestamp(copied.event.time),
    )


def _text(field: bytes) -> bytes:
    """Makes a token safe for a FIX field.

    A binary protocol's token is padded, and may be blank or hold any byte, even SOH.
    """
    return _UNPRINTABLE.sub(lambda found: b"\\x%02x" % found[0][0], field.rstrip(b" ")) or b" "
