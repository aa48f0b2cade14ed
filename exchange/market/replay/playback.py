"""Plays the records, each when the clock reaches it."""

from collections.abc import Callable, Mapping
from datetime import date
from itertools import islice
from typing import Any, Final

from exchange.core.book import Book
from exchange.core.commands import Halt, Resume
from exchange.inputs.text import InputError
from exchange.log import log
from exchange.market.desk import RECORDED, Desk
from exchange.market.replay.orders import RecordedOrders
from exchange.market.replay.progress import Progress
from exchange.market.replay.recordings import Recordings
from exchange.market.replay.records import Kind, Record
from exchange.sequencer import Sequencer

_HALT_CODE: Final = "T1"  # where the recording gives none


class Playback:
    def __init__(
        self,
        sequencer: Sequencer,
        recordings: Recordings,
        held: Mapping[str, set[str]],
        state: Mapping[str, Any],
    ) -> None:
        self._sequencer, self._recordings, self._held = sequencer, recordings, held
        self._desk = Desk(sequencer, RECORDED)
        self._orders = orders = RecordedOrders(self._desk)
        self._actions: dict[Kind, Callable[[Record, Book], None]] = {
            Kind.ADD: orders.add,
            Kind.CANCEL: orders.cancel,
            Kind.DELETE: orders.delete,
            Kind.REPLACE: orders.replace,
            Kind.EXECUTE: orders.execute,
            Kind.HALT: self._halt,
            Kind.RESUME: self._resume,
            Kind.QUOTE: self._quote,
        }
        self._day = date.fromisoformat(state["day"]) if state else recordings.day
        self._played: int = state.get("played", 0)
        self._records = islice(recordings.records(self._day), self._played, None)
        self._progress = Progress(recordings)
        self._refused_quotes = 0
        self.error: str | None = None  # why it ended early
        self.next_due: int | None = None
        self._read()

    @property
    def refused(self) -> int:
        """How many recorded orders and quotes the rules refused, as for a bad increment."""
        return self._orders.refused + self._refused_quotes

    def progress(self) -> tuple[int, int]:
        return self._recordings.progress()

    def state(self) -> dict[str, Any]:
        return {"day": self._day.isoformat(), "played": self._played}

    def step(self) -> None:
        record = self._next
        if record.kind is not Kind.PASS:
            self._actions[record.kind](record, self._sequencer.engine.books[record.symbol])
        self._played += 1
        self._progress.show(record.time, self._played)
        self._read()

    def close(self) -> None:
        self.next_due = None
        self._progress.close()
        self._recordings.close()

    def _read(self) -> None:
        try:
            self._next = next(self._records)
            self.next_due = self._next.time
        except StopIteration:
            self.close()
            log.info("the replay has ended; trading goes on", refused=self.refused)
        except (InputError, OSError) as error:
            self.close()
            self.error = str(error)
            log.error("the replay has stopped; trading goes on", why=self.error)

    def _halt(self, record: Record, book: Book) -> None:
        if not book.halted:
            code = record.name or _HALT_CODE
            self._sequencer.submit(Halt(self._sequencer.now, book.symbol, code))

    def _resume(self, _: Record, book: Book) -> None:
        if book.halted:
            self._sequencer.submit(Resume(self._sequencer.now, book.symbol))

    def _quote(self, record: Record, book: Book) -> None:
        if record.quote is None or record.name in self._held.get(book.symbol, ()):
            return
        try:
            self._desk.quote(book, record.name, record.quote)
        except ValueError as error:
            self._refused_quotes += 1
            if self._refused_quotes == 1:
                log.warning("a recorded quote is left out", symbol=book.symbol, why=str(error))
