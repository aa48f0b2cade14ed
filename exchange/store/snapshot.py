"""Loads the whole of an exchange's state, and saves what each batch has changed."""

from collections.abc import Mapping
from dataclasses import astuple
from typing import NamedTuple

from exchange.core.events import AnyEvent
from exchange.core.events.market import PhaseChanged
from exchange.core.quotes import AwayQuote
from exchange.core.trading_day.schedule import Phase
from exchange.feeds.drop_copy import DropCopyGateway
from exchange.feeds.itch.feed import Feed
from exchange.gateways.connection import Gateway
from exchange.gateways.services import Services
from exchange.market.market import Market
from exchange.monitoring.positions import Positions
from exchange.monitoring.statistics import Statistics
from exchange.risk.manager import RiskManager
from exchange.settings import Settings
from exchange.store.accounts import Accounts
from exchange.store.due_cancels import StoredDueCancels
from exchange.store.engine import EngineWriter, load_engine
from exchange.store.errors import DamageError
from exchange.store.feeds import StoredDropCopies, StoredFeed, forget_copies
from exchange.store.forms import QUOTE
from exchange.store.history import StoredHistory
from exchange.store.json_values import Plain
from exchange.store.offsets import Offsets
from exchange.store.order_reader import OrderReader
from exchange.store.positions import PositionWriter, load_positions
from exchange.store.retention import Retention
from exchange.store.risk import load_risk, save_risk
from exchange.store.tables import Tables


class Parts(NamedTuple):
    """The parts of an exchange whose state is stored."""

    services: Services
    gateways: Mapping[str, Gateway]
    feed: Feed | None
    market: Market
    statistics: Statistics
    positions: Positions
    risk: RiskManager


class Snapshot:
    """Loads and saves one engine and the parts around it.

    It lasts as long as that engine. The parts must be new, with their clock at the stored time.
    """

    def __init__(self, tables: Tables, parts: Parts, settings: Settings, stored: Plain | None):
        self._tables, self._parts = tables, parts
        sequencer, copier = parts.services.sequencer, parts.gateways.get("drop-copy")
        self.accounts = Accounts(tables, parts.services, parts.gateways)
        self.market_state: Plain | None = None
        self._feed = None if parts.feed is None else StoredFeed(tables, parts.feed)
        self._copies = (
            StoredDropCopies(tables, copier) if isinstance(copier, DropCopyGateway) else None
        )
        self._stale_copies = self._copies is None
        self._due_cancels = StoredDueCancels(tables, sequencer)
        self._offsets = Offsets(tables, sequencer.now)
        self._retention = Retention(tables, settings.data)
        self._symbols: set[str] = set()  # whose background market has been changed by hand
        if stored is not None:
            self._load(settings, stored)
        self._positions = PositionWriter(tables, parts.positions, settings.fees)
        self._engine = EngineWriter(tables, sequencer.engine, self.accounts.id_of)

    def market_changed(self, symbol: str) -> None:
        self._symbols.add(symbol)

    def sessions_ended(self, time: int) -> None:
        self.accounts.disconnect_all()  # or a restart would count it as a disconnect
        self._retention.sessions_ended(time)

    def record(self, batch: list[AnyEvent]) -> int:
        return self._engine.record(batch)

    def write_ahead(self, most: int) -> int:
        return self._engine.orders.write_ahead(most)

    def save(self) -> None:
        sequencer, put = self._parts.services.sequencer, self._tables.put
        for order_id in self.accounts.save():
            if (order := sequencer.engine.orders.get(order_id)) is not None:
                self._engine.orders.touch(order)
        symbols, market_events = self._engine.write()
        for event in market_events:
            if isinstance(event, PhaseChanged) and event.phase is Phase.CLOSED:
                self.sessions_ended(event.time)
        self.accounts.save_logins()
        if self._feed is not None:
            self._feed.save(bool(market_events))
        if self._copies is not None:
            self._copies.save()
        elif self._stale_copies:
            self._stale_copies = False
            forget_copies(self._tables)
        self._save_market(symbols)
        self._positions.save()
        save_risk(self._tables, self._parts.risk)
        self._due_cancels.save()
        self._offsets.cover(sequencer.now)
        clock = {"time": sequencer.now, "speed": sequencer.clock.speed}
        put("clock", clock | {"jump_end": sequencer.jump_end} | self._engine.counters())
        if self._retention.apply(sequencer.now):
            self._engine.orders.forget_kinds()

    def _save_market(self, symbols: set[str]) -> None:
        market = self._parts.market
        if symbols or self._symbols:
            for symbol in symbols | self._symbols:
                self._tables.put(f"market/{symbol}", _write_market(market.state_of(symbol)))
            self._symbols.clear()
        if market.playback is not None:
            self._tables.put("replay", market.playback.state())

    def _load(self, settings: Settings, clock: Plain) -> None:
        tables, engine = self._tables, self._parts.services.sequencer.engine
        self.accounts.open_stored({port.name: port for port in settings.ports})
        reader = OrderReader(tables.db, engine, self.accounts.by_id.__getitem__)
        load_engine(tables, engine, reader, clock)
        stored = StoredHistory(tables.db, reader.find)
        self._recall(stored)
        self.accounts.load_sessions(lambda order_id: reader.find(order_id, keep=False))
        if self._feed is not None:
            self._feed.load()
        if self._copies is not None:
            self._copies.load(stored)
        self._parts.statistics.restore(engine.orders.values())
        load_positions(tables, self._parts.positions)
        load_risk(tables, self._parts.risk, settings, engine.state.match_number)
        self._due_cancels.load()
        symbols = {symbol: _read_market(tables.get(f"market/{symbol}")) for symbol in engine.books}
        self.market_state = {"symbols": symbols, "replay": tables.get("replay") or {}}

    def _recall(self, stored: StoredHistory) -> None:
        """Put the stored events back into the order history."""
        history = self._parts.services.history
        for order_id in stored.order_ids:
            history.mark_shortened(order_id)
        history.record(stored.all_events())
        history.forgotten |= stored.is_partial
        for last_match, event in stored.replaces:  # a break names the token that its fill had
            state = self.accounts.soup_states.get(event.order.account)
            if state is not None and event.order.executed:
                former = state.former_tokens.setdefault(event.order.id, [])
                former.append((last_match, event.previous_token))


def _write_market(state: Plain) -> Plain:
    """Puts each quote's values, which the market lists in field order, in the stored order."""
    quotes = {mic: QUOTE.write(AwayQuote(*values)) for mic, values in state["by_hand"].items()}
    return state | {"by_hand": {mic: list(quote.values()) for mic, quote in quotes.items()}}


def _read_market(plain: Plain | None) -> Plain:
    """Puts each quote's values back in field order."""
    if not plain:
        return {}
    quotes = {}
    for mic, values in plain.get("by_hand", {}).items():
        if len(values) > len(QUOTE.keys):
            raise DamageError(f"the quote of {mic} has too many values")
        quotes[mic] = astuple(QUOTE.read(dict(zip(QUOTE.keys, values, strict=False))))
    return plain | {"by_hand": quotes}
