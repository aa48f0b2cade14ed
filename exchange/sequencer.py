"""Applies every command to the core in one sequence, and hands out the resulting events.

Work goes in batches:

1. `begin` stamps the batch with exchange time, and first runs whatever has come due: the core's
   timers and the background market.
2. `submit` applies one command to the core. Each event goes at once to its account's handler,
   which turns it into a message and queues that. A handler must not submit.
3. `commit`, of `Batches`, has the batch stored, and only then writes to the clients, once for each.

So all commands have one order, exchange time never falls, and no client hears of anything that
a restart would lose.

A disconnect, purge, mass cancel, kill switch or expiry of many orders takes a batch for each slice
of them. While `due_cancels` is set, exchange time stands and every other command waits, so
the result is that of one batch; but heartbeats go out and `/health` answers.
"""

import asyncio
import gc
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from time import monotonic
from typing import Final, Protocol

from exchange.core.commands import Command, Tick, TickToStep
from exchange.core.engine import DISCONNECTED, Engine
from exchange.core.events import AnyEvent
from exchange.core.policy import Account
from exchange.core.reasons import CancelReason, RefusedError
from exchange.due_cancels import DueCancels
from exchange.event_handlers import EventHandlers
from exchange.faults.injector import Injector
from exchange.limits import Limiter
from exchange.log import log
from exchange.monitoring.internal_errors import CoreError, InternalErrors
from exchange.timekeeping.clock import Clock

SLICE_S = 0.01  # of real time, for the background market in one batch
TIMERS_SLICE_S = 0.05  # and for the core's timers
CANCELS_SLICE = 2000  # orders
_SEARCHED_FOR_A_CANCEL: Final = 100  # orders that take as long to look at as one does to cancel
_MOST_FAILED_TIMERS: Final = 100  # in one batch; then they may be setting one another for ever


class BackgroundMarket(Protocol):
    """Simulated or replayed trading, which submits its own commands as exchange time passes."""

    @property
    def next_due(self) -> int | None: ...

    def step(self) -> None: ...

    def expect_jump(self, to: int) -> None: ...


class Risk(Protocol):
    """The risk checks and the kill switch."""

    def screen(self, command: Command) -> Command:
        """Return the command, or its refusal if it fails a check."""

    def record(self, events: list[AnyEvent]) -> None: ...

    def cancels(self) -> tuple[list[int], CancelReason] | None:
        """Return the orders of any kill switch that has just tripped, and their reason."""


class Sequencer(EventHandlers):
    def __init__(
        self,
        engine: Engine,
        clock: Clock,
        limiter: Limiter,
        faults: Injector,
        internal_errors: InternalErrors,
    ) -> None:
        super().__init__(internal_errors)
        # The limiter and the faults may each turn an order into its reject.
        self.clock = clock
        self.warnings = limiter.warnings
        self._limiter = limiter
        self._faults = faults
        self._alarm: asyncio.TimerHandle | None = None
        self._alarm_due: int | None = None
        self._waiting: deque[Callable[[], None]] = deque()  # until it is not busy
        self._cancels_in_turn = 0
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
        self.due_cancels: DueCancels | None = None
        self._behind = False  # the last batch left some of what was due
        self._risk: Risk | None = None
        self._forget_handlers()
        self.stop()

    def stop(self) -> None:
        """Cancel the alarm. The next `commit` sets it again, so call this on moving the clock."""
        if self._alarm is not None:
            self._alarm.cancel()
        self._alarm = self._alarm_due = None

    def set_risk(self, risk: Risk | None) -> None:
        """Put every command through these risk checks, until a restart. None takes them away."""
        if self._risk is not None:
            self._after_command.remove(self._risk.record)
        if risk is not None:
            self._after_command.append(risk.record)
        self._risk = risk

    def begin(self, may_wait: bool = False) -> None:
        """Stamp the batch, and let all that has come due happen first.

        If that needs more than a slice, the batch has the time that it got to, and the rest
        follows in later batches. A running clock waits for the background market.

        A caller that `may_wait` must then do nothing if `long_batch` is set.
        """
        if self.long_batch is not None:
            if may_wait:
                return
            self.commit()
        if self._behind and self._alarm is not None:
            return  # the alarm takes the next slice, or else every client would add one to a turn
        if self.due_cancels is not None:
            self._cancel_slice()
        now, deadline = max(self.now, self.clock.now()), 0.0
        self._behind, failed, timers_deadline = False, 0, 0.0
        # One moment at a time, so that handlers see the orders as they would with a running clock.
        while not self.is_busy and (due := self._next_due()) is not None and due <= now:
            if due > self.now and timers_deadline and monotonic() > timers_deadline:
                self._fall_behind()
                return
            self.now = max(self.now, due)
            if self.background_market is None or self._engine_is_due():
                timers_deadline = timers_deadline or monotonic() + TIMERS_SLICE_S
                failed += self._tick(failed, may_wait)
                continue
            deadline = deadline or monotonic() + SLICE_S
            self._step(self.background_market)
            if monotonic() > deadline:
                self._fall_behind()
                self.clock.set(max(self.now, self.jump_end))
                return
        if self.is_busy:
            self._fall_behind()
        else:
            self.now = now

    @property
    def is_busy(self) -> bool:
        """Whether a command would have to wait, for due cancels or for a long batch."""
        return self.due_cancels is not None or self.long_batch is not None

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
        if self.is_busy or self.now < self.jump_end:
            return True
        due = self._next_due()
        return due is not None and due <= self.jump_end

    def submit(self, command: Command) -> list[AnyEvent]:
        """Apply a command and hand each event to its account. A handler must not submit.

        Raises RefusedError for an operator's command that cannot be done, and CoreError for a bug.
        """
        if self.due_cancels is not None:
            self.finish_cancels()
        risk = self._risk
        if risk is None:
            return self._apply(command)
        try:
            return self._apply(risk.screen(command))
        finally:
            if (killed := risk.cancels()) is not None:
                self.cancel_all(killed[0], killed[1])

    def submit_last(self, command: Command, may_wait: bool) -> list[AnyEvent]:
        """Submit a batch's last command. If the caller `may_wait`, it may begin a long batch."""
        self._last = command if may_wait else None
        return self.submit(command)

    def _apply(self, command: Command) -> list[AnyEvent]:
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

    def cancel_all(self, order_ids: list[int], reason: CancelReason | None = None) -> None:
        """Cancel these orders before any other command: a few at once, and many in later batches.

        With no reason, the participant asked.
        """
        self._cancel_each([(order_id, reason) for order_id in order_ids])

    def _cancel_each(self, orders: Sequence[tuple[int, CancelReason | None]]) -> None:
        was_free = self.due_cancels is None
        self._cancel_queue().orders.extend(orders)
        if was_free:
            self._start_cancels(len(orders))

    def cancel_on_disconnect(self, account: Account) -> None:
        if self.due_cancels is None:
            order_ids = [it.id for it in self.engine.orders.values() if it.account is account]
        else:
            order_ids = self.due_cancels.orders_of(account)
        self.cancel_all(order_ids, DISCONNECTED)

    def finish_cancels(self) -> None:
        """Apply all the due cancels in this batch, for a caller that cannot wait."""
        while self.due_cancels is not None:
            self._cancel_slice()

    def when_free(self, resume: Callable[[], None]) -> None:
        """Call `resume` outside a batch, in its turn, once the sequencer is not busy."""
        self._waiting.append(resume)

    async def until_free(self) -> None:
        while self.is_busy:
            free = asyncio.Event()
            self.when_free(free.set)
            await free.wait()

    def _cancel_queue(self) -> DueCancels:
        if self.due_cancels is None:
            self.due_cancels = DueCancels(self.engine)
        return self.due_cancels

    def _start_cancels(self, count: int) -> None:
        """Do them now if this turn of the loop has room. Many clients may disconnect in one."""
        if not self._cancels_in_turn:
            asyncio.get_running_loop().call_soon(self._end_turn)
        self._cancels_in_turn += 1 + count + len(self.engine.orders) // _SEARCHED_FOR_A_CANCEL
        if self._cancels_in_turn <= CANCELS_SLICE and self.long_batch is None:
            self._cancel_slice()
        if self.due_cancels is not None:
            self._fall_behind()

    def _end_turn(self) -> None:
        self._cancels_in_turn = 0

    def _cancel_slice(self) -> None:
        due = self._cancel_queue()
        for command in due.take(CANCELS_SLICE, self.now):
            with suppress(CoreError):  # it is recorded, and the other orders must still go
                self._apply(command)
        if due.is_finished:
            self.due_cancels = None
            # The orders that responded may have traded enough to trip a kill switch.
            if self._risk is not None and (killed := self._risk.cancels()) is not None:
                self.cancel_all(killed[0], killed[1])

    def _tick(self, failed: int, may_wait: bool) -> int:
        """Run the timers that are due, and return 1 if one fails, else 0.

        A failed timer is still used up, and its error is not raised to the batch's client.
        """
        if failed >= _MOST_FAILED_TIMERS and self._engine_is_due():
            log.error("a timer is dropped", timer=repr(self.engine.state.pop_due()))
            return 0
        many = len(self.engine.orders) > CANCELS_SLICE and not failed
        if many and (ending := self.engine.ending_now(CANCELS_SLICE)):
            self._cancel_each(ending)
            return 0
        try:
            self.submit_last(TickToStep(self.now) if many else Tick(self.now), may_wait)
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

    def _ended(self, stored: bool) -> None:
        """Wake those who wait, and set the alarm for what is next due."""
        if not stored:
            self.stop()
            self.due_cancels = None  # a restart will finish them
        if self._waiting and self.due_cancels is None:
            asyncio.get_running_loop().call_soon(self._wake)
        due = self._next_due()
        needs_alarm = self._alarm is None if self._behind else due != self._alarm_due
        if stored and needs_alarm:
            self._set_alarm(due)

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
        self.begin(may_wait=True)
        self.commit(may_wait=True)

    def _wake(self) -> None:
        while self._waiting and not self.is_busy:
            self._waiting.popleft()()
