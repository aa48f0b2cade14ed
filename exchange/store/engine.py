"""Saves the parts of the core's state that a batch has changed, and loads the whole of it."""

from collections.abc import Callable
from random import Random
from typing import Final

from exchange.core import commands
from exchange.core.engine import Engine
from exchange.core.events import AnyEvent, market
from exchange.core.events.market import MarketEvent
from exchange.core.policy import Account
from exchange.core.state import UnsavedChanges
from exchange.core.trading_day.schedule import Phase
from exchange.store.books import BookWriter, load_book
from exchange.store.forms import HOURS
from exchange.store.order_reader import OrderReader
from exchange.store.order_writer import OrderWriter
from exchange.store.tables import Tables
from exchange.store.timers import load_timers, write_timers

# These events may change any order in their symbol without an event for that order.
_SWEEPING: Final = (
    market.TradingStateChanged,
    market.Crossed,
    market.ShortSaleTestChanged,
)
_GENERATOR_VERSION: Final = 3  # Python's version number for MT19937 as 624 words and a position


class _WatchedRandom(Random):
    """A `Random` that records when it is used, so that its large state is saved only then."""

    drawn = True

    def getrandbits(self, k: int, /) -> int:
        self.drawn = True
        return super().getrandbits(k)

    def random(self) -> float:
        self.drawn = True
        return super().random()


class EngineWriter:
    def __init__(
        self, tables: Tables, engine: Engine, account_id: Callable[[Account], int]
    ) -> None:
        self.orders = OrderWriter(tables, engine, account_id)
        self._tables = tables
        self._engine = engine
        self._books = BookWriter(tables)
        self._random = _WatchedRandom()
        self._random.setstate(engine.state.random.getstate())
        self._unsaved = engine.state.unsaved = UnsavedChanges()
        self._unsaved.timers_cleared = True
        self._acted_on = set(engine.books)  # by something other than an order; at first, all
        self._market_events: list[MarketEvent] = []
        self._commands_noted = 0
        engine.state.random = self._random

    def record(self, batch: list[AnyEvent]) -> int:
        """Note what a batch changed in the core, and give the number of rows yet to be written."""
        unsaved, market_events = self._unsaved, self.orders.record_events(batch)
        if market_events or len(unsaved.commands) > self._commands_noted:
            self._touch_implied(market_events, unsaved.commands[self._commands_noted :])
            self._market_events += market_events
            self._commands_noted = len(unsaved.commands)
        while unsaved.orders:
            if (order := unsaved.orders.pop()).leaves:
                self.orders.touch(order)
        return self.orders.count_unwritten()

    def write(self) -> tuple[set[str], list[MarketEvent]]:
        """Save all that is recorded.

        Returns the symbols that something other than an order acted on, and the market events.
        """
        engine, unsaved = self._engine, self._unsaved
        acted_on, market_events = self._acted_on, self._market_events
        self._acted_on, self._market_events, self._commands_noted = set(), [], 0
        symbols = set(acted_on)
        self.orders.write(symbols)
        for symbol in symbols:
            if (book := engine.books.get(symbol)) is not None:  # a rejected order's may be any
                self._books.write(book, whole=symbol in acted_on)
        if unsaved.commands or unsaved.timers or unsaved.timers_cleared:
            write_timers(self._tables, engine.state, unsaved)
            self._write_day()
            self._unsaved = engine.state.unsaved = UnsavedChanges()
        if self._random.drawn:
            self._tables.put("random", self._random.getstate()[1])
        self._random.drawn = False
        return acted_on, market_events

    def counters(self) -> dict[str, int]:
        state = self._engine.state
        return {
            "reference": state.reference,
            "match_number": state.match_number,
            "timestamp": state.timestamp,
        }

    def _write_day(self) -> None:
        state = self._engine.state
        hours = None if state.day is None else HOURS.write(state.day)
        day = {"phase": state.phase, "wide": state.wide_bands, "breaker_level": state.breaker_level}
        self._tables.put("day", day | {"hours": hours})

    def _touch_implied(
        self, market_events: list[MarketEvent], applied: list[commands.Command]
    ) -> None:
        """Mark for saving the books and orders that may have changed with no event of their own."""
        engine = self._engine
        swept = {event.symbol for event in market_events if isinstance(event, _SWEEPING)}
        if any(isinstance(it, market.PhaseChanged | market.NightEnded) for it in market_events):
            swept.update(engine.books)
        self._acted_on.update(swept)
        for command in applied:
            symbols, sweeps = self._affected_by(command)
            self._acted_on.update(symbols)
            swept.update(symbols if sweeps else ())
        self.orders.touch_changeable(swept)

    def _affected_by(self, command: commands.Command) -> tuple[list[str], bool]:
        """Return the symbols that a command may have changed, and whether all their orders too."""
        engine = self._engine
        if isinstance(command, commands.Alarm) and command.kind is commands.AlarmKind.DAY:
            return list(engine.books), engine.state.day is None  # midnight, if it never closes
        if isinstance(command, commands.Alarm | commands.Operation):
            return [command.symbol], isinstance(command, commands.CorporateAction)
        if isinstance(command, commands.ListSymbol):
            return [command.security.symbol], False
        if isinstance(command, commands.TripCircuitBreaker):
            return list(engine.books), False
        if isinstance(command, commands.Settle):
            return command.symbols, False
        if (order := engine.orders.get(getattr(command, "order_id", 0))) is not None:
            self.orders.touch(order)
        return [], False


def load_engine(
    tables: Tables, engine: Engine, reader: OrderReader, counters: dict[str, int]
) -> None:
    """Load the stored state into a new engine.

    The book of a symbol that is new to the settings is left as it is.
    """
    stored = (tables.get("settings") or {}).get("symbols", engine.books)
    state, day = engine.state, tables.get("day")
    state.reference, state.match_number = counters["reference"], counters["match_number"]
    state.timestamp = counters["timestamp"]
    state.day = HOURS.read(day["hours"]) if day["hours"] else None
    state.phase, state.wide_bands = Phase(day["phase"]), day["wide"]
    state.breaker_level = day["breaker_level"]
    state.random.setstate((_GENERATOR_VERSION, tuple(tables.get("random")), None))
    load_timers(tables, state)
    entries = reader.load_open()
    for symbol in stored:
        load_book(engine.books[symbol], tables, reader.find, entries)
