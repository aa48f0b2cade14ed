"""Keeps recorded orders on the book as the recording has them, allowing for what bots do."""

from dataclasses import dataclass
from typing import Final

from exchange.core.book import Book
from exchange.core.commands import Replace
from exchange.core.order import Order
from exchange.core.prices import crosses, locks
from exchange.core.supervision import FillOrder
from exchange.core.terms import OrderType, Sweep, Terms, TimeInForce
from exchange.market.desk import FIRM, Desk
from exchange.market.replay.records import Record

# The recording has met the other markets' quotes already, so its orders must not slide again.
_ANONYMOUS: Final = Terms(sweep=Sweep.ISO)
_ATTRIBUTED: Final = Terms(OrderType.PRICE_TO_DISPLAY, attributable=True, sweep=Sweep.ISO)
_TAKING: Final = Terms(time_in_force=TimeInForce.IOC, sweep=Sweep.ISO)


@dataclass(slots=True)
class _Recorded:
    order: Order
    shares: int  # open in the recording; the order has fewer if a bot has taken some


class RecordedOrders:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._open = {(o.symbol, int(o.token)): _Recorded(o, o.leaves) for o in desk.adopt()}
        self.refused = 0

    def add(self, record: Record, book: Book) -> None:
        self.delete(record, book)
        self._clear_stale(book, record.sign, record.price)
        terms, token = _ATTRIBUTED if record.name else _ANONYMOUS, b"%d" % record.reference
        asked = record.sign, record.shares, record.price, terms, token, record.name or FIRM
        order = self._desk.enter(book, *asked)
        self.refused += not (order.leaves or order.executed)
        self._open[book.symbol, record.reference] = _Recorded(order, record.shares)

    def delete(self, record: Record, book: Book) -> None:
        if known := self._open.pop((book.symbol, record.reference), None):
            self._desk.cancel(known.order)

    def cancel(self, record: Record, book: Book) -> None:
        if known := self._open.get((book.symbol, record.reference)):
            known.shares = max(known.shares - record.shares, 0)
            self._desk.cancel(known.order, keep=known.shares)
            if not known.shares:
                del self._open[book.symbol, record.reference]

    def replace(self, record: Record, book: Book) -> None:
        if (known := self._open.pop((book.symbol, record.reference), None)) is None:
            return
        order, new = known.order, record.new_reference
        if not order.leaves:
            name = order.firm if order.terms.attributable else ""
            self.add(record._replace(reference=new, sign=order.sign, name=name), book)
            return
        self._clear_stale(book, order.sign, record.price)
        sequencer, shares = self._desk.sequencer, order.executed + record.shares
        asked = b"%d" % new, order.side, shares, record.price, order.terms
        sequencer.submit(Replace(sequencer.now, order.id, *asked, cancel_if_invalid=True))
        self._open[book.symbol, new] = _Recorded(order, record.shares)

    def execute(self, record: Record, book: Book) -> None:
        """Replay an execution.

        The taker fills bots that are ahead of the recorded order, then that order, and no other
        recorded one.
        """
        known = self._open.get((book.symbol, record.reference))
        order = known.order if known else None
        sign, price = (order.sign, order.limit) if order else (record.sign, record.price)
        if book.trading and sign:
            ahead, in_turn = self._ahead(book, order, sign, price, record.shares)
            left = record.shares
            if shares := min(left, ahead + (order.leaves if order and in_turn else 0)):
                left -= self._desk.enter(book, -sign, shares, price, _TAKING).executed
            if left and order and order.entries:
                sequencer, shares = self._desk.sequencer, min(left, order.leaves)
                sequencer.submit(FillOrder(sequencer.now, order.id, shares, order.account))
        self.cancel(record, book)

    def _ahead(
        self, book: Book, order: Order | None, sign: int, price: int, taken: int
    ) -> tuple[int, bool]:
        """Return the bots' shares at the front of the queue, and whether the order is next."""
        shares, rests = 0, bool(order and order.entries)
        for entry in book.sides[sign].entries():
            if self._desk.owns(entry.order):
                return shares, entry.order is order
            if not (rests or crosses(sign, entry.ranked, price)):
                break
            if entry.order.terms.minimum_quantity <= taken - shares:
                shares += entry.shares
        return shares, False

    def _clear_stale(self, book: Book, sign: int, price: int) -> None:
        """Cancel the recorded orders that a new order at this price would lock or cross.

        A file of only the best levels omits the cancels of orders outside them.
        """
        side = book.sides[-sign]
        if not (book.trading and side.reaches(price)):
            return
        for order in [e.order for e in side.entries() if locks(sign, price, e.ranked)]:
            if self._desk.owns(order):
                self._open.pop((book.symbol, int(order.token)), None)
                self._desk.cancel(order)
