"""Ends a batch: shows it to the observers, has it stored, and only then writes to the clients.

A batch with very many events, such as a large cross, is a *long batch*. Its work goes on over
several turns of the event loop, in one transaction. Until it ends no other batch begins and no
message leaves, but heartbeats go out and `/health` answers.
"""

import asyncio
from collections.abc import Callable, Iterator
from typing import Final, Protocol

from exchange.core.events import AnyEvent
from exchange.monitoring.internal_errors import InternalErrors
from exchange.settings import PortSettings

LONG_BATCH = 10_000  # events to hand out, or rows to store
LONG_BATCH_SLICE = 2000  # of those, in one turn
UNSTORED_HEARTBEATS: Final = 60  # the most that a FIX session sends during one long batch


class Storage(Protocol):
    """Saves each batch. It must be told of the changes that no event shows."""

    def session_changed(self, session: object) -> None:
        """Mark a Soup stream, or the state of a FIX account, for saving."""

    def all_sessions_changed(self) -> None: ...

    def sessions_ended(self, time: int) -> None:
        """Record that every session has ended, in a way that cancels no order."""

    def logged_in(self, port: PortSettings, login: str) -> None: ...

    def market_changed(self, symbol: str) -> None:
        """Mark a symbol's background market for saving, after the operator has changed it."""

    def record(self, batch: list[AnyEvent]) -> int:
        """Take note of a batch, and give the number of rows that are yet to be written."""

    def reserve_heartbeats(self) -> None:
        """Store that FIX sessions may use `UNSTORED_HEARTBEATS` numbers before the next `save`."""

    def write_ahead(self, most: int) -> Iterator[None]:
        """Write the rows, so many at a time, into the transaction that `save` ends."""

    def save(self) -> bool:
        """Save all that is recorded. Returns False on failure, and then nothing more may leave."""


class Batches:
    def __init__(self, internal_errors: InternalErrors) -> None:
        self.storage: Storage | None = None
        self.long_batch: Iterator[None] | None = None  # its remaining slices
        self._internal_errors = internal_errors
        self._batch: list[AnyEvent] = []
        self._after_batch: list[Callable[[list[AnyEvent]], None]] = []
        self._after_empty_batch: list[Callable[[list[AnyEvent]], None]] = []  # some of those
        self._preparations: list[Callable[[], None]] = []
        self._flushes: list[Callable[[], None]] = []

    def after_batch(self, hook: Callable[[list[AnyEvent]], None], even_empty: bool = False) -> None:
        """Call `hook` with each batch's events before they are stored. This outlasts a restart."""
        self._after_batch.append(hook)
        if even_empty:
            self._after_empty_batch.append(hook)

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

    def commit(self, may_wait: bool = False) -> None:
        """End the batch. If the caller `may_wait`, a long batch ends in a later turn."""
        if self.long_batch is not None:
            if may_wait:
                return
            self._run_out(self.long_batch)
        if may_wait and len(self._batch) > LONG_BATCH:
            self._go_on_later(self._observe_in_turns())
            return
        rows = self._observe()
        if may_wait and rows > LONG_BATCH and self.storage is not None:
            self._go_on_later(self.storage.write_ahead(LONG_BATCH_SLICE))
        else:
            self._ended(self._store() and self._flush())

    def finish_long_batch(self) -> None:
        if self.long_batch is not None:
            self.commit()

    def _ended(self, stored: bool) -> None:
        raise NotImplementedError

    def _go_on_later(self, slices: Iterator[None]) -> None:
        if self.storage is not None:
            self.storage.reserve_heartbeats()
        self.long_batch = slices
        self._take_slice_soon(slices)

    def _take_slice_soon(self, slices: Iterator[None]) -> None:
        asyncio.get_running_loop().call_soon(self._take_slice, slices)

    def _take_slice(self, slices: Iterator[None]) -> None:
        if slices is not self.long_batch:
            return  # a caller could not wait
        for _ in slices:
            self._take_slice_soon(slices)
            return
        self.long_batch = None
        self.commit(may_wait=True)

    def _run_out(self, slices: Iterator[None]) -> None:
        for _ in slices:
            pass
        self.long_batch = None

    def _observe(self) -> int:
        batch = self._batch
        if batch:
            self._batch = []
        for hook in self._after_batch if batch else self._after_empty_batch:
            self._show(batch, hook)
        return 0 if self.storage is None else self.storage.record(batch)

    def _observe_in_turns(self) -> Iterator[None]:
        batch, self._batch = self._batch, []
        for hook in self._after_batch:
            self._show(batch, hook)
            yield
        if self.storage is not None:
            self.storage.record(batch)
            yield

    def _show(self, batch: list[AnyEvent], hook: Callable[[list[AnyEvent]], None]) -> None:
        try:
            hook(batch)
        except Exception as error:
            self._internal_errors.record(error, "an observer")

    def _store(self) -> bool:
        while self._preparations:
            self._preparations.pop(0)()
        if self.storage is None or self.storage.save():
            return True
        self._flushes.clear()
        return False

    def _flush(self) -> bool:
        while self._flushes:
            flushes, self._flushes = self._flushes, []
            for flush in flushes:
                if self._batch or self._preparations:  # a flush ended a connection with orders
                    if self.storage is not None:
                        # A stream that is waiting to publish does not report a second change.
                        self.storage.all_sessions_changed()
                    self._observe()
                    if not self._store():
                        return False
                try:
                    flush()
                except Exception as error:
                    self._internal_errors.record(error, "a batch's output")
        return True
