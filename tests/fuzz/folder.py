"""The readers of a data folder, on a sound file in which one value has been overwritten."""

import sqlite3
from contextlib import AsyncExitStack, closing, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from zlib import crc32

from exchange.server import Exchange
from exchange.store.database import DATABASE
from exchange.store.errors import FolderError
from tests.fuzz.base import Target, choose, in_loop
from tests.support.data_fixture import CLOCK
from tests.support.restarts import settings_for

_FIXTURE = Path(__file__).parents[1] / "store/fixtures/version-1.sql"
_SEEDS_OF_EACH = 5
_COLUMNS = [
    ("state", "value", "name"),
    ("kinds", "terms", "id"),
    ("kinds", "ticket", "id"),
    ("order_rows", "rest", "id"),
    ("order_rows", "link", "id"),
    ("timers", "command", "place"),
    ("blocks", "items", "id"),
]


@cache
def _sound_file():
    """Its bytes, and each column's longest values with the statement that overwrites them."""
    with closing(sqlite3.connect(":memory:")) as db:
        db.executescript(_FIXTURE.read_text())
        cells = [
            (f"UPDATE {table} SET {column} = ? WHERE {key} = ?", row, value)
            for table, column, key in _COLUMNS
            for row, value in db.execute(
                f"SELECT {key}, {column} FROM {table} ORDER BY length({column}) DESC, 1"
                f" LIMIT {_SEEDS_OF_EACH}"
            )
        ]
        return db.serialize(), cells


@in_loop
async def load(data):
    """Gives whether it loaded."""
    image, cells = _sound_file()
    (statement, row, old), new = choose(data, cells)
    with TemporaryDirectory() as folder:
        (path := Path(folder, DATABASE)).write_bytes(image)
        with closing(sqlite3.connect(path)) as db, db:
            db.execute("PRAGMA synchronous = OFF")
            db.execute(statement, (new.decode("latin-1") if isinstance(old, str) else new, row))
            db.create_function("crc32", 1, crc32)  # so that a block gets past its checksum
            db.execute("UPDATE blocks SET checksum = crc32(items)")
        exchange = Exchange(settings_for(folder, clock=CLOCK), control=False)
        with suppress(FolderError):
            async with AsyncExitStack() as stack:
                exchange._load(stack, folder)
                return True
    return False


def seeds():
    values = [
        value.encode("latin-1") if isinstance(value, str) else value
        for *_, value in _sound_file()[1]
    ]
    return [bytes([index]) + value for index, value in enumerate(values)]


TARGETS = {"data-folder": Target(load, seeds)}
