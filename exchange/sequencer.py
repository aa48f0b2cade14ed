"""The one sequence: every command passes through here, and every event comes back out."""

import asyncio
from collections.abc import Callable, Mapping
from typing import Any

from exchange.clock import Clock
from exchange.core.commands import Command, Tick
from exchange.core.engine import Engine
from exchange.core.events import AnyEvent, Event
from exchange.core.market_events import MarketEvent
from exchange.core.policy import Account
from exchange.core.supervision import OPERATOR
from exchange.faults.injector import Injector
from exchange.faults.originals import Originals
from exchange.faults.warnings import Warnings

# By the exact class of an event. An event with no handler is not for the client.
Handlers = Mapping[type[Event], Callable[[Any], None]]
# Given a Connection, whether the bytes came from its client, and the bytes. When it ends there are
# none, and the flag says whether the client ended it.
Tap = Callable[[Any, bool, bytes], None]


class Sequencer:
    """Work goes in batches: `begin`, any number of `submit`, then `commit`, with no await between.

    Nothing is written to a client before `commit`.
    """

    def __init__(
        self, engine: Engine, clock: Clock, faults: Injector, originals: Originals
    ) -> None:
        self.clock = clock
        self.faults = faults
        self.originals = originals
        self.warnings = Warnings()
        self.taps: list[Tap] = []
        self.observers: list[Callable[[list[AnyEvent]], None]] = []  # each is given every batch
        self._flushes: list[Callable[[], None]] = []
        self._alarm: asyncio.TimerHandle | None = None
        self._alarm_due: int | None = None
        self.restart(engine)

    def restart(self, engine: Engine) -> None:
        """Start over with a new engine and no accounts, at the clock's time."""
        self.engine = engine
        self.now = self.clock.now()  # the time of the current batch
        self._handlers: dict[Account, Handlers] = {OPERATOR: {}}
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
        self._handlers[account] = handlers

    def watch(self, watcher: Callable[[MarketEvent], None]) -> None:
        """Have the market's own events, in sequence with those of orders, until a restart."""
        self._watchers.append(watcher)

    def follow(self, follower: Callable[[list[AnyEvent]], None]) -> None:
        """Have each command's events before any handler or watcher does, until a restart."""
        self._followers.append(follower)

    def begin(self) -> None:
        """Stamp the batch, and let all that has come due happen first."""
        now = max(self.now, self.clock.now())
        # One moment at a time, so that handlers see the orders as they would with a running clock.
        while (due := self.engine.next_due) is not None and due <= now:
            self.now = max(self.now, due)
            self.submit(Tick(self.now))
        self.now = now

    def submit(self, command: Command) -> list[AnyEvent]:
        """Apply a command and hand each event to its account. A handler must not submit."""
        if self.faults.rejects:
            command = self.faults.screen(command)
        events = self.engine.apply(command)
        for follower in self._followers:
            follower(events)
        handlers = self._handlers
        for event in events:
            if isinstance(event, MarketEvent):
                for watcher in self._watchers:
                    watcher(event)
            elif (handler := handlers[event.order.account].get(type(event))) is not None:
                handler(event)
        self._batch += events
        return events

    def on_commit(self, flush: Callable[[], None]) -> None:
        """Call `flush` once, at the end of this batch."""
        self._flushes.append(flush)

    def commit(self) -> None:
        if self._batch:
            batch, self._batch = self._batch, []
            for observe in self.observers:
                observe(batch)
        while self._flushes:
            flushes, self._flushes = self._flushes, []
            for flush in flushes:
                flush()
        if self.engine.next_due != self._alarm_due:
            self._set_alarm(self.engine.next_due)

    def _set_alarm(self, due: int | None) -> None:
        self.stop()
        self._alarm_due = due
        if due is not None and (delay_s := self.clock.real_seconds_until(due)) is not None:
            self._alarm = asyncio.get_running_loop().call_later(max(delay_s, 0.001), self._ring)

    def _ring(self) -> None:
        self.stop()
        self.begin()
        self.commit()
