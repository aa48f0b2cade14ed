"""Loads settings from a TOML file, overridden by the environment and then the command line."""

import os
import re
import tomllib
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, Final

from pydantic import ValidationError

from exchange.core.rulebook import EDITIONS
from exchange.inputs.problems import Key, explain, name_key
from exchange.inputs.text import InputError, read_text
from exchange.settings.environment import CONFIG_VARIABLE, PREFIX, ROWS, override
from exchange.settings.limits import ON_FILES, LimitSettings, file_limits, variable
from exchange.settings.models import Settings
from exchange.settings.replay import read_path
from exchange.settings.symbol_file import read_symbol_file

_TOP_KEYS: Final = ("rulebook", "holding_period_ms", "seed", "host", "symbols_file")
_LISTED_BY_A_FILE: Final = ("symbols", "ports")

# Common TOML mistakes, each with its fix. The line itself is never shown: it may hold a password.
_SYNTAX_FIXES: Final = {
    r"[\u2018\u2019\u201c\u201d]": 'use straight quotes ("), not curly ones',
    r"[\xa0\u200b\ufeff]": "the line has an invisible or non-breaking space; retype it",
    r"=\s*\d+,\d+\s*(#|$)": "write a number with a decimal point, and no comma",
    r"=\s*(?!true|false)(?i:true|false)\s*(#|$)": "write true or false in lower case",
    r"=\s*(?!true|false)([A-Za-z$]|\d+\.\d+\.)": 'put text in "quotes"',
    r"^\s*\[(ports|symbols|venues)\]": "each of these starts with double brackets, as in [[ports]]",
    r"^\s*\w+\s*:": "write key = value",
    r"^```": "remove the Markdown fences",
}


def load_settings(
    path: Path | None,
    environment: Mapping[str, str],
    host: str | None = None,
    rulebook: str | None = None,
    symbols: Mapping[str, str] | None = None,
) -> Settings:
    """Load the settings, or raise InputError. With no `path`, the environment may name the file.

    `symbols` are listed too, each with a calm market about the price given.
    """
    if path is None and environment.get(CONFIG_VARIABLE):
        path = Path(environment[CONFIG_VARIABLE])
    if path is None:
        data = _default_rows(rulebook or environment.get(f"{PREFIX}RULEBOOK"))
        data["ports"] += _added_ports(environment)
    else:
        data = _read_file(path, file_limits(environment))
    overrides = override(data, environment)
    if host is not None:
        data["host"], overrides["host",] = host, "--host"
    if rulebook is not None:
        data["rulebook"], overrides["rulebook",] = rulebook, "--rulebook"
    for symbol, price in (symbols or {}).items():
        if isinstance(data["symbols"], list):  # anything else is reported below
            index = _list_symbol(data["symbols"], symbol, price)
            for name in ("symbol", "previous_close"):
                overrides["symbols", index, name] = f"--symbols: {symbol[:40]}"

    def place(key: Key) -> str:
        source = overrides.get(key) or overrides.get(key[:-1])
        return source or f"{path or 'settings'}: {name_key(key)}{_row_name(data, key)}"

    try:
        settings = Settings.model_validate(data)
    except ValidationError as error:
        raise explain(error.errors(), place) from None
    for name in _LISTED_BY_A_FILE:
        if not getattr(settings, name):
            naming_key = ROWS[name][1]
            fix = f'add a [[{name}]] table with "{naming_key}"; `openbell init` writes an example'
            raise InputError(f"{path}: {name}: a file lists all its own {name}; {fix}")
    return settings


def _list_symbol(rows: list[Any], symbol: str, price: str) -> int:
    """Add a symbol's row, or change the price in the row that it has. Return the row's index."""
    for index, row in enumerate(rows):
        if isinstance(row, dict) and str(row.get("symbol")).upper() == symbol.upper():
            rows[index] = {"activity": "calm"} | row | {"previous_close": price}
            return index
    rows.append({"symbol": symbol, "previous_close": price, "activity": "calm"})
    return len(rows) - 1


def _default_rows(rulebook: str | None = None) -> dict[str, Any]:
    known = (rulebook or "").strip() in EDITIONS  # a wrong name is reported with its source, later
    defaults = Settings.model_validate({"rulebook": rulebook} if known else {})
    return {
        name: [row.model_dump(exclude_defaults=True) for row in getattr(defaults, name)]
        for name in ROWS
    }


def _added_ports(environment: Mapping[str, str]) -> list[dict[str, str]]:
    """Return a GLIMPSE port if a variable gives it a number, since the defaults have none."""
    wanted = environment.get(f"{PREFIX}PORTS_GLIMPSE_PORT")
    return [{"name": "glimpse", "protocol": "glimpse"}] if wanted else []


def _read_file(path: Path, limits: LimitSettings) -> dict[str, Any]:
    text = read_text(path, limits.settings_file_bytes)
    rows: dict[str, Any] = _default_rows() | {name: [] for name in _LISTED_BY_A_FILE}
    try:
        data = rows | tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}{_syntax_fix(text, error)}") from None
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError(f"{path}: a value is too large or too deeply nested") from None
    _check_limits(path, data, limits.file_depth)
    for name in ROWS:
        if isinstance(data[name], dict):
            raise InputError(f"{path}: {name}: start each with [[{name}]], in double brackets")
    _refuse_stray_keys(path, data)
    resolve_paths(path, data)
    return data


def _check_limits(path: Path, data: dict[str, Any], max_depth: int) -> None:
    level: list[Any] = [data]
    for _ in range(max_depth):
        holders = [each.values() if isinstance(each, dict) else each for each in level]
        level = [each for holder in holders for each in holder if isinstance(each, dict | list)]
    if level:
        raise InputError(f"{path}: a value is too deeply nested; the limit is {max_depth} levels")
    for key in ON_FILES:
        if isinstance(data.get("limits"), dict) and key in data["limits"]:
            raise InputError(f"{path}: limits.{key}: a file cannot set it; set {variable(key)}")


def resolve_paths(path: Path, data: dict[str, Any]) -> None:
    """Resolve the paths in a settings file from its own folder, and read its `symbols_file`."""

    def locate(key: str, value: object) -> Path:
        try:
            return path.parent / os.path.expanduser(read_path(value))
        except ValueError as error:
            raise InputError(f"{path}: {key}: {error}") from None

    if isinstance(replay := data.get("replay"), dict) and isinstance(replay.get("files"), list):
        replay["files"] = [str(locate("replay.files", each)) for each in replay["files"]]
    if "symbols_file" in data and isinstance(tables := data["symbols"], list):
        listed = read_symbol_file(locate("symbols_file", data.pop("symbols_file")))
        by_symbol = {row["symbol"]: row for row in listed}
        for index, table in enumerate(tables):
            if isinstance(table, dict):
                tables[index] = by_symbol.pop(str(table.get("symbol")).upper(), {}) | table
        tables += by_symbol.values()


def _refuse_stray_keys(path: Path, data: Mapping[str, Any]) -> None:
    """Refuse a top-level key inside a table, where a line added at the end of a file lands."""
    for name, value in data.items():
        rows = enumerate(value) if isinstance(value, list) else ()
        for key, table in [((name,), value), *(((name, index), row) for index, row in rows)]:
            for stray in _TOP_KEYS:
                if isinstance(table, dict) and stray in table:
                    where = name_key((*key, stray)) + _row_name(data, key)
                    raise InputError(
                        f"{path}: {where}: unknown key; move it above the first [table]"
                    )


def _syntax_fix(text: str, error: tomllib.TOMLDecodeError) -> str:
    where = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(where[1]) - 1 if where else -1]
    fixes = (fix for pattern, fix in _SYNTAX_FIXES.items() if re.search(pattern, line[:200]))
    return next((f"; {fix}" for fix in fixes), "")


def _row_name(data: Mapping[str, Any], key: Key) -> str:
    match key:
        case (str(table), int(index), *_) if table in ROWS and isinstance(data[table][index], dict):
            name = data[table][index].get(ROWS[table][1])
            return f" ({name[:40]})" if isinstance(name, str) else ""
    return ""
