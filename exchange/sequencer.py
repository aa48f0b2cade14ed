"""The one sequence: every command passes through here, and every event comes back out."""

import asyncio
from collections.abc import Callable, Mapping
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
from exchange.monitoring.client_warnings import Warnings
from exchange.monitoring.internal_errors import CoreError, Failures
from exchange.monitoring.resend_check import Originals
from exchange.timekeeping.clock import Clock

# By the exact class of an event. An event with no handler is not for the client.
Handlers = Mapping[type[Event], Callable[[Any], None]]
# Given a Connection, whether the bytes came from its client, and the bytes. When it ends there are
# none, and the flag says whether the client ended it.
Tap = Callable[[Any, bool, bytes], None]

SLICE_S = 0.01  # of real time, for the actor in one batch
_MOST_FAILED_TIMERS: Final = 100  # in one batch; then they may be setting one another for ever


class Actor(Protocol):
    """It submits commands of its own as exchange time passes."""

    @property
    def next_due(self) -> int | None: ...

    def step(self) -> None: ...

    def expect_jump(self, to: int) -> None: ...


class Keeper(Protocol):
    """It stores each batch."""

    def note(self, changed: object) -> None: ...

    def save(self, batch: list[AnyEvent]) -> bool:
        """False if it could not, and then nothing more may leave the exchange."""


class Sequencer:
    """Work goes in batches: `begin`, any number of `submit`, then `commit`, with no await between.

    Nothing is written to a client before `commit`, which first has the keeper store the batch.
    """

    def __init__(
        self, engine: Engine, clock: Clock, faults: Injector, originals: Originals
    ) -> None:
        self.clock = clock
        self.faults = faults
        self.originals = originals
        self.history = originals.history
        self.warnings = Warnings()
        stored = faults.settings.data.folder is not None
        self.limiter = Limiter(faults.settings.limits, self.warnings, stored)
        self.failures = Failures(faults.settings.seed)
        self.taps: list[Tap] = []
        self.observers: list[Callable[[list[AnyEvent]], None]] = []  # each is given every batch
        self.keeper: Keeper | None = None
        self._preparations: list[Callable[[], None]] = []
        self._flushes: list[Callable[[], None]] = []
        self._alarm: asyncio.TimerHandle | None = None
        self._alarm_due: int | None = None
        self.restart(engine)

    def restart(self, engine: Engine) -> None:
        """Start over with a new engine and no accounts or actor, at the engine's time."""
        self.engine = engine
        self.history.start(engine.orders, self.limiter.spill)
        self.limiter.forget_accounts()
        self.failures.clear()
        self.now = engine.ledger.time  # the time of the current batch
        self.actor: Actor | None = None
        self.jump_end = self.now
        self._behind = False  # the last batch left some of what was due
        self._handlers: dict[Account, dict[type[Event], Callable[[Any], None]]] = {OPERATOR: {}}
        self._watchers: list[Callable[[MarketEvent], None]] = []
        self._followers: list[Callable[[list[AnyEvent]], None]] = []
        self._batch: list[AnyEvent] = []
        self.stop()

    def stop(self) -> None:
        """Cancel the alarm. The next `commit` sets it again, so call this on moving the clock."""
        if self._alarm is not None:
            self._alarm.cancel()
        self._alarm = self._alarm_due = None

    def subscribe(self, account: Account, handlers: Handlers) -> None:
        self._handlers[account] = dict(handlers)

    def watch(self, watcher: Callable[[MarketEvent], None]) -> None:
        """Have the market's own events, in sequence with those of orders, until a restart."""
        self._watchers.append(watcher)

    def follow(self, follower: Callable[[list[AnyEvent]], None]) -> None:
        """Have each command's events before any handler or watcher does, until a restart."""
        self._followers.append(follower)

    def begin(self) -> None:
        """Stamp the batch, and let all that has come due happen first.

        If the actor needs more than a slice, the batch has the time that it got to. The rest of
        a jump follows in later batches, and a running clock waits.
        """
        now, deadline = max(self.now, self.clock.now()), 0.0
        self._behind, failed = False, 0
        # One moment at a time, so that handlers see the orders as they would with a running clock.
        while (due := self._next_due()) is not None and due <= now:
            self.now = max(self.now, due)
            if self.actor is None or self._engine_is_due():
                failed += self._tick(failed)
                continue
            deadline = deadline or monotonic() + SLICE_S
            self._step(self.actor)
            if monotonic() > deadline:
                self._behind = True
                self.clock.set(max(self.now, self.jump_end))
                return
        self.now = now

    def jump(self, to: int) -> None:
        """Batches must follow for as long as `is_jumping`."""
        self.clock.set(to)
        self.jump_end = to
        if self.actor is not None:
            self.actor.expect_jump(to)

    @property
    def is_jumping(self) -> bool:
        due = self._next_due()
        return self.now < self.jump_end or (due is not None and due <= self.jump_end)

    def submit(self, command: Command) -> list[AnyEvent]:
        """Apply a command and hand each event to its account. A handler must not submit.

        Raises RefusedError for an operator's command that cannot be done, and CoreError for a bug.
        """
        limiter = self.limiter
        if len(self.engine.orders) >= limiter.open_orders or limiter.spill.trouble:
            command = limiter.screen(command, self.engine.ledger)
        if self.faults.rejects:
            command = self.faults.screen(command)
        try:
            events = self.engine.apply(command)
        except RefusedError:
            raise
        except Exception as error:
            self.failures.note(error, command)
            self._hand_out(self.engine.ledger.events, command)  # what did happen must be told
            raise CoreError from error
        self._hand_out(events, command)
        return events

    def _hand_out(self, events: list[AnyEvent], command: Command) -> None:
        """A bug in telling one client must not keep the others from being told."""
        for follower in self._followers:
            try:
                follower(events)
            except Exception as error:
                self.failures.note(error, command)
        handlers = self._handlers
        for event in events:
            try:
                if isinstance(event, MarketEvent):
                    for watcher in self._watchers:
                        watcher(event)
                elif (handler := handlers[event.order.account].get(type(event))) is not None:
                    handler(event)
            except Exception as error:
                self.failures.note(error, command)
        self._batch += events

    def _tick(self, failed: int) -> int:
        """1 if a timer fails. It is spent all the same, and is no fault of the batch's client."""
        if failed >= _MOST_FAILED_TIMERS and self._engine_is_due():
            log.error("a timer is dropped", timer=repr(self.engine.ledger.pop_due()))
            return 0
        try:
            self.submit(Tick(self.now))
        except CoreError:
            return 1
        return 0

    def _step(self, actor: Actor) -> None:
        try:
            actor.step()
        except Exception as error:
            self.failures.note(error, "the background market")
            log.error("the background market has stopped, until a reset")
            self.actor = None  # it would be due again at once

    def on_commit(self, flush: Callable[[], None]) -> None:
        """Call `flush` once, at the end of this batch."""
        self._flushes.append(flush)

    def before_storing(self, prepare: Callable[[], None]) -> None:
        """As `on_commit`, for what changes state that is stored, as numbering FIX messages does."""
        self._preparations.append(prepare)

    def once_stored(self, send: Callable[[], None]) -> None:
        """For output that does not pass through a connection. With no keeper it goes at once."""
        if self.keeper is None:
            send()
        else:
            self._flushes.append(send)

    def note(self, changed: object) -> None:
        """Tell the keeper of a change that no event shows. None stands for any."""
        if self.keeper is not None:
            self.keeper.note(changed)

    def commit(self) -> None:
        if not self._store():
            return
        while self._flushes:
            flushes, self._flushes = self._flushes, []
            for flush in flushes:
                if self._batch or self._preparations:  # a flush ended a connection with orders
                    self.note(None)  # a stream that has yet to publish does not speak up twice
                    if not self._store():
                        return
                flush()
        if (due := self._next_due()) != self._alarm_due or self._behind:
            self._set_alarm(due)

    def _store(self) -> bool:
        batch = self._batch
        if batch:
            self._batch = []
            for observe in self.observers:
                try:
                    observe(batch)
                except Exception as error:
                    self.failures.note(error, "an observer")
        while self._preparations:
            self._preparations.pop(0)()
        if self.keeper is None or self.keeper.save(batch):
            return True
        self._flushes.clear()
        self.stop()
        return False

    def _next_due(self) -> int | None:
        due = self.engine.next_due
        if self.actor is None or (actors := self.actor.next_due) is None:
            return due
        return actors if due is None or actors < due else due

    def _engine_is_due(self) -> bool:
        due = self.engine.next_due
        return due is not None and due <= self.now

    def _set_alarm(self, due: int | None) -> None:
        self.stop()
        self._alarm_due = due
        delay_s = 0.0 if self._behind else due and self.clock.real_seconds_until(due)
        if delay_s is not None:
            self._alarm = asyncio.get_running_loop().call_later(max(delay_s, 0.001), self._ring)

    def _ring(self) -> None:
        self.stop()
        self.begin()
        self.commit()
