"""Runs the simulation, the recordings and the operator's quotes as one background market."""

from collections import defaultdict
from dataclasses import astuple
from typing import Any

from exchange.core import operations
from exchange.core.commands import SetAwayQuote
from exchange.core.events import AnyEvent
from exchange.core.quotes import AwayQuote
from exchange.market.activity.simulation import Simulation
from exchange.market.desk import NO_QUOTE
from exchange.market.replay.crosses import RecordedCrosses
from exchange.market.replay.playback import Playback
from exchange.market.replay.recordings import Recordings
from exchange.sequencer import Sequencer
from exchange.settings import Settings, SymbolSettings

State = dict[str, Any]  # it survives JSON


class Market:
    """Runs simulated traders and replay as exchange time passes.

    It lasts as long as its engine. Call the methods that change it inside a batch.
    """

    def __init__(self, sequencer: Sequencer, settings: Settings, recordings: Recordings) -> None:
        self._sequencer, self._settings, self._recordings = sequencer, settings, recordings
        self._held: defaultdict[str, set[str]] = defaultdict(set)  # venues, by symbol
        self._simulation: Simulation  # from `start`, when any stored orders are there to adopt
        self.playback: Playback | None = None
        self._crosses: RecordedCrosses | None = None
        self.next_due: int | None = None

    def start(self, state: State | None = None) -> None:
        """Start from the settings, or from a saved `state`, and adopt any resting orders."""
        state, now = state or {}, self._sequencer.now
        self._simulation = Simulation(self._sequencer, self._settings, self._held, self._plan)
        for each in self._settings.symbols:
            saved = state.get("symbols", {}).get(each.symbol, {})
            standing = self._sequencer.engine.books[each.symbol].away.quotes
            for venue, quote in saved.get("by_hand", {}).items():
                self._held[each.symbol].add(venue)
                if venue not in standing:  # a loaded book has it, less what was routed to it
                    self.set_by_hand(SetAwayQuote(now, each.symbol, venue, AwayQuote(*quote)))
            self._simulation.set_activity(each.symbol, saved.get("activity", each.activity), saved)
        if self._recordings.files:
            saved = state.get("replay", {})
            self.playback = Playback(self._sequencer, self._recordings, self._held, saved)
            self._crosses = RecordedCrosses(self._sequencer, self._recordings.with_orders)
        self._plan()

    def state(self) -> State:
        symbols = {symbol: self.state_of(symbol) for symbol in self._sequencer.engine.books}
        return {"symbols": symbols, "replay": self.playback.state() if self.playback else {}}

    def close(self) -> None:
        if self.playback is not None:
            self.playback.close()
        self.next_due = None

    def step(self) -> None:
        if self.playback is not None and self.playback.next_due == self.next_due:
            self.playback.step()
        elif self._crosses is not None and self._simulation.next_due != self.next_due:
            self._crosses.step()
        else:
            self._simulation.step()
        self._plan()

    def expect_jump(self, to: int) -> None:
        self._simulation.expect_jump(to)

    def activity(self, symbol: str) -> str:
        crowd = self._simulation.crowds.get(symbol)
        return "none" if crowd is None else crowd.activity

    def set_activity(self, symbol: str, activity: str) -> None:
        self._simulation.set_activity(symbol, activity)
        self._plan()

    def add_symbol(self, settings: SymbolSettings) -> None:
        """Start the background of a symbol that has been added to the running engine."""
        symbol = settings.symbol
        if symbol not in self._sequencer.engine.books:
            raise ValueError(f"{symbol} has no book; list it on the exchange first")
        if symbol in self._simulation.symbols:
            raise ValueError(f"{symbol} is already in the market")
        self._simulation.symbols[symbol] = settings
        self.set_activity(symbol, settings.activity)

    def shock(self, symbol: str, percent: float) -> None:
        """Move a symbol's underlying price for good. The traders requote at once."""
        if (crowd := self._simulation.crowds.get(symbol)) is None:
            raise ValueError(f'{symbol} has no background price; set its activity to "calm" first')
        crowd.price.scale(self._sequencer.now, 1 + percent / 100)
        crowd.sync_quotes()
        self._plan()

    def underlying_price(self, symbol: str) -> int:
        """Return the price without clients' impact, or 0 for a symbol with no activity."""
        crowd = self._simulation.crowds.get(symbol)
        return int(crowd.price.underlying(self._sequencer.now)) if crowd else 0

    def held_venues(self, symbol: str) -> list[str]:
        return sorted(self._held.get(symbol, ()))

    def set_by_hand(self, command: SetAwayQuote) -> list[AnyEvent]:
        """Set the operator's quote for an away venue. It stands until `hand_back`."""
        if refusal := operations.refusal(command, self._sequencer.engine.books[command.symbol]):
            raise ValueError(refusal)
        self._held[command.symbol].add(command.venue)
        if crowd := self._simulation.crowds.get(command.symbol):
            crowd.make_way(command.venue, command.quote)
        events = self._sequencer.submit(command)
        if crowd:
            crowd.sync_quotes()
        return events

    def hand_back(self, symbol: str, venue: str) -> None:
        """Withdraw a quote that was set by hand, and let the market quote there again."""
        if venue not in self._held[symbol]:
            raise ValueError(f"no quote of {venue} in {symbol} was set by hand")
        self.set_by_hand(SetAwayQuote(self._sequencer.now, symbol, venue, NO_QUOTE))
        self._held[symbol].remove(venue)

    def state_of(self, symbol: str) -> State:
        quotes = self._sequencer.engine.books[symbol].away.quotes
        crowd = self._simulation.crowds.get(symbol)
        return {
            "activity": self.activity(symbol),
            "fair_price": crowd.fair_price if crowd else 0,
            "by_hand": {mic: list(astuple(quotes[mic])) for mic in self.held_venues(symbol)},
        } | ({"underlying": crowd.price.state()} if crowd else {})

    def _plan(self) -> None:
        record = self.playback.next_due if self.playback else None
        cross = self._crosses.next_due(record is not None) if self._crosses else None
        self.next_due = _earlier(self._simulation.next_due, _earlier(record, cross))


def _earlier(one: int | None, other: int | None) -> int | None:
    return one if other is None or (one is not None and one < other) else other
