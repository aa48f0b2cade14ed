"""Reads a list of symbols from a CSV file, or from Nasdaq's symbol directory."""

from pathlib import Path
from typing import Any, Final

from pydantic import ValidationError

from exchange.core.terms import ROUND_LOTS
from exchange.inputs.cells import read_dollars
from exchange.inputs.problems import explain, name_key
from exchange.inputs.tables import Columns, Row, Sheet, open_binary
from exchange.inputs.text import InputError
from exchange.settings.symbols import SymbolSettings
from protocols.prices import format_price

_PRICE_COLUMNS: Final = (
    "volatility",
    "drift",
    "pull",
    "jumps",
    "jump_size",
    "overnight_gap",
    "price_impact",
)
_COLUMNS: Final[Columns] = {
    "symbol": ("ticker",),
    "nasdaq_symbol": (),  # in otherlisted.txt and nasdaqtraded.txt: the spelling of ITCH and OUCH
    "previous_close": ("prevclose", "close", "closingprice"),
    "tier": ("luldtier",),
    "tick_pilot_group": (),
    "activity": (),
    "round_lot": (),
    "round_lot_size": (),  # in the symbol directories
    **dict.fromkeys(_PRICE_COLUMNS, ()),
}


def read_symbol_file(path: Path) -> list[dict[str, Any]]:
    """Return the file's symbols as `[[symbols]]` tables, or raise InputError."""
    with open_binary(path) as file:
        sheet = Sheet(file)
        if not sheet.find_header(_COLUMNS, [("symbol", "nasdaq_symbol")]):
            raise InputError(f'{path}: no line near the top is a header with a "symbol" column')
        rows: dict[str, dict[str, Any]] = {}
        for row in sheet.rows():
            symbol = _read_row(row)
            if rows.setdefault(symbol["symbol"], symbol) is not symbol:
                raise row.error("symbol", f"{symbol['symbol']} is listed twice; remove one")
    if not rows:
        raise InputError(f"{path}: lists no symbols")
    return list(rows.values())


def _read_row(row: Row) -> dict[str, Any]:
    if "Total" in row.cells:
        raise row.error("symbol", 'this looks like a row of totals; remove it, or write "TOTAL"')
    close = row.read("previous_close", read_dollars, 0)
    given = {
        "symbol": row.read("nasdaq_symbol" if row.sheet.has("nasdaq_symbol") else "symbol", str),
        "previous_close": close and format_price(close),
        "tier": row.count("tier", 1) or "0",
        "tick_pilot_group": row.count("tick_pilot_group", 0),
        "activity": row.read("activity", str, ""),
        "round_lot": row.count("round_lot", 0) or _listed_round_lot(row),
        **{column: row.read(column, str, "") for column in _PRICE_COLUMNS},
    }
    try:
        symbol = SymbolSettings.model_validate({key: it for key, it in given.items() if it})
    except ValidationError as error:
        raise explain(error.errors(), lambda key: f"{row.place()}: {name_key(key)}") from None
    return symbol.model_dump(exclude_defaults=True)


def _listed_round_lot(row: Row) -> int:
    """Return a directory's Round Lot Size, or 0 for one that only another exchange has had."""
    size = row.read("round_lot_size", str, "")
    return next((lot for lot in ROUND_LOTS if str(lot) == size), 0)
