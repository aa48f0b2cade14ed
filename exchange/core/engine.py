"""The core's only entry point, which applies a command and returns its events."""

import sys
from collections.abc import Callable, Iterable
from typing import Any, Final

from exchange.core import commands, operations, supervision
from exchange.core.attributes import pegging, trade_now
from exchange.core.book import Book
from exchange.core.commands import Cancel, Enter
from exchange.core.events import Accepted, AnyEvent, Rejected, TradeNowReceived
from exchange.core.events.market import SymbolListed
from exchange.core.lifecycle import amendments, pending, processing, settling, validation
from exchange.core.order import Order
from exchange.core.reasons import CancelCause, CancelReason, Reason, RefusedError
from exchange.core.regulation import circuit_breakers, halts, ipo, price_bands
from exchange.core.regulation.tick_pilot import regime_for
from exchange.core.rulebook import Rulebook, Security
from exchange.core.state import ExchangeState
from exchange.core.trading_day import ending, expiry
from exchange.core.trading_day.schedule import Calendar
from exchange.core.trading_day.transitions import Day

ACCEPTED: Final = Reason("4702(a)", "It passed the checks on entry.")
DISCONNECTED: Final = CancelReason(
    "4756(a)(3)",
    "Its connection ended, and the port is set to cancel on disconnect.",
    CancelCause.DISCONNECT,
)

_ALARMS: Final[dict[commands.AlarmKind, Callable[[Book], None]]] = {
    commands.AlarmKind.PRICE_BANDS: price_bands.look,
    commands.AlarmKind.LIMIT_STATE: halts.end_limit_state,
    commands.AlarmKind.HALT: halts.look,
    commands.AlarmKind.IPO: ipo.look,
    commands.AlarmKind.HOLDING_PERIOD: settling.settle,
    commands.AlarmKind.HELD_PEG: pegging.cancel_overdue,
}
# These come each second, and change no order unless they also change the trading state.
_LOOKS: Final = (commands.AlarmKind.HALT, commands.AlarmKind.IPO)


class Engine:
    """Runs the books of all symbols.

    The same rulebook, securities, seed and commands always give the same events.

    With no calendar it is always Market Hours, and always the same day.
    """

    def __init__(
        self,
        rulebook: Rulebook,
        securities: Iterable[Security],
        seed: int,
        calendar: Calendar | None = None,
        start: int = 0,
    ) -> None:
        state = self.state = ExchangeState(seed, start)
        self.orders = state.orders
        self._rulebook = rulebook
        self.books: dict[str, Book] = {}
        for each in securities:
            self._add_book(each)
        self._day = Day(state, self.books, calendar, rulebook.edition)
        self._day.begin()
        # Each handler gives the book that it may have changed.
        self._handlers: dict[type[commands.Command], Callable[[Any], Book | None]] = {
            commands.Replace: self._replace,
            commands.Modify: self._modify,
            commands.TradeNow: self._trade_now,
            commands.CancelDue: self._cancel_due,
            commands.Settle: self._settle,
            commands.Expire: self._expire,
            commands.ChildAnswered: self._child_answered,
            commands.Alarm: self._on_alarm,
            commands.TripCircuitBreaker: self._trip_circuit_breaker,
            commands.ListSymbol: self._list_symbol,
            commands.Tick: lambda _: None,
            commands.TickToStep: lambda _: None,
            supervision.FillOrder: lambda it: supervision.fill(it, state, self.books),
            supervision.CancelOrder: lambda it: supervision.cancel(it, state, self.books),
            supervision.RejectOrder: lambda it: supervision.reject(it, state),
            **dict.fromkeys(operations.ACTIONS, self._operate),
        }

    @property
    def next_due(self) -> int | None:
        """Give the time of the next timer, or None if none is set."""
        return self.state.next_due

    def ending_now(self, least: int) -> list[tuple[int, CancelReason]]:
        """Give the orders that the next timers will cancel, if there are at least so many.

        Nothing trades before they do, so `CancelDue` may cancel them ahead, a few at a time.
        """
        return ending.ending_now(self.state, self.books, self._rulebook.night, least)

    def apply(self, command: commands.Command) -> list[AnyEvent]:
        """Run the timers that are due, each at its own time, then the command; give all events.

        A RefusedError loses the timers' events, so send a Tick before a command that may be
        refused.
        """
        state = self.state
        events = state.events = []
        if state.next_due is not None and state.next_due <= command.time:
            self._run_timers(command)
        self._run(command)
        return events

    def _run_timers(self, command: commands.Command) -> None:
        if type(command) is commands.CancelDue:
            return  # a timer could fill one of the rest
        state, stops = self.state, type(command) is commands.TickToStep
        if stops and self._day.cross_ahead_of_close():
            return
        while state.next_due is not None and state.next_due <= command.time:
            timer = state.pop_due()
            try:
                self._run(timer)
            except Exception as error:
                error.add_note(f"in the timer {timer!r}")
                raise
            if stops and ending.next_step(state):
                return

    def _run(self, command: commands.Command) -> None:
        self.state.time = command.time
        # The two most frequent commands skip the table look-up.
        if type(command) is Enter:
            book: Book | None = self._enter(command)
        elif type(command) is Cancel:
            book = self._cancel(command)
        else:
            if self.state.unsaved is not None:
                self.state.unsaved.commands.append(command)
            book = self._handlers[type(command)](command)
        if book is not None:
            if book.indications:
                book.indications.clear()
            if book.is_unsettled():
                settling.settle(book)
        if self.state.workload.changes:
            self.state.workload.finish()

    def _enter(self, command: Enter) -> Book | None:
        state = self.state
        reference = state.reference = state.reference + 1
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
            reject_reason = validation.UNKNOWN_SYMBOL
        elif found := validation.admit_terms(order, book) or validation.admit_to_market(
            order, book
        ):
            reject_reason = found
        else:
            state.add(order)
            accepted = Accepted(
                state.time, order, ACCEPTED, reference, order.leaves, order.price, False, False
            )
            processing.arrive(accepted, book)
            return book
        order.leaves = order.unbooked = 0
        state.events.append(Rejected(state.time, order, reject_reason))
        return None

    def _cancel(self, command: Cancel) -> Book | None:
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
        self.state.events.append(TradeNowReceived(command.time, order, trade_now.INSTRUCTED))
        trade_now.on_instruction(order, book := self.books[order.symbol])
        return book

    def _expire(self, command: commands.Expire) -> None:
        """End every order whose time runs out now, or one's going could get another filled."""
        if self.state.is_moot(command):
            return
        orders = [self.orders[command.order_id], *ending.timed_out(self.state, command.time)]
        for order in dict.fromkeys(orders):  # a replace may have set a second timer
            self.books[order.symbol].cancel(order, order.leaves, expiry.EXPIRED)
        symbols = dict.fromkeys(order.symbol for order in orders)
        self._settle(commands.Settle(command.time, list(symbols)))

    def _child_answered(self, command: commands.ChildAnswered) -> Book:
        order = self.orders[command.order_id]
        amendments.child_answered(order, command, book := self.books[order.symbol])
        return book

    def _cancel_due(self, command: commands.CancelDue) -> None:
        order = self.orders[command.order_id]
        book = self.books[order.symbol]
        if command.reason is None or pending.is_frozen(order, book):
            amendments.cancel(order, Cancel(command.time, order.id), book)
        else:
            book.cancel(order, order.leaves, command.reason)

    def _settle(self, command: commands.Settle) -> None:
        for symbol in command.symbols:
            self.books[symbol].indications.clear()
            settling.settle(self.books[symbol])

    def _add_book(self, security: Security) -> Book:
        book = Book(security, self._rulebook, regime_for(security.tick_pilot_group), self.state)
        # Interned, as gateways' symbols are, so that a look-up need not compare their text.
        self.books[sys.intern(security.symbol)] = book
        return book

    def _list_symbol(self, command: commands.ListSymbol) -> None:
        self.state.events.append(SymbolListed(command.time, command.security))
        self._day.admit(self._add_book(command.security))

    def _operate(self, command: commands.Operation) -> Book:
        book = self.books[command.symbol]
        if refusal := operations.refusal(command, book):
            raise RefusedError(refusal)
        operations.ACTIONS[type(command)](command, book)
        return book

    def _trip_circuit_breaker(self, command: commands.TripCircuitBreaker) -> None:
        if refusal := circuit_breakers.refusal(command.level, self.state):
            raise RefusedError(refusal)
        circuit_breakers.trip(command.level, self.state, self.books.values())
        for book in self.books.values():
            if book.halted and book.extended_life:  # a halt stops their holding periods
                settling.settle(book)

    def _on_alarm(self, alarm: commands.Alarm) -> Book | None:
        if alarm.kind is commands.AlarmKind.DAY:
            self._day.step()
            return None
        _ALARMS[alarm.kind](book := self.books[alarm.symbol])
        if alarm.kind not in _LOOKS:
            return book
        if book.is_unsettled():
            settling.settle(book)
        return None
