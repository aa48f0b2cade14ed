"""Applies the `OPENBELL_*` variables, each of which overrides one key of the settings."""

from collections.abc import Iterator, Mapping
from typing import Any, Final

from exchange.inputs.problems import Key, Table, closest
from exchange.settings.models import Settings
from exchange.settings.ports import PortSettings
from exchange.settings.symbols import SymbolSettings
from exchange.settings.venues import VenueSettings

PREFIX: Final = "OPENBELL_"
CONFIG_VARIABLE: Final = "OPENBELL_CONFIG"

# The lists of tables, and the key that names each of their rows.
ROWS: Final[dict[str, tuple[type[Table], str]]] = {
    "symbols": (SymbolSettings, "symbol"),
    "ports": (PortSettings, "name"),
    "venues": (VenueSettings, "mic"),
}
_COMMA_SEPARATED: Final = ("firms", "allowed_hosts", "mold_addresses", "files")


def override(data: dict[str, Any], environment: Mapping[str, str]) -> dict[Key, str]:
    """Write the variables into `data`, and return each one's name by the key that it set."""
    given = _ours(environment)
    keys = dict(_variables(data)) if given else {}
    applied = {keys[name]: name for name in given if name in keys}
    for key, name in applied.items():
        table: Any = data
        for part in key[:-1]:
            table = table[part] if isinstance(part, int) else table.setdefault(part, {})
        if isinstance(table, dict):  # If not, the file is wrong, and validation reports it.
            table[key[-1]] = given[name].split(",") if key[-1] in _COMMA_SEPARATED else given[name]
    return applied


def unused(settings: Settings, environment: Mapping[str, str]) -> dict[str, str | None]:
    """Return the variables that name no setting, each with the one that was probably meant.

    They are not errors, since Kubernetes sets such names for a service called openbell.
    """
    if not (given := _ours(environment)):
        return {}
    known = dict(_variables(settings.model_dump())).keys() | {CONFIG_VARIABLE}
    return {name: closest(name, known) for name in given if name not in known}


def _ours(environment: Mapping[str, str]) -> dict[str, str]:
    """Return the `OPENBELL_*` variables that are set and not empty."""
    return {name: text for name, text in environment.items() if name.startswith(PREFIX) and text}


def _variables(data: Mapping[str, Any]) -> Iterator[tuple[str, Key]]:
    for name, field in Settings.model_fields.items():
        if name in ROWS:
            yield from _row_variables(name, data.get(name))
        elif isinstance(field.default, Table):
            for key in type(field.default).model_fields:
                yield _spell(name, key), (name, key)
        elif name not in ("faults", "risk"):  # their rows have no names
            yield _spell(name), (name,)


def _row_variables(name: str, rows: object) -> Iterator[tuple[str, Key]]:
    model, naming_key = ROWS[name]
    for index, row in enumerate(rows if isinstance(rows, list | tuple) else ()):
        if isinstance(row, dict):
            for key in model.model_fields.keys() - {naming_key}:
                yield _spell(name, str(row.get(naming_key)).strip(), key), (name, index, key)


def _spell(*parts: str) -> str:
    return PREFIX + "".join(each if each.isalnum() else "_" for each in "_".join(parts)).upper()
