"""Exports orders or executions as CSV that is safe to open in a spreadsheet."""

import csv
import re
from contextlib import closing
from pathlib import Path
from typing import Final, TextIO

from exchange.core.prices import DOLLAR
from exchange.store import database
from exchange.store.errors import FolderError
from protocols.prices import format_price

VIEWS: Final = ("orders", "executions")
# Where a cell can begin: some spreadsheets split at a semicolon, even within quotes.
_FORMULA: Final = re.compile(r"""(^|[;,\t\r\n])(?=[\s"]*[=+\-@])""")


def export(folder: Path, view: str, output: TextIO) -> None:
    """Write one view as CSV, from a snapshot that does not block a running exchange."""
    path = folder / database.DATABASE
    if not path.is_file():
        raise FolderError(f'"{folder}" holds no data; give the folder of `openbell serve --data`')
    with database.refusing(path):
        db = database.open_to_read(path, locked=False)
    with closing(db):
        with database.refusing(path):
            rows = db.execute(f"SELECT * FROM {VIEWS[VIEWS.index(view)]}")
        writer = csv.writer(output, lineterminator="\n")
        writer.writerow(column[0] for column in rows.description)
        while True:
            with database.refusing(path):  # but not the writing, whose errors are its own
                some = rows.fetchmany(1000)
            if not some:
                return
            writer.writerows(map(_cell, row) for row in some)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return format_price(round(value * DOLLAR))
    return _FORMULA.sub(r"\1'", value) if isinstance(value, str) else value
