"""Locks, creates, opens and migrates the data folder's database.

An existing database is not written to until all of it has been read.
"""

import os
import sqlite3
import struct
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Final

from exchange.store.errors import DamageError, FolderError
from exchange.store.schema import APPLICATION_ID, MIGRATIONS

DATABASE: Final = "openbell.sqlite"
LOCK: Final = "openbell.lock"
_CHECKPOINT_PAGES: Final = 4000
_KEPT_LOG_BYTES: Final = 64 * 2**20
# What decoding raises when a value is not what was written.
_MISREADINGS: Final = (
    DamageError,
    ArithmeticError,
    AttributeError,
    LookupError,
    TypeError,
    struct.error,
)


@contextmanager
def refusing(path: Path) -> Iterator[None]:
    """Turn any error in reading the file into a FolderError that names the file."""
    try:
        yield
    except OSError as error:
        raise FolderError(f'cannot use "{path.parent}" for data: {error.strerror}') from error
    except (sqlite3.Error, ValueError, *_MISREADINGS) as error:
        name = getattr(error, "sqlite_errorname", "")
        if name.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY", "SQLITE_FULL", "SQLITE_IOERR")):
            raise FolderError(f'cannot use "{path.parent}" for data: {error}') from error
        why = error if isinstance(error, DamageError | sqlite3.Error) else repr(error)
        advice = "restore the folder from a copy, or use another"
        raise FolderError(f'"{path}" is damaged: {why}; {advice}') from error


def lock(folder: Path) -> sqlite3.Connection:
    """Lock the folder until the returned connection closes.

    SQLite's own lock works on every system, and ends with the process however that ends.
    """
    folder.mkdir(parents=True, exist_ok=True)
    holder = sqlite3.connect(folder / LOCK, timeout=0, isolation_level=None)
    try:
        holder.execute("PRAGMA journal_mode = OFF")
        holder.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        holder.close()
        if error.sqlite_errorname != "SQLITE_BUSY":
            raise
        why = "is in use by another openbell; stop that one, or use another folder"
        raise FolderError(f'"{folder}" {why}') from None
    return holder


def create(path: Path) -> None:
    """Create an empty database.

    It is built under another name and then renamed, so a file with no tables is always a damaged
    one.
    """
    if has_log(path):
        raise DamageError("it is missing, but its log is there")
    draft = path.with_suffix(".new")
    draft.unlink(missing_ok=True)
    with closing(sqlite3.connect(draft, isolation_level=None)) as db:
        db.execute("PRAGMA journal_mode = OFF")
        db.execute("BEGIN")
        db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        _migrate(db)
        db.execute("COMMIT")
        db.execute("PRAGMA journal_mode = WAL")
    os.replace(draft, path)


def open_to_read(path: Path, *, locked: bool) -> sqlite3.Connection:
    """Open a read-only snapshot of the database.

    With the folder `locked` and no write-ahead log, not even SQLite's side files are made.
    """
    mode = "immutable=1" if locked and not has_log(path) else "mode=ro"
    db = sqlite3.connect(f"{path.absolute().as_uri()}?{mode}", uri=True, isolation_level=None)
    with _closed_on_error(db):
        db.execute("PRAGMA query_only = ON")
        db.execute("BEGIN")
        if _pragma(db, "application_id") != APPLICATION_ID or version(db) < 1:
            raise DamageError("it is not an openbell database")
        if version(db) > len(MIGRATIONS):
            known = f"this release knows up to {len(MIGRATIONS)}; upgrade openbell"
            raise FolderError(f'"{path}" has schema version {version(db)}, and {known}')
    return db


def open_to_load(path: Path, *, sync: bool) -> sqlite3.Connection:
    """Check the database's integrity and open it for loading.

    An older file is migrated in a transaction that only the first stored batch commits.
    """
    db = open_to_read(path, locked=True)
    with _closed_on_error(db):
        if (result := db.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise DamageError(result.splitlines()[-1])
    if version(db) == len(MIGRATIONS):
        return db
    db.close()
    db = open_to_write(path, sync=sync)
    with _closed_on_error(db):
        db.execute("BEGIN IMMEDIATE")
        _migrate(db)
    return db


def open_to_write(path: Path, *, sync: bool) -> sqlite3.Connection:
    db = sqlite3.connect(path, isolation_level=None)
    with _closed_on_error(db):
        db.execute("PRAGMA journal_mode = WAL")
        db.execute(f"PRAGMA synchronous = {'FULL' if sync else 'NORMAL'}")
        db.execute(f"PRAGMA fullfsync = {int(sync)}")  # macOS flushes no drive without it
        db.execute(f"PRAGMA wal_autocheckpoint = {_CHECKPOINT_PAGES}")
        db.execute(f"PRAGMA journal_size_limit = {_KEPT_LOG_BYTES}")
        db.execute("PRAGMA secure_delete = OFF")
    return db


def empty(db: sqlite3.Connection) -> None:
    """Delete every row of the exchange's own tables."""
    for (table,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
        if any(f"CREATE TABLE {table} " in each for added in MIGRATIONS for each in added):
            db.execute(f"DELETE FROM {table}")  # a table of the user's own is left alone


def is_reader(db: sqlite3.Connection) -> bool:
    return bool(_pragma(db, "query_only"))


def version(db: sqlite3.Connection) -> int:
    return _pragma(db, "user_version")


def _migrate(db: sqlite3.Connection) -> None:
    for migration in MIGRATIONS[version(db) :]:
        for statement in migration:
            db.execute(statement)
    db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def _pragma(db: sqlite3.Connection, name: str) -> int:
    return int(db.execute(f"PRAGMA {name}").fetchone()[0])


def has_log(path: Path) -> bool:
    log = path.with_name(f"{path.name}-wal")
    return log.exists() and log.stat().st_size > 0


@contextmanager
def _closed_on_error(db: sqlite3.Connection) -> Iterator[None]:
    try:
        yield
    except BaseException:
        db.close()
        raise
