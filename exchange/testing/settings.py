"""The settings of an exchange under test: free ports, a standing clock and a market at rest."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Final

from pydantic import BaseModel, ValidationError

from exchange.control.calls import refusal
from exchange.inputs.text import InputError
from exchange.settings import Settings
from exchange.settings.loading import resolve_paths

_DEFAULTS: Final = Settings()
_AT_REST: Final = {
    "clock": {"start": "2019-09-03 10:00:00", "speed": 0},
    "control": {"port": 0},
    "itch": {"mold_request_port": 0},
    "symbols": [
        symbol.model_dump(include={"symbol", "previous_close"}) for symbol in _DEFAULTS.symbols
    ],
}
_FROM_FIRST_RECORD: Final = {"clock": {"start": None}}


def overlay(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Merges settings; later layers win. A table is merged key by key, and a list is replaced."""
    merged: dict[str, Any] = {}
    for layer in layers:
        for key, given in layer.items():
            value, earlier = _plain(given), merged.get(key)
            both_tables = isinstance(earlier, dict) and isinstance(value, dict)
            merged[key] = {**merged[key], **value} if both_tables else value
    return merged


def settings_at_rest(given: Mapping[str, Any]) -> Settings:
    """Lays the given settings over the defaults for tests. Raises ValueError if they are wrong."""
    data = overlay(_AT_REST, _FROM_FIRST_RECORD if given.get("replay") else {}, given)
    if "symbols_file" in data:
        data["symbols"] = _listed_symbols(data.pop("symbols_file"), given.get("symbols", []))
    if "ports" not in data:
        data["ports"] = _default_ports(data.get("rulebook", _DEFAULTS.rulebook))
    if isinstance(data["ports"], list):
        data["ports"] = [_complete_port(row) for row in data["ports"]]
    try:
        return Settings.model_validate(data)
    except ValidationError as error:
        raise refusal(error) from None


def _listed_symbols(file: object, rows: object) -> Any:
    """Returns the symbols of a `symbols_file`, with `rows` laid over them as in a settings file."""
    path = os.fspath(file) if isinstance(file, os.PathLike) else file
    data = {"symbols_file": path, "symbols": _plain(rows)}
    try:
        resolve_paths(Path("settings"), data)
    except InputError as error:
        raise ValueError(str(error)) from None
    return data["symbols"]


def _default_ports(rulebook: object) -> list[dict[str, str]]:
    """Returns a port for each protocol that the rulebook has."""
    try:
        ports = Settings.model_validate({"rulebook": rulebook}).ports
    except ValidationError as error:
        raise refusal(error) from None
    return [{"protocol": port.protocol} for port in ports]


def _complete_port(row: object) -> object:
    return {"name": row.get("protocol"), "port": 0} | row if isinstance(row, dict) else row


def _plain(value: Any) -> Any:
    """Turns models into dicts, so that one such as ClockSettings gets the same defaults."""
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, BaseModel):
        return value.model_dump(exclude_unset=True)
    return dict(value) if isinstance(value, Mapping) else value
