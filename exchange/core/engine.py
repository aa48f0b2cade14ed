"""The core's one door: a command in, events out."""

from collections.abc import Callable, Iterable
from typing import Any, Final

from exchange.core import admission, amendments, commands, processing, repricing
from exchange.core.attributes import trade_now
from exchange.core.book import Book
from exchange.core.causes import CancelCause, CancelReason, Reason
from exchange.core.events import Accepted, Event, Rejected, TradeNowReceived
from exchange.core.ledger import Ledger
from exchange.core.order import Order
from exchange.core.regulation.tick_pilot import regime_for
from exchange.core.rulebook import Rulebook, Security

ACCEPTED: Final = Reason("4702(a)", "It passed the checks on entry.")
EXPIRED: Final = CancelReason("4703(a)", "Its time in force ran out.", CancelCause.EXPIRED)
DISCONNECTED: Final = CancelReason(
    "4756(a)(3)",
    "Its connection ended, and the port is set to cancel on disconnect.",
    CancelCause.DISCONNECT,
)


class Engine:
    """The same rulebook, securities, seed and commands always give the same events."""

    def __init__(self, rulebook: Rulebook, securities: Iterable[Security], seed: int) -> None:
        self._ledger = Ledger(seed)
        self.orders = self._ledger.orders
        self.books = {
            each.symbol: Book(each, rulebook, regime_for(each.tick_pilot_group), self._ledger)
            for each in securities
        }
        # Each gives the book that it may have changed.
        self._handlers: dict[type[commands.Command], Callable[[Any], Book | None]] = {
            commands.Enter: self._enter,
            commands.Cancel: self._cancel,
            commands.Replace: self._replace,
            commands.Modify: self._modify,
            commands.TradeNow: self._trade_now,
            commands.CancelOnDisconnect: self._cancel_on_disconnect,
            commands.SetAwayQuote: self._set_away_quote,
            commands.Expire: self._expire,
            commands.ChildAnswered: self._child_answered,
            commands.Tick: lambda _: None,
        }

    @property
    def next_due(self) -> int | None:
        """When something next happens by the clock alone."""
        return self._ledger.next_due

    def apply(self, command: commands.Command) -> list[Event]:
        """Whatever has come due by the command's time happens first, each at its own time."""
        ledger = self._ledger
        events = ledger.events = []
        if type(command) is commands.SetAwayQuote:
            self._check_quote(command)
        while ledger.next_due is not None and ledger.next_due <= command.time:
            self._run(ledger.pop_due())
        self._run(command)
        return events

    def _run(self, command: commands.Command) -> None:
        self._ledger.time = command.time
        book = self._handlers[type(command)](command)
        if book is not None and book.is_unsettled():
            repricing.settle(book)

    def _enter(self, command: commands.Enter) -> Book | None:
        ledger = self._ledger
        reference = ledger.reference = ledger.reference + 1
        order = Order(
            reference,
            command.account,
            command.token,
            command.symbol,
            command.side,
            command.shares,
            command.limit,
            command.terms,
            command.firm,
            command.ticket,
        )
        book = self.books.get(order.symbol)
        if book is None:
            refusal = admission.UNKNOWN_SYMBOL
        elif found := admission.check(order, book) or admission.set_price(order, book):
            refusal = found
        else:
            self.orders[reference] = order
            accepted = Accepted(
                ledger.time, order, ACCEPTED, reference, order.leaves, order.price, False, False
            )
            processing.arrive(accepted, book)
            return book
        order.leaves = order.loose = 0
        ledger.events.append(Rejected(ledger.time, order, refusal))
        return None

    def _cancel(self, command: commands.Cancel) -> Book | None:
        if (order := self.orders.get(command.order_id)) is None:
            return None
        amendments.cancel(order, command, book := self.books[order.symbol])
        return book

    def _replace(self, command: commands.Replace) -> Book | None:
        if (order := self.orders.get(command.order_id)) is None:
            return None
        amendments.replace(order, command, book := self.books[order.symbol])
        return book

    def _modify(self, command: commands.Modify) -> Book | None:
        if (order := self.orders.get(command.order_id)) is None:
            return None
        amendments.modify(order, command, book := self.books[order.symbol])
        return book

    def _trade_now(self, command: commands.TradeNow) -> Book | None:
        if (order := self.orders.get(command.order_id)) is None:
            return None
        self._ledger.events.append(TradeNowReceived(command.time, order, trade_now.INSTRUCTED))
        trade_now.on_instruction(order, book := self.books[order.symbol])
        return book

    def _expire(self, command: commands.Expire) -> Book | None:
        if self._ledger.is_moot(command):
            return None
        order = self.orders[command.order_id]
        (book := self.books[order.symbol]).cancel(order, order.leaves, EXPIRED)
        return book

    def _child_answered(self, command: commands.ChildAnswered) -> Book:
        order = self.orders[command.order_id]
        amendments.child_answered(order, command, book := self.books[order.symbol])
        return book

    def _cancel_on_disconnect(self, command: commands.CancelOnDisconnect) -> None:
        orders = [order for order in self.orders.values() if order.account is command.account]
        for order in orders:
            self.books[order.symbol].cancel(order, order.leaves, DISCONNECTED)
        for symbol in dict.fromkeys(order.symbol for order in orders):
            repricing.settle(self.books[symbol])

    def _check_quote(self, command: commands.SetAwayQuote) -> None:
        """Before anything happens, so that a refusal loses no event."""
        quote = command.quote
        for name, price in ("bid", quote.bid), ("ask", quote.ask):
            if price and (refusal := admission.check_price(price, self.books[command.symbol])):
                raise ValueError(f"The {name} is not a valid price. {refusal.why}")

    def _set_away_quote(self, command: commands.SetAwayQuote) -> Book:
        book = self.books[command.symbol]
        before = dict(book.away.protected)
        book.away.update(command.venue, command.quote, command.time)
        repricing.note_away_quote(book, before)
        return book
