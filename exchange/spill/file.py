"""The spill file: an unnamed temporary SQLite database for data too old to keep in memory."""

import os
import sqlite3
import tempfile
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from time import monotonic
from typing import Any, Final, TypeVar

from exchange.log import log
from exchange.spill.bloom_filter import BloomFilter
from protocols.spool import Spool

_PAGE: Final = 16_384
_RETRY_S = 1.0
_PURGING_S: Final = 0.1  # the longest that one retry spends on deleting rows
_ROOM: Final = 500_000  # bytes that must fit before a full file counts as having room again
_ROWS_AT_ONCE: Final = 128  # one statement for many rows takes half the time of `executemany`
# By table, how many rows of an owner that has gone are deleted at a time.
_PURGED: Final = {"blocks": 8, "entries": 1024}
_PURGES_EACH_WRITE: Final = 4
_SCHEMA: Final = f"""
    PRAGMA page_size = {_PAGE};
    PRAGMA locking_mode = EXCLUSIVE;
    PRAGMA journal_mode = MEMORY;
    PRAGMA synchronous = OFF;
    PRAGMA secure_delete = OFF;
    PRAGMA cache_size = -8000;
    CREATE TABLE blocks (owner, key, value, PRIMARY KEY (owner, key));
    CREATE TABLE entries (owner, key, value, PRIMARY KEY (owner, key)) WITHOUT ROWID;
"""

T = TypeVar("T")


class Spill:
    """The spill file, which is created at the first write.

    A write that fails changes nothing, returns False and sets `trouble`.
    """

    def __init__(self, max_bytes: int) -> None:
        self.trouble = ""  # why writes fail
        self.gone: deque[tuple[str, int]] = deque()  # the table and owner of released rows
        self._max_bytes = max_bytes
        self._database: sqlite3.Connection | None = None
        self._owners = count(1)
        self._retry_at_s = 0.0
        self.bloom_filter = BloomFilter()
        self._leftover = ""  # the file's name, if it still has one

    def clear(self) -> None:
        """Delete the file with all that it holds. No table made before this may be read again."""
        if self._database is not None:
            self._database.close()
        if self._leftover:
            with suppress(OSError):
                os.unlink(self._leftover)
        self._database, self._leftover, self.trouble = None, "", ""
        self.gone.clear()
        self.bloom_filter = BloomFilter()

    def spool(self) -> Spool[T]:
        return Spool(SpillTable(self, "blocks"))

    def new_owner(self) -> int:
        return next(self._owners)

    def has_room(self) -> bool:
        if self.trouble and monotonic() >= self._retry_at_s:
            self._try_again()
        return not self.trouble

    def read(self, query: str, values: Sequence[object]) -> list[Any]:
        return [] if self._database is None else self._database.execute(query, values).fetchall()

    def write(self, statements: Sequence[tuple[str, Sequence[object]]]) -> bool:
        """Run the statements in one transaction, and return whether it succeeded."""
        if not self.has_room():
            return False
        try:
            self._purge(self._open())
            with self._open() as database:
                for statement, values in statements:
                    database.execute(statement, values)
        except (sqlite3.Error, OSError) as error:
            self.trouble, self._retry_at_s = str(error), monotonic() + _RETRY_S
            fix = "free some disk, raise limits.spill_bytes, or reset the exchange"
            log.error("no room to spill; new orders are rejected", why=self.trouble, fix=fix)
        return not self.trouble

    def _try_again(self) -> None:
        """Purge unwanted rows, then clear `trouble` if a trial write fits."""
        self._retry_at_s = monotonic() + _RETRY_S
        with suppress(sqlite3.Error, OSError):
            deadline_s = monotonic() + _PURGING_S
            while self.gone and monotonic() < deadline_s:
                self._purge(self._open())
            with self._open() as database:
                database.execute("REPLACE INTO blocks VALUES (0, 0, zeroblob(?))", (_ROOM,))
            with database:
                database.execute("DELETE FROM blocks WHERE owner = 0")
            self.trouble = ""
            log.info("there is room to spill again")

    def _purge(self, database: sqlite3.Connection) -> None:
        """Delete some released rows, in transactions of their own."""
        for _ in range(min(len(self.gone), _PURGES_EACH_WRITE)):
            table, owner = self.gone[0]
            some = f"SELECT key FROM {table} WHERE owner = ?1 LIMIT {_PURGED[table]}"
            query = f"DELETE FROM {table} WHERE owner = ?1 AND key IN ({some})"
            with database:
                deleted = database.execute(query, (owner,)).rowcount
            if deleted < _PURGED[table]:
                self.gone.popleft()

    def _open(self) -> sqlite3.Connection:
        if self._database is None:
            descriptor, path = tempfile.mkstemp(prefix="openbell-")
            os.close(descriptor)
            try:
                database = sqlite3.connect(path, check_same_thread=False)
                database.executescript(f"{_SCHEMA} PRAGMA max_page_count = {self._pages()};")
            finally:
                with suppress(PermissionError):  # Windows will not remove an open file
                    os.unlink(path)
            self._database, self._leftover = database, path if os.name == "nt" else ""
        return self._database

    def _pages(self) -> int:
        return self._max_bytes // _PAGE


class SpillTable:
    """One owner's key-value rows in the spill file.

    Large values go in "blocks", and small ones in "entries". The rows stay until `release`.
    """

    def __init__(self, spill: Spill, table: str) -> None:
        self.owner = spill.new_owner()
        self.used = False
        self._spill = spill
        self._table = table
        self._select = f"SELECT value FROM {table} WHERE owner = {self.owner} AND key = ?"

    def release(self) -> None:
        """Give up the rows, which are deleted bit by bit. Do not use the table again."""
        if self.used:
            self.used = False
            self._spill.gone.append((self._table, self.owner))

    def put(self, key: object, value: object, /) -> bool:
        return self.put_all([key, value])

    def put_all(self, keys_and_values: list[object]) -> bool:
        """Write a flat list of alternating keys and values. Returns False if there is no room."""
        at, statements = 0, []
        while left := (len(keys_and_values) - at) // 2:
            # A power of two, so that there are few statements to prepare and keep.
            rows = min(1 << left.bit_length() - 1, _ROWS_AT_ONCE)
            some, at = keys_and_values[at : at + 2 * rows], at + 2 * rows
            marks = ",".join(["(?1,?,?)"] * rows)
            statements.append((f"REPLACE INTO {self._table} VALUES {marks}", [self.owner, *some]))
        written = self._spill.write(statements)
        self.used |= written
        return written

    def get(self, key: object, /) -> Any:
        """Return the key's value, or None if there is none."""
        rows = self._spill.read(self._select, (key,))
        return rows[0][0] if rows else None

    def select(self, rest: str, *values: object) -> list[Any]:
        """Return (key, value) rows. `rest` is SQL that continues the WHERE clause."""
        query = f"SELECT key, value FROM {self._table} WHERE owner = ? {rest}"
        return self._spill.read(query, (self.owner, *values))

    def delete(self, ranges: Sequence[tuple[object, object]]) -> bool:
        query = f"DELETE FROM {self._table} WHERE owner = ? AND key BETWEEN ? AND ?"
        return self._spill.write([(query, (self.owner, *each)) for each in ranges])
