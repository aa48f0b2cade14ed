"""Applies every command to the core in one sequence, and hands out the resulting events.

Work goes in batches, with no await inside one:

1. `begin` stamps the batch with exchange time, and first runs whatever has come due: the core's
   timers and the background market.
2. `submit` applies one command to the core. Each event goes at once to its account's handler,
   which turns it into a message and queues that. A handler must not submit.
3. `commit` shows the whole batch to the `after_batch` hooks, has the storage save it, and only
   then writes to the clients, once for each.

So all commands have one order, exchange time never falls, and no client hears of anything that
a restart would lose. A bug in one handler or hook is recorded, and the others still run.
"""

import asyncio
import gc
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from time import monotonic
from typing import Any, Final, Protocol

from exchange.core.commands import Command, Tick
from exchange.core.engine import Engine
from exchange.core.events import AnyEvent, Event
from exchange.core.events.market import MarketEvent
from exchange.core.policy import Account
from exchange.core.reasons import RefusedError
from exchange.core.supervision import OPERATOR
from exchange.faults.injector import Injector
from exchange.limits import Limiter
from exchange.log import log
from exchange.monitoring.internal_errors import CoreError, InternalErrors
from exchange.settings import PortSettings
from exchange.timekeeping.clock import Clock

# By the exact class of an event. An event with no handler is not for the client.
Handlers = Mapping[type[Event], Callable[[Any], None]]

SLICE_S = 0.01  # of real time, for the background market in one batch
TIMERS_SLICE_S = 0.05  # and for the core's timers
_MOST_FAILED_TIMERS: Final = 100  # in one batch; then they may be setting one another for ever


class BackgroundMarket(Protocol):
    """Simulated or replayed trading, which submits its own commands as exchange time passes."""

    @property
    def next_due(self) -> int | None: ...

    def step(self) -> None: ...

    def expect_jump(self, to: int) -> None: ...


class Storage(Protocol):
    """Saves each batch. It must be told of the changes that no event shows."""

    def session_changed(self, session: object) -> None:
        """Mark a Soup stream, or the state of a FIX account, for saving."""

    def all_sessions_changed(self) -> None: ...

    def logged_in(self, port: PortSettings, login: str) -> None: ...

    def market_changed(self, symbol: str) -> None:
        """Mark a symbol's background market for saving, after the operator has changed it."""

    def save(self, batch: list[AnyEvent]) -> bool:
        """Save a batch. Returns False on failure, and then nothing more may leave the exchange."""


class Risk(Protocol):
    """The risk checks and the kill switch."""

    def screen(self, command: Command) -> Command:
        """Return the command, or its refusal if it fails a check."""

    def record(self, events: list[AnyEvent]) -> None: ...

    def cancels(self) -> Iterator[Command]:
        """Yield the cancels of any kill switch that has just tripped."""


class Sequencer:
    def __init__(
        self,
        engine: Engine,
        clock: Clock,
        limiter: Limiter,
        faults: Injector,
        internal_errors: InternalErrors,
    ) -> None:
        # The limiter and the faults may each turn an order into its reject.
        self.clock = clock
        self.warnings = limiter.warnings
        self._limiter = limiter
        self._faults = faults
        self._internal_errors = internal_errors
        self._after_batch: list[Callable[[list[AnyEvent]], None]] = []
        self.storage: Storage | None = None
        self._preparations: list[Callable[[], None]] = []
        self._flushes: list[Callable[[], None]] = []
        self._alarm: asyncio.TimerHandle | None = None
        self._alarm_due: int | None = None
        self._start(engine)

    def restart(self, engine: Engine) -> None:
        """Start over at a new engine's time, with no accounts and no background market.

        All that was spilled is released.
        """
        self._limiter.spill.clear()
        self._start(engine)
        # The old books are full of cycles. A process that has frozen its heap, as `serve` does,
        # seldom makes a full collection, and one costs it little.
        if gc.get_freeze_count():
            asyncio.get_running_loop().call_soon(gc.collect)

    def _start(self, engine: Engine) -> None:
        self.engine = engine
        self.now = engine.state.time  # the time of the current batch
        self.background_market: BackgroundMarket | None = None
        self.jump_end = self.now
        # Called after the `after_batch` hooks, even for a batch with no events. It must not submit.
        self.end_batch: Callable[[], None] | None = None
        self._behind = False  # the last batch left some of what was due
        self._handlers: dict[Account, dict[type[Event], Callable[[Any], None]]] = {OPERATOR: {}}
        self._on_market_event: list[Callable[[MarketEvent], None]] = []
        self._after_command: list[Callable[[list[AnyEvent]], None]] = []
        self._risk: Risk | None = None
        self._batch: list[AnyEvent] = []
        self.stop()

    def stop(self) -> None:
        """Cancel the alarm. The next `commit` sets it again, so call this on moving the clock."""
        if self._alarm is not None:
            self._alarm.cancel()
        self._alarm = self._alarm_due = None

    def route_to_account(self, account: Account, handlers: Handlers) -> None:
        """Send the events of this account's orders to these handlers, until a restart."""
        self._handlers[account] = dict(handlers)

    def on_market_event(self, hook: Callable[[MarketEvent], None]) -> None:
        """Call `hook` with each market event, in sequence with order events, until a restart."""
        self._on_market_event.append(hook)

    def after_command(self, hook: Callable[[list[AnyEvent]], None]) -> None:
        """Call `hook` with each command's events, ahead of all handlers, until a restart."""
        self._after_command.append(hook)

    def set_risk(self, risk: Risk | None) -> None:
        """Put every command through these risk checks, until a restart. None takes them away."""
        if self._risk is not None:
            self._after_command.remove(self._risk.record)
        if risk is not None:
            self._after_command.append(risk.record)
        self._risk = risk

    def after_batch(self, hook: Callable[[list[AnyEvent]], None]) -> None:
        """Call `hook` with each batch's events before they are stored. This outlasts a restart."""
        self._after_batch.append(hook)

    def begin(self) -> None:
        """Stamp the batch, and let all that has come due happen first.

        If that needs more than a slice, the batch has the time that it got to, and the rest
        follows in later batches. A running clock waits for the background market.
        """
        if self._behind and self._alarm is not None:
            return  # the alarm takes the next slice, or else every client would add one to a turn
        now, deadline = max(self.now, self.clock.now()), 0.0
        self._behind, failed, timers_deadline = False, 0, 0.0
        # One moment at a time, so that handlers see the orders as they would with a running clock.
        while (due := self._next_due()) is not None and due <= now:
            if due > self.now and timers_deadline and monotonic() > timers_deadline:
                self._fall_behind()
                return
            self.now = max(self.now, due)
            if self.background_market is None or self._engine_is_due():
                timers_deadline = timers_deadline or monotonic() + TIMERS_SLICE_S
                failed += self._tick(failed)
                continue
            deadline = deadline or monotonic() + SLICE_S
            self._step(self.background_market)
            if monotonic() > deadline:
                self._fall_behind()
                self.clock.set(max(self.now, self.jump_end))
                return
        self.now = now

    def _fall_behind(self) -> None:
        self._behind = True
        self.stop()

    def jump(self, to: int) -> None:
        """Move the clock forward. The caller must run batches for as long as `is_jumping`."""
        self.clock.set(to)
        self.jump_end = to
        if self.background_market is not None:
            self.background_market.expect_jump(to)

    @property
    def is_jumping(self) -> bool:
        due = self._next_due()
        return self.now < self.jump_end or (due is not None and due <= self.jump_end)

    def submit(self, command: Command) -> list[AnyEvent]:
        """Apply a command and hand each event to its account. A handler must not submit.

        Raises RefusedError for an operator's command that cannot be done, and CoreError for a bug.
        """
        if self._risk is not None:
            return self._submit_checked(self._risk, command)
        limiter = self._limiter
        if len(self.engine.orders) >= limiter.open_orders or limiter.spill.trouble:
            command = limiter.screen(command, self.engine.state)
        if self._faults.rejects:
            command = self._faults.screen(command)
        try:
            events = self.engine.apply(command)
        except RefusedError:
            raise
        except Exception as error:
            self._internal_errors.record(error, command)
            self._hand_out(self.engine.state.events, command)  # what did happen must be told
            raise CoreError from error
        self._hand_out(events, command)
        return events

    def _submit_checked(self, risk: Risk, command: Command) -> list[AnyEvent]:
        """Submit a command through the risk checks, then the cancels of a switch that it trips."""
        self._risk = None  # so that `submit` takes its usual path
        try:
            return self.submit(risk.screen(command))
        finally:
            try:
                for cancel in risk.cancels():
                    with suppress(CoreError):  # it is recorded, and the other orders must still go
                        self.submit(cancel)
            finally:
                self._risk = risk

    def _hand_out(self, events: list[AnyEvent], command: Command) -> None:
        """Pass events to the hooks and handlers. A bug in one does not stop the others."""
        for hook in self._after_command:
            try:
                hook(events)
            except Exception as error:
                self._internal_errors.record(error, command)
        handlers = self._handlers
        for event in events:
            try:
                if isinstance(event, MarketEvent):
                    for market_hook in self._on_market_event:
                        market_hook(event)
                elif (handler := handlers[event.order.account].get(type(event))) is not None:
                    handler(event)
            except Exception as error:
                self._internal_errors.record(error, command)
        self._batch += events

    def _tick(self, failed: int) -> int:
        """Run the timers that are due, and return 1 if one fails, else 0.

        A failed timer is still used up, and its error is not raised to the batch's client.
        """
        if failed >= _MOST_FAILED_TIMERS and self._engine_is_due():
            log.error("a timer is dropped", timer=repr(self.engine.state.pop_due()))
            return 0
        try:
            self.submit(Tick(self.now))
        except CoreError:
            return 1
        return 0

    def _step(self, background_market: BackgroundMarket) -> None:
        try:
            background_market.step()
        except Exception as error:
            self._internal_errors.record(error, "the background market")
            log.error("the background market has stopped, until a reset")
            self.background_market = None  # it would be due again at once

    def on_commit(self, flush: Callable[[], None]) -> None:
        """Call `flush` once, at the end of this batch."""
        self._flushes.append(flush)

    def before_storing(self, prepare: Callable[[], None]) -> None:
        """Call `prepare` once, before this batch is stored.

        Use it for work that changes stored state, such as numbering FIX messages.
        """
        self._preparations.append(prepare)

    def once_stored(self, send: Callable[[], None]) -> None:
        """Call `send` after this batch is stored, or at once if there is no storage.

        Use it for output that does not pass through a connection.
        """
        if self.storage is None:
            send()
        else:
            self._flushes.append(send)

    def commit(self) -> None:
        """End the batch: store it, write to the clients, and set the alarm for what is next due."""
        if not self._store():
            return
        while self._flushes:
            flushes, self._flushes = self._flushes, []
            for flush in flushes:
                if self._batch or self._preparations:  # a flush ended a connection with orders
                    if self.storage is not None:
                        # A stream that is waiting to publish does not report a second change.
                        self.storage.all_sessions_changed()
                    if not self._store():
                        return
                try:
                    flush()
                except Exception as error:
                    self._internal_errors.record(error, "a batch's output")
        due = self._next_due()
        needs_alarm = self._alarm is None if self._behind else due != self._alarm_due
        if needs_alarm:
            self._set_alarm(due)

    def _store(self) -> bool:
        batch = self._batch
        if batch:
            self._batch = []
            for hook in self._after_batch:
                try:
                    hook(batch)
                except Exception as error:
                    self._internal_errors.record(error, "an observer")
        end_batch = self.end_batch
        if end_batch is not None:
            try:
                end_batch()
            except Exception as error:
                self._internal_errors.record(error, "the end of a batch")
        while self._preparations:
            self._preparations.pop(0)()
        if self.storage is None or self.storage.save(batch):
            return True
        self._flushes.clear()
        self.stop()
        return False

    def _next_due(self) -> int | None:
        due = self.engine.next_due
        if self.background_market is None or (markets := self.background_market.next_due) is None:
            return due
        return markets if due is None or markets < due else due

    def _engine_is_due(self) -> bool:
        due = self.engine.next_due
        return due is not None and due <= self.now

    def _set_alarm(self, due: int | None) -> None:
        self.stop()
        self._alarm_due = due
        delay_s = 0.0 if self._behind else due and self.clock.real_seconds_until(due)
        if delay_s is not None:
            self._alarm = asyncio.get_running_loop().call_later(max(delay_s, 0.001), self._on_alarm)

    def _on_alarm(self) -> None:
        self.stop()
        self.begin()
        self.commit()
