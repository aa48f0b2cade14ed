"""Keeps recorded orders on the book as the recording has them, allowing for what bots do.

Each order has its recorded size, and has fewer shares on the book if a bot has taken some. The
recording is always compared with the recorded size, so shares that a bot took never come back.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import takewhile
from typing import Any, Final

from exchange.core.book import Book
from exchange.core.commands import Replace
from exchange.core.events import Executed, ExecutedInCross
from exchange.core.order import Order
from exchange.core.prices import crosses, locks
from exchange.core.recorded import PrintTrade
from exchange.core.supervision import FillOrder
from exchange.core.terms import MAX_SHARES, OrderType, Sweep, Terms, TimeInForce
from exchange.market.desk import FIRM, RECORDED, Desk
from exchange.market.replay.records import Depth, Kind, Record

# The recording has met the other markets' quotes already, so its orders must not slide again.
_ANONYMOUS: Final = Terms(sweep=Sweep.ISO)
_ATTRIBUTED: Final = Terms(OrderType.PRICE_TO_DISPLAY, attributable=True, sweep=Sweep.ISO)
_TAKING: Final = Terms(time_in_force=TimeInForce.IOC, sweep=Sweep.ISO)


class _Recorded:
    __slots__ = ("firm", "order", "price", "reference", "shares", "sign", "symbol")

    def __init__(
        self, symbol: str, reference: int, sign: int, price: int, shares: int, firm: str
    ) -> None:
        self.symbol = symbol
        self.reference = reference  # below 0 for shares known only from the size of their level
        self.sign = sign
        self.price = price
        self.shares = shares  # open in the recording
        self.firm = firm  # empty unless it is attributed
        self.order: Order | None = None

    @property
    def leaves(self) -> int:
        return self.order.leaves if self.order else 0


_Level = dict[_Recorded, None]  # in time order


class RecordedOrders:
    def __init__(self, desk: Desk, taken: Iterable[list[Any]]) -> None:
        self._desk = desk
        self._open: dict[tuple[str, int], _Recorded] = {}
        self._levels: defaultdict[tuple[str, int], dict[int, _Level]] = defaultdict(dict)
        self._traded: dict[_Recorded, None] = {}
        self.refused = 0
        orders = desk.adopt()
        for order in orders:
            firm = order.firm if order.terms.attributable else ""
            place = order.symbol, int(order.token), order.sign, order.limit
            self._list(_Recorded(*place, order.leaves, firm)).order = order
        for saved in (_Recorded(*row) for row in taken):
            known = self._open.get((saved.symbol, saved.reference)) or self._list(saved)
            known.shares, self._traded[known] = saved.shares, None
        for account in (RECORDED, *(order.account for order in orders)):
            handlers = dict.fromkeys((Executed, ExecutedInCross), self._on_executed)
            desk.sequencer.route_to_account(account, dict(handlers.items()))

    def taken(self) -> list[list[Any]]:
        """Return the orders that bots have taken shares of, which the book alone cannot tell."""
        self._traded = {it: None for it in self._traded if it.leaves < it.shares}
        return [
            [it.symbol, it.reference, it.sign, it.price, it.shares, it.firm] for it in self._traded
        ]

    def add(self, record: Record, book: Book) -> None:
        self.delete(record, book)
        shares, firm = record.shares, record.name
        known = _Recorded(book.symbol, record.reference, record.sign, record.price, shares, firm)
        self._enter(known, shares, book)

    def delete(self, record: Record, book: Book) -> None:
        if known := self._open.get((book.symbol, record.reference)):
            self._reduce(known, known.shares)

    def cancel(self, record: Record, book: Book) -> None:
        if known := self._open.get((book.symbol, record.reference)):
            self._reduce(known, record.shares)

    def replace(self, record: Record, book: Book) -> None:
        """Replay a replace. As on OUCH, the shares that a bot took count against the new size."""
        if (old := self._open.get((book.symbol, record.reference))) is None:
            return
        taken = old.shares - old.leaves if old in self._traded else 0
        order, shares = old.order, max(record.shares - taken, 0)
        place = book.symbol, record.new_reference, old.sign, record.price
        new = _Recorded(*place, record.shares, old.firm)
        if not (order and order.leaves and shares):
            self._reduce(old, old.shares)
            self._enter(new, shares, book)
        else:
            self._unlist(old)
            self._clear_stale(book, new.sign, new.price)
            new.order, sequencer = order, self._desk.sequencer
            self._list(new)
            asked = b"%d" % new.reference, order.side, order.executed + shares, new.price
            sequencer.submit(
                Replace(sequencer.now, order.id, *asked, order.terms, cancel_if_invalid=True)
            )
        if taken:
            self._traded[new] = None

    def execute(self, record: Record, book: Book) -> None:
        """Replay an execution. One of an order that was never added comes out of its level."""
        left = record.shares
        if known := self._open.get((book.symbol, record.reference)):
            found = [known]
        else:
            level = self._levels[book.symbol, record.sign].get(record.price, ())
            found = [each for each in level if each.reference < 0]
        for known in found:
            if shares := min(left, known.shares):
                left -= shares
                self._execute(known, shares, record.price or known.price, book)
        if left and record.price:
            self._print(left, record.price, book)

    def print_trade(self, record: Record, book: Book) -> None:
        self._print(record.shares, record.price, book)

    def is_crossed(self, book: Book) -> bool:
        bids, offers = self._levels[book.symbol, 1], self._levels[book.symbol, -1]
        return bool(bids and offers) and max(bids) >= min(offers)

    def reconcile(self, depth: Depth, book: Book) -> None:
        """Make the recorded orders add up to the recorded levels, and withdraw those behind."""
        missing = []
        for sign, sizes in (1, depth.bids), (-1, depth.offers):
            levels = self._levels[book.symbol, sign]
            last = next(reversed(sizes)) if len(sizes) >= depth.levels else 0
            for price in [price for price in levels if price not in sizes]:
                behind = bool(last) and crosses(sign, last, price)
                for known in list(levels[price]):
                    self._withdraw(known, keep_taken=behind)
            for price, size in sizes.items():
                level = levels.get(price, ())
                if (lack := size - sum([known.shares for known in level])) > 0:
                    missing.append((sign, price, lack))
                elif lack:
                    self._shrink(level, -lack)
        for sign, price, lack in missing:  # only now, so that none meets a stale order
            for at in range(0, lack, MAX_SHARES):
                shares, state = min(lack - at, MAX_SHARES), book.exchange_state
                known = _Recorded(book.symbol, -state.reference - 1, sign, price, shares, "")
                self._enter(known, shares, book)

    def _shrink(self, level: Iterable[_Recorded], excess: int) -> None:
        """Cancel the newest shares, so that no bot moves up the queue on a guess."""
        newest_first = list(level)[::-1]
        for known in sorted(newest_first, key=lambda known: known.reference > 0):
            if shares := min(excess, known.shares):
                excess -= shares
                self._reduce(known, shares)

    def _withdraw(self, known: _Recorded, keep_taken: bool) -> None:
        """Take an order off the book. Its level may return, and must then lack what bots took."""
        taken = known.shares - known.leaves if keep_taken and known in self._traded else 0
        if taken and known.order:
            self._desk.cancel(known.order)
        self._reduce(known, known.shares - taken)

    def _execute(self, known: _Recorded, shares: int, price: int, book: Book) -> None:
        """Fill the bots that are ahead of a recorded order, then that order, and no other."""
        order, sequencer = known.order, self._desk.sequencer
        if price != known.price:  # it ranked at a better price than it showed
            self._print(min(shares, known.leaves), price, book)
        elif book.trading:
            ahead, in_turn = self._ahead(book, known, shares)
            left = shares
            if size := min(left, ahead + (known.leaves if in_turn else 0)):
                left -= self._desk.enter(book, -known.sign, size, price, _TAKING).executed
            if left and order and order.entries:
                size = min(left, order.leaves)
                sequencer.submit(FillOrder(sequencer.now, order.id, size, order.account))
        self._reduce(known, shares)
        if known.leaves == known.shares:
            self._traded.pop(known, None)

    def _ahead(self, book: Book, known: _Recorded, taken: int) -> tuple[int, bool]:
        """Return the bots' shares at the front of the queue, and whether the order is next.

        Shares of unknown age count as older than every bot's order at their price.
        """
        shares, has_place = 0, known.leaves and known.reference >= 0
        for entry in book.sides[known.sign].entries():
            if self._desk.owns(entry.order):
                return shares, entry.order is known.order
            if not (has_place or crosses(known.sign, entry.ranked, known.price)):
                break
            if entry.order.terms.minimum_quantity <= taken - shares:
                shares += entry.shares
        return shares, False

    def _print(self, shares: int, price: int, book: Book) -> None:
        sequencer = self._desk.sequencer
        if shares and price:
            sequencer.submit(PrintTrade(sequencer.now, book.symbol, RECORDED, shares, price))

    def _enter(self, known: _Recorded, shares: int, book: Book) -> None:
        self._clear_stale(book, known.sign, known.price)
        self._list(known)
        if shares:
            terms, token = _ATTRIBUTED if known.firm else _ANONYMOUS, b"%d" % known.reference
            order = known.order = self._desk.enter(
                book, known.sign, shares, known.price, terms, token, known.firm or FIRM
            )
            self.refused += not (order.leaves or order.executed)

    def _reduce(self, known: _Recorded, shares: int) -> None:
        known.shares = max(known.shares - shares, 0)
        if known.order:
            self._desk.cancel(known.order, keep=known.shares)
        if not known.shares:
            self._unlist(known)

    def _list(self, known: _Recorded) -> _Recorded:
        if same := self._open.get((known.symbol, known.reference)):
            self._reduce(same, same.shares)
        self._open[known.symbol, known.reference] = known
        self._levels[known.symbol, known.sign].setdefault(known.price, {})[known] = None
        return known

    def _unlist(self, known: _Recorded) -> None:
        del self._open[known.symbol, known.reference]
        levels = self._levels[known.symbol, known.sign]
        del levels[known.price][known]
        if not levels[known.price]:
            del levels[known.price]
        self._traded.pop(known, None)

    def _on_executed(self, event: Executed) -> None:
        order = event.order
        if order.token and (known := self._open.get((order.symbol, int(order.token)))):
            self._traded[known] = None

    def _clear_stale(self, book: Book, sign: int, price: int) -> None:
        """Cancel the recorded orders that a new order at this price would lock or cross.

        A file of only the best levels omits the cancels of orders outside them.
        """
        side = book.sides[-sign]
        if not (book.trading and side.reaches(price)):
            return
        for entry in list(takewhile(lambda it: locks(sign, price, it.ranked), side.entries())):
            if self._desk.owns(entry.order):
                self.delete(Record(0, Kind.DELETE, reference=int(entry.order.token)), book)
