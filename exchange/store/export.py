"""Exports orders, executions or positions as CSV that is safe to open in a spreadsheet."""

import csv
import re
import shutil
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Final, TextIO

from exchange.core.prices import DOLLAR
from exchange.monitoring.positions import Positions
from exchange.monitoring.profit import Valuation, value
from exchange.store import database
from exchange.store.errors import FolderError
from exchange.store.marks import StoredMarks
from exchange.store.positions import load_fees, load_positions
from exchange.store.tables import Tables
from protocols.prices import format_price

VIEWS: Final = ("orders", "executions", "positions")
# Where a cell can begin: some spreadsheets split at a semicolon, even within quotes.
_FORMULA: Final = re.compile(r"""(^|[;,\t\r\n])(?=[\s"]*[=+\-@])""")


def export(folder: Path, view: str, output: TextIO) -> None:
    """Write one view as CSV, from a snapshot that does not block a running exchange.

    The rows go to a temporary file first. A slow reader of `output` would otherwise hold the
    snapshot open, and the exchange's write-ahead log would grow for as long.
    """
    path = folder / database.DATABASE
    if not path.is_file():
        raise FolderError(f'"{folder}" holds no data; give the folder of `openbell serve --data`')
    with TemporaryFile("w+", encoding="utf-8", newline="") as spool:
        csv.writer(spool, lineterminator="\n").writerows(_rows(path, VIEWS[VIEWS.index(view)]))
        spool.seek(0)
        shutil.copyfileobj(spool, output)


def _rows(path: Path, view: str) -> Iterator[Iterable[object]]:
    with ExitStack() as stack, database.refusing(path):
        db = stack.enter_context(closing(_open(path, stack)))
        if view == "positions":
            yield from _positions(Tables(db))
            return
        rows = db.execute(f"SELECT * FROM {view}")
        yield [column[0] for column in rows.description]
        yield from ([_cell(each) for each in row] for row in rows)


def _open(path: Path, stack: ExitStack) -> sqlite3.Connection:
    """Open the database, even in a read-only folder, where SQLite cannot make its side files."""
    try:
        return database.open_to_read(path, locked=False)
    except sqlite3.OperationalError as error:
        if not error.sqlite_errorname.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY")):
            raise
    if database.has_log(path):
        folder = Path(stack.enter_context(TemporaryDirectory()))
        for name in path.name, f"{path.name}-wal":
            shutil.copyfile(path.with_name(name), folder / name)
        path = folder / path.name
    return database.open_to_read(path, locked=True)  # a running exchange would have side files


def _positions(tables: Tables) -> Iterator[Iterable[object]]:
    positions, fees, marks = Positions(), load_fees(tables), StoredMarks(tables)
    load_positions(tables, positions)
    yield "account", "port", "symbol", *Valuation._fields
    for port, name in sorted(positions.accounts, key=lambda key: key[::-1]):
        for symbol, position in sorted(positions.accounts[port, name].items()):
            prices = marks.prices_for(symbol, (port, name))
            valuation = value(position, positions.actions_of(symbol), fees, prices)
            yield *map(_cell, (name, port, symbol)), *valuation.as_text().values()


def _cell(cell: object) -> object:
    if isinstance(cell, float):
        return format_price(round(cell * DOLLAR))
    return _FORMULA.sub(r"\1'", cell) if isinstance(cell, str) else cell
