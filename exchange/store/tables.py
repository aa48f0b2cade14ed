"""Reads and writes the two general tables: named JSON values, and append-only lists."""

import json
import re
import sqlite3
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate, pairwise
from struct import pack, unpack_from
from typing import Any, Final
from zlib import crc32

from exchange.store.errors import DamageError
from exchange.store.json_values import to_json

_PUT: Final = "INSERT INTO state VALUES (?, ?) ON CONFLICT DO UPDATE SET value = excluded.value"
_ADD: Final = "INSERT INTO blocks (list, first, checksum, items) VALUES (?, ?, ?, ?)"
_BLOCKS: Final = "SELECT first, checksum, items FROM blocks WHERE list = ? ORDER BY id"
_MOST_IN_A_BLOCK: Final = 10_000
_ROWS_AT_ONCE: Final = 32
_ROW: Final = re.compile(r"(?<=VALUES )\([?, ]+\)")


@cache
def _for_many_rows(statement: str) -> str:
    return _ROW.sub(", ".join([r"\g<0>"] * _ROWS_AT_ONCE), statement)


class Tables:
    """Wraps the database connection.

    A transaction begins with the first write, so a batch that changes nothing costs little.
    """

    def __init__(self, db: sqlite3.Connection) -> None:
        self.db = db
        self._values: dict[str, Any] = {}
        self._lengths: dict[str, int] = {}

    def write(self, statement: str, *values: object) -> int:
        """Run one statement, and return the id of the row that it added, if any."""
        self._begin()
        return self.db.execute(statement, values).lastrowid or 0

    def write_rows(self, statement: str, rows: Sequence[Sequence[Any]]) -> None:
        if rows:
            self._begin()
            self.db.executemany(statement, rows)

    def insert_rows(self, statement: str, rows: list[tuple[Any, ...]]) -> None:
        """Insert rows faster than `write_rows`. Every parameter must be in the VALUES clause."""
        whole = len(rows) - len(rows) % _ROWS_AT_ONCE
        for start in range(0, whole, _ROWS_AT_ONCE):
            values: list[Any] = []
            for row in rows[start : start + _ROWS_AT_ONCE]:
                values.extend(row)
            self._begin()
            self.db.execute(_for_many_rows(statement), values)
        self.write_rows(statement, rows[whole:])

    def commit(self) -> None:
        if self.db.in_transaction:
            self.db.execute("COMMIT")

    def get(self, name: str) -> Any:
        """Return the named value, or None if there is none."""
        row = self.db.execute("SELECT value FROM state WHERE name = ?", (name,)).fetchone()
        return None if row is None else json.loads(row[0])

    def put(self, name: str, value: object) -> None:
        """Save a named value if it has changed.

        It is kept to compare with the next one, so do not mutate it afterwards.
        """
        if self._values.get(name) != value:
            self._values[name] = value
            self.write(_PUT, name, to_json(value))

    def length(self, name: str) -> int:
        """Return a list's length. A list from an earlier run must have been read first."""
        return self._lengths.get(name, 0)

    def append(self, name: str, items: Sequence[bytes]) -> None:
        for start in range(0, len(items), _MOST_IN_A_BLOCK):
            some, first = items[start : start + _MOST_IN_A_BLOCK], self.length(name)
            block = pack(f"<{len(some) + 1}I", len(some), *map(len, some)) + b"".join(some)
            self.write(_ADD, name, first, crc32(block), block)
            self._lengths[name] = first + len(some)

    def clear(self, name: str) -> None:
        if self._lengths.pop(name, 0):
            self.write("DELETE FROM blocks WHERE list = ?", name)

    def read(self, name: str) -> Iterator[list[bytes]]:
        """Yield a list's items a block at a time, checking each block's position and checksum."""
        for first, checksum, block in self.db.execute(_BLOCKS, (name,)):
            if first != self.length(name) or crc32(block) != checksum:
                raise DamageError(f"the list {name} is wrong after item {self.length(name)}")
            (count,) = unpack_from("<I", block)
            ends = accumulate(unpack_from(f"<{count}I", block, 4), initial=4 + 4 * count)
            self._lengths[name] = first + count
            yield [block[start:end] for start, end in pairwise(ends)]

    def _begin(self) -> None:
        if not self.db.in_transaction:
            self.db.execute("BEGIN IMMEDIATE")
