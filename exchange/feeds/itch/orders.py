"""Turns order events into ITCH messages. This is on the order path.

It runs after the batch, when an order may have changed again. So it reads only what
never changes in an order: the symbol, the sign and the firm.
"""

from collections.abc import Iterable
from typing import Final

from exchange.core.events import (
    Event,
    Executed,
    ExecutedInCross,
    Modified,
    Posted,
    Replaced,
    Replenished,
    Repriced,
    Withdrawn,
)
from exchange.core.order import Order
from exchange.feeds.itch.listings import Listing, timestamp
from exchange.gateways.soup.stream import Stream
from protocols import itch

_ADD: Final = itch.ADD_ORDER.struct.pack
_ADD_ATTRIBUTED: Final = itch.ADD_ATTRIBUTED.struct.pack
_EXECUTED: Final = itch.ORDER_EXECUTED.struct.pack
_EXECUTED_AT: Final = itch.EXECUTED_WITH_PRICE.struct.pack
_CANCEL: Final = itch.ORDER_CANCEL.struct.pack
_DELETE: Final = itch.ORDER_DELETE.struct.pack
_REPLACE: Final = itch.ORDER_REPLACE.struct.pack
_TRADE: Final = itch.TRADE.struct.pack


def add_order(
    listing: Listing,
    stamp: bytes,
    order: Order,
    reference: int,
    shares: int,
    price: int,
    attributable: bool,
) -> bytes:
    locate, stock, side = listing.locate, listing.stock, b"B" if order.sign > 0 else b"S"
    if not attributable:
        return _ADD(b"A", locate, 0, stamp, reference, side, shares, stock, price)
    firm = order.firm.encode().ljust(4)
    return _ADD_ATTRIBUTED(b"F", locate, 0, stamp, reference, side, shares, stock, price, firm)


class OrderMessages:
    """Writes one session's order messages.

    Give it every event in turn, and call `finish` before any other message.
    """

    def __init__(self, listings: dict[str, Listing], stream: Stream) -> None:
        self._listings = listings
        self._stream = stream
        self._time = 0
        self._stamp = b""
        self._last_match = 0
        self._leaving: Withdrawn | None = None  # a delete, unless the order posts again at once
        self._attributed: set[int] = set()  # since a replace cannot change that

    def translate(self, event: Event) -> None:
        kind = type(event)
        if self._leaving is not None and self._continues_replace(self._leaving, event):
            return
        if kind is Posted or kind is Repriced or kind is Replenished:
            assert isinstance(event, Posted)
            if event.displayed:
                self._add(event)
        elif kind is Executed:
            assert isinstance(event, Executed)
            if event.match_number != self._last_match:  # the liquidity provider comes first
                self._last_match = event.match_number
                self._execute(event)
        elif kind is Withdrawn:
            assert isinstance(event, Withdrawn)
            self._withdraw(event)
        elif kind is ExecutedInCross:
            assert isinstance(event, ExecutedInCross)
            if event.displayed:  # the Cross Trade prints the volume
                self._execute_displayed(event, printable=False)

    def adopt(self, resting: Iterable[Order]) -> None:
        """Record which of the orders added before a restart are attributed."""
        for order in resting:
            if order.terms.attributable:
                self._attributed.update([it.reference for it in order.entries if it.displayed])

    def finish(self) -> None:
        """Send the Order Delete that was held back in case it began a replace."""
        if (event := self._leaving) is not None:
            self._leaving = None
            self._forget(event.reference)
            locate = self._listings[event.order.symbol].locate
            self._stream.append(_DELETE(b"D", locate, 0, self._at(event.time), event.reference))

    def _forget(self, reference: int) -> None:
        if self._attributed:
            self._attributed.discard(reference)

    def _at(self, time: int) -> bytes:
        if time != self._time:
            self._time, self._stamp = time, timestamp(time)
        return self._stamp

    def _continues_replace(self, leaving: Withdrawn, event: Event) -> bool:
        """Return whether the event continues a replace. If not, send the held Order Delete."""
        if event.order is leaving.order and event.time == leaving.time:
            if isinstance(event, (Replaced, Modified)):
                return True
            if isinstance(event, Posted) and event.displayed:
                attributed = leaving.reference in self._attributed
                if event.attributable == attributed:
                    self._replace(leaving.reference, event)
                    return True
        self.finish()
        return False

    def _add(self, event: Posted) -> None:
        order, reference, attributable = event.order, event.reference, event.attributable
        if attributable:
            self._attributed.add(reference)
        listing, stamp = self._listings[order.symbol], self._at(event.time)
        self._stream.append(
            add_order(listing, stamp, order, reference, event.shares, event.displayed, attributable)
        )

    def _replace(self, old: int, event: Posted) -> None:
        self._leaving, new = None, event.reference
        if event.attributable:
            self._attributed.discard(old)
            self._attributed.add(new)
        locate, stamp = self._listings[event.order.symbol].locate, self._at(event.time)
        self._stream.append(
            _REPLACE(b"U", locate, 0, stamp, old, new, event.shares, event.displayed)
        )

    def _withdraw(self, event: Withdrawn) -> None:
        if not event.leaves:
            self._leaving = event
            return
        locate, stamp = self._listings[event.order.symbol].locate, self._at(event.time)
        self._stream.append(_CANCEL(b"X", locate, 0, stamp, event.reference, event.shares))

    def _execute(self, event: Executed) -> None:
        if event.displayed:
            self._execute_displayed(event, printable=True)
            return
        # Nasdaq gives away neither the reference nor the side of a hidden order.
        listing, stamp = self._listings[event.order.symbol], self._at(event.time)
        shares, stock, price, match = event.shares, listing.stock, event.price, event.match_number
        self._stream.append(
            _TRADE(b"P", listing.locate, 0, stamp, 0, b"B", shares, stock, price, match)
        )

    def _execute_displayed(self, event: Executed, printable: bool) -> None:
        locate, stamp = self._listings[event.order.symbol].locate, self._at(event.time)
        reference, shares, match = event.reference, event.shares, event.match_number
        if not event.leaves:
            self._forget(reference)
        if printable and event.price == event.displayed:
            self._stream.append(_EXECUTED(b"E", locate, 0, stamp, reference, shares, match))
            return
        flag, price = b"Y" if printable else b"N", event.price
        self._stream.append(
            _EXECUTED_AT(b"C", locate, 0, stamp, reference, shares, match, flag, price)
        )
