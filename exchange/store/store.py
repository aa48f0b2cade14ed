"""Opens an exchange's data folder, loads from it, and saves each batch to it."""

import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from time import time_ns
from typing import Final

from exchange.core.events import AnyEvent
from exchange.log import log
from exchange.settings import PortSettings, Settings, SymbolSettings
from exchange.store import compatibility, database
from exchange.store.errors import DamageError, FolderError, StorageError
from exchange.store.json_values import Plain
from exchange.store.retention import last_dropped_match
from exchange.store.snapshot import Parts, Snapshot
from exchange.store.tables import Tables

_USED_PORTS: Final = "SELECT DISTINCT port FROM accounts WHERE port != ''"
_CONFLICTS_SHOWN: Final = 10


class Store:
    """The sequencer's storage, in a locked data folder.

    Call `load`, then `begin` once nothing else can refuse the start. Until then it only reads.
    """

    def __init__(self, folder: str, settings: Settings, has_feed: bool) -> None:
        self.path = Path(os.path.expanduser(folder)) / database.DATABASE
        self.failure = ""  # why the exchange has stopped for good
        self.on_failure: Callable[[], None] = lambda: None
        self.settings = settings  # once it is open, with the symbols that were added while running
        self._given, self._has_feed = settings, has_feed
        self._snapshot: Snapshot
        self._parts: Parts
        self._writing = False
        self._pending: list[Callable[[], None]] = []  # for the next transaction
        with ExitStack() as stack, database.refusing(self.path):
            stack.enter_context(closing(database.lock(self.path.parent)))
            if not self.path.exists():
                database.create(self.path)
            self._tables = Tables(database.open_to_load(self.path, sync=settings.data.sync))
            stack.callback(lambda: self._tables.db.close())
            self._file = self.path.stat()
            self._clock: Plain | None = self._tables.get("clock")  # None if nothing is stored
            self._list_added_symbols()
            self._check_settings()
            self.time: int | None = self._clock["time"] if self._clock else None
            self.close = stack.pop_all().close

    @property
    def market_state(self) -> Plain | None:
        return self._snapshot.market_state

    def load(self, parts: Parts) -> None:
        """Load the stored state into new parts whose clock is at `time`."""
        with database.refusing(self.path):
            self._attach(parts)
            if self._clock is not None:
                parts.services.sequencer.clock.set_speed(self._clock["speed"])
        parts.services.sequencer.storage = self

    def begin(self) -> None:
        """Start writing, cancel on disconnect, and catch the clock up.

        Call it in the first batch. The restart has ended every connection.
        """
        if not self._writing:
            self._start_writing()
        sequencer, accounts = self._parts.services.sequencer, self._snapshot.accounts
        for account in accounts.cut_off:
            sequencer.cancel_on_disconnect(account)
        sequencer.finish_cancels()
        self._pending.append(accounts.disconnect_all)
        if self._clock is not None:
            sequencer.clock.set(sequencer.now)
            if (time := self._time_to_reach(self._clock)) > sequencer.now:
                sequencer.jump(time)

    def clear(self, parts: Parts) -> None:
        """Start over with new parts, for a reset.

        The transaction that stores the new state also deletes the old.
        """
        self._tables, self._clock = Tables(self._tables.db), None
        self.settings = self._given
        self._pending = [self._empty]
        self._attach(parts)

    def session_changed(self, session: object) -> None:
        self._snapshot.accounts.session_changed(session)

    def all_sessions_changed(self) -> None:
        self._snapshot.accounts.all_sessions_changed()

    def sessions_ended(self, time: int) -> None:
        self._pending.append(partial(self._snapshot.sessions_ended, time))

    def logged_in(self, port: PortSettings, login: str) -> None:
        self._snapshot.accounts.logged_in(port, login)

    def market_changed(self, symbol: str) -> None:
        self._snapshot.market_changed(symbol)

    def symbol_added(self, settings: Settings) -> None:
        self.settings = settings
        self._pending.append(self._save_settings)

    def record(self, batch: list[AnyEvent]) -> int:
        return self._try(self._snapshot.record, batch)

    def reserve_heartbeats(self) -> None:
        self._try(self._reserve_heartbeats)

    def write_ahead(self, most: int) -> Iterator[None]:
        while self._try(self._write_ahead, most):
            yield

    def save(self) -> bool:
        """Save all that is recorded in one transaction. Returns False if storage has failed."""
        self._try(self._save)
        return not self.failure

    def check(self) -> None:
        if self.failure:
            raise StorageError(self.failure)

    def check_breakable(self, match_number: int) -> None:
        """Raise ValueError for a trade whose rows may have been dropped."""
        self.check()
        if 0 < match_number <= (last := last_dropped_match(self._tables)):
            why = f"the data folder has dropped old trades, up to match number {last}"
            raise ValueError(f"trade {match_number} is too old to break: {why}")

    def has_its_file(self) -> bool:
        """Whether the file is still in its place. SQLite goes on writing to a deleted one."""
        try:
            return os.path.samestat(self._file, self.path.stat())
        except OSError:
            return False

    def _try(self, work: Callable[..., int | None], *arguments: object) -> int:
        """Give the work's result, or 0 if storage has failed."""
        try:
            return 0 if self.failure else work(*arguments) or 0
        except (sqlite3.OperationalError, OSError) as error:
            self._fail(str(error))
        except Exception as error:
            log.exception("internal error")
            self._fail(f"an internal error, {error!r}")
        return 0

    def _reserve_heartbeats(self) -> None:
        self._snapshot.accounts.reserve_heartbeats()
        self._tables.commit()

    def _write_ahead(self, most: int) -> int:
        self._write_pending()
        return self._snapshot.write_ahead(most)

    def _save(self) -> None:
        self._write_pending()
        self._snapshot.save()
        self._tables.commit()

    def _write_pending(self) -> None:
        while self._pending:
            self._pending.pop(0)()

    def _attach(self, parts: Parts) -> None:
        self._parts = parts
        self._snapshot = Snapshot(self._tables, parts, self.settings, self._clock)
        self._pending.append(self._save_settings)

    def _required(self) -> Plain:
        return compatibility.required_settings(self.settings, self._has_feed)

    def _save_settings(self) -> None:
        self._tables.put("settings", self._required())
        given = {each.symbol for each in self._given.symbols}
        added = [each for each in self.settings.symbols if each.symbol not in given]
        if added or self._tables.get("added_symbols"):
            rows = [each.model_dump(mode="json", exclude_defaults=True) for each in added]
            self._tables.put("added_symbols", rows)

    def _list_added_symbols(self) -> None:
        """Add the symbols that were listed while running. The settings' own table comes first."""
        if rows := self._tables.get("added_symbols"):
            symbols = [*map(SymbolSettings.model_validate, rows), *self._given.symbols]
            by_name = {each.symbol: each for each in symbols}
            stored = self._tables.get("settings")["symbols"]
            in_order = [by_name.pop(name) for name in stored if name in by_name]  # as ITCH has them
            self.settings = self._given.model_copy(
                update={"symbols": (*in_order, *by_name.values())}
            )

    def _empty(self) -> None:
        self._tables.write("DELETE FROM state")  # which begins the transaction
        database.empty(self._tables.db)

    def _start_writing(self) -> None:
        """Reopen the database for writing, unless a migration has already done so."""
        self._writing = True
        with database.refusing(self.path):
            if database.is_reader(self._tables.db):
                self._tables.db.close()
                self._tables.db = database.open_to_write(self.path, sync=self.settings.data.sync)

    def _time_to_reach(self, clock: Plain) -> int:
        """Return the time to jump to after a restart.

        That is the end of an unfinished jump, or the present for a clock that follows real time.
        """
        settings = self.settings
        real = settings.clock.start is None and not settings.replay.files and clock["speed"] == 1
        return max(int(clock["jump_end"]), time_ns() if real else 0)

    def _check_settings(self) -> None:
        stored = self._tables.get("settings")
        if (stored is None) != (self._clock is None):
            raise DamageError("its clock or its settings are missing")
        used = [port for (port,) in self._tables.db.execute(_USED_PORTS)]
        if stored and (conflicts := list(compatibility.conflicts(stored, self._required(), used))):
            head = f'the settings do not fit the data in "{self.path.parent}":'
            if len(conflicts) > _CONFLICTS_SHOWN:
                conflicts[_CONFLICTS_SHOWN:] = [f"and {len(conflicts) - _CONFLICTS_SHOWN:,} more"]
            advice = "change them back, or use another folder"
            raise FolderError("\n".join([head, *(f"  {each}" for each in conflicts), advice]))

    def _fail(self, why: str) -> None:
        """Stop the exchange for good.

        Memory is now ahead of the file, so nothing more may be sent.
        """
        self.failure = (
            f"cannot store to the data folder: {why}. The exchange has stopped; all that it sent "
            "is stored. Make room or mend the disk, then restart it"
        )
        self._tables.db.close()  # which rolls back
        log.error("storage failed", path=str(self.path), why=self.failure)
        self.on_failure()
