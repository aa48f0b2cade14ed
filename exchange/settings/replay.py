"""Defines the settings for replaying a recorded day."""

from functools import lru_cache
from pathlib import Path
from typing import Annotated

from pydantic import BeforeValidator

from exchange.core.terms import ROUND_LOTS
from exchange.inputs.problems import Table
from exchange.inputs.tables import open_binary
from protocols import itch
from protocols.itch_file import is_itch, read_directory


def read_path(value: object) -> str:
    if not (isinstance(value, str) and value.strip() and value.isprintable()):
        raise ValueError("must be a file's path in quotes; on Windows, write / for \\")
    return value.strip()


class ReplaySettings(Table):
    files: tuple[Annotated[str, BeforeValidator(read_path)], ...] = ()

    def directory(self) -> dict[str, bytes]:
        """Return each symbol's Stock Directory message, from the files that are ITCH."""
        paths = (Path(file).expanduser() for file in self.files)
        each = (_directory(path, path.stat().st_mtime_ns) for path in paths if path.is_file())
        return {symbol: message for found in each for symbol, message in found.items()}

    def round_lots(self) -> dict[str, int]:
        """Return the recorded round lots, but for sizes that the rules here do not have."""
        unpack = itch.STOCK_DIRECTORY.struct.unpack
        lots = {symbol: unpack(message)[7] for symbol, message in self.directory().items()}
        return {symbol: lot for symbol, lot in lots.items() if lot in ROUND_LOTS}


@lru_cache(maxsize=4)
def _directory(path: Path, _modified: int) -> dict[str, bytes]:
    with open_binary(path) as file:
        return read_directory(file) if is_itch(file) else {}
