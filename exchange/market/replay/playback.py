"""Plays the records, each when the clock reaches it."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any, Final

from exchange.core import recorded
from exchange.core.book import Book
from exchange.core.events.market import TradingState
from exchange.core.terms import SECOND_NS
from exchange.inputs.text import InputError
from exchange.log import log
from exchange.market.desk import RECORDED, Desk
from exchange.market.replay.away import RecordedQuotes
from exchange.market.replay.orders import RecordedOrders
from exchange.market.replay.progress import Progress
from exchange.market.replay.recordings import Recordings
from exchange.market.replay.records import Kind, Record, instant
from exchange.sequencer import Sequencer
from exchange.timekeeping import eastern
from protocols import itch

_CODES: Final = {TradingState.HALTED: "T1", TradingState.QUOTING: "T3"}  # where none is recorded
# The System Events for a recording that has none, by the minute of the day.
_HOURS: Final = ((4 * 60, "S"), (9 * 60 + 30, "Q"), (16 * 60, "M"), (20 * 60, "E"))
_TRADING: Final = (Kind.ADD, Kind.REPLACE, Kind.EXECUTE, Kind.TRADE)


class Playback:
    def __init__(
        self,
        sequencer: Sequencer,
        recordings: Recordings,
        held: Mapping[str, set[str]],
        state: Mapping[str, Any],
    ) -> None:
        self._sequencer, self._recordings = sequencer, recordings
        desk, with_orders = Desk(sequencer, RECORDED), recordings.with_orders
        self._orders = orders = RecordedOrders(desk, state.get("taken", ()))
        self._quotes = RecordedQuotes(desk, orders, held, with_orders, state.get("taken_away", ()))
        self._reopening: dict[str, str] = dict(state.get("reopening", ()))  # reasons, by symbol
        self._actions: dict[Kind, Callable[[Record, Book], None]] = {
            Kind.ADD: orders.add,
            Kind.CANCEL: orders.cancel,
            Kind.DELETE: orders.delete,
            Kind.REPLACE: orders.replace,
            Kind.EXECUTE: orders.execute,
            Kind.TRADE: orders.print_trade,
            Kind.CROSS: self._cross,
            Kind.SHORT_SALE_TEST: self._short_sale_test,
            Kind.RELAY: self._relay,
            Kind.HALT: self._halt,
            Kind.RESUME: self._resume,
            Kind.QUOTE: self._quotes.play,
        }
        self._day = date.fromisoformat(state["day"]) if state else recordings.day
        self._played: int = state.get("played", 0)
        self._uncounted: int = state.get("uncounted", 0)
        self._records = recordings.records(self._day)
        self._count = 0
        self._hours: list[tuple[int, str]] | None = [] if recordings.has_system_events else None
        self._progress = Progress(recordings)
        self.error: str | None = None  # why it ended early
        self.next_due: int | None = None
        self._read(self._played, self._uncounted)

    @property
    def refused(self) -> int:
        """How many recorded orders and quotes the rules refused, as for a bad increment."""
        return self._orders.refused + self._quotes.refused

    def progress(self) -> tuple[int, int]:
        return self._recordings.progress()

    def state(self) -> dict[str, Any]:
        """Return the place in the files, and what bots have taken.

        Stored places count only some kinds of ITCH message in `played`. So `uncounted` has the
        number of the others since the last of those.
        """
        more = {
            "uncounted": self._uncounted,
            "taken": self._orders.taken(),
            "taken_away": self._quotes.taken(),
            "reopening": [list(each) for each in self._reopening.items()],
        }
        place = {"day": self._day.isoformat(), "played": self._played}
        return place | {key: value for key, value in more.items() if value}

    def step(self) -> None:
        record, books = self._next, self._sequencer.engine.books
        if record.kind is not Kind.PASS:
            book = books[record.symbol or next(iter(books))]
            self._keep_hours(record.time, book)
            if self._reopening and record.kind in _TRADING:
                self._reopen(book)
            self._actions[record.kind](record, book)
            if record.depth is not None:
                self._orders.reconcile(record.depth, book)
        self._played += record.counted
        self._uncounted = 0 if record.counted else self._uncounted + 1
        self._count += 1
        self._progress.show(record.time, self._count)
        self._read()

    def close(self) -> None:
        self.next_due = None
        self._progress.close()
        self._recordings.close()

    def _read(self, played: int = 0, uncounted: int = 0) -> None:
        """Read the next record, after passing over those that were played before a restart."""
        try:
            while played or uncounted:
                counted = next(self._records).counted
                played, uncounted = (played - counted, uncounted) if played else (0, uncounted - 1)
                self._count += 1
            self._next = next(self._records)
            self.next_due = self._next.time
        except StopIteration:
            self.close()
            self.error = self._recordings.cut
            self._recordings.name_missing_symbols()
            log.info("the replay has ended; trading goes on", refused=self.refused)
        except (InputError, OSError) as error:
            self.close()
            self.error = str(error)
            log.error("the replay has stopped; trading goes on", why=self.error)

    def _keep_hours(self, time: int, book: Book) -> None:
        if self._hours is None:
            day = eastern.to_datetime(time).date()
            self._hours = [(instant(day, at * 60 * SECOND_NS), code) for at, code in _HOURS]
        while self._hours and self._hours[0][0] <= time:
            header = {"stock_locate": 0, "tracking_number": 0, "timestamp": 0}
            message = itch.SYSTEM_EVENT.encode(**header, event_code=self._hours.pop(0)[1])
            self._relay(Record(time, Kind.RELAY, message=message), book)

    def _halt(self, record: Record, book: Book) -> None:
        self._reopening.pop(book.symbol, None)
        state, code = record.state, record.name or _CODES.get(record.state, "")
        if (state, code) != (book.halt.state, book.halt.code):
            now = self._sequencer.now
            self._sequencer.submit(recorded.SetTradingState(now, book.symbol, state, code))

    def _resume(self, record: Record, book: Book) -> None:
        """Reopen, unless recorded orders still cross: the recorded cross is then yet to come."""
        if book.halted:
            self._reopening[book.symbol] = record.name
            if not self._orders.is_crossed(book):
                self._reopen(book)

    def _reopen(self, book: Book) -> None:
        if (code := self._reopening.pop(book.symbol, None)) is not None and book.halted:
            asked = book.symbol, TradingState.TRADING, code
            self._sequencer.submit(recorded.SetTradingState(self._sequencer.now, *asked))

    def _cross(self, record: Record, book: Book) -> None:
        asked = book.symbol, RECORDED, record.shares, record.price, record.cross
        self._sequencer.submit(recorded.PrintCross(self._sequencer.now, *asked))
        if not self._orders.is_crossed(book):
            self._reopen(book)

    def _short_sale_test(self, record: Record, book: Book) -> None:
        now = self._sequencer.now
        self._sequencer.submit(recorded.SetShortSaleDays(now, book.symbol, record.shares))

    def _relay(self, record: Record, book: Book) -> None:
        now = self._sequencer.now
        self._sequencer.submit(recorded.Relay(now, book.symbol, record.message, not record.symbol))
