"""Loads scenario files as runs: one for each rulebook, set of protocols and side of the mirror."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Final, NamedTuple

from pydantic import ValidationError

from exchange.core.rulebook import EDITIONS
from exchange.inputs.problems import Key, KeyedError, explain
from exchange.inputs.text import InputError, printable
from exchange.scenarios.document import Document
from exchange.scenarios.model import Scenario
from exchange.scenarios.resolving import ResolvedStep, resolve
from exchange.settings import Settings

START: Final = "2019-09-03 10:00:00"
_SUFFIXES: Final = (".yaml", ".yml")
_WORDING: Final = {
    "too_short": "is empty; fill it in",
    "string_too_short": "is empty; fill it in",
    "dict_type": "must be a table of keys and values",
    "string_type": "must be one line of text; put it in quotes",
}


class Run(NamedTuple):
    document: Document
    title: str
    settings: Settings
    mirrored: bool
    steps: list[ResolvedStep]

    @property
    def variant(self) -> str:
        """Names what tells this run from the file's others: rulebook, protocols and mirror."""
        ports = (f"{port.name}={port.protocol}" for port in self.settings.ports)
        return " ".join([self.settings.rulebook, *ports, *["mirrored"] * self.mirrored])

    def is_refused(self, resolved: ResolvedStep) -> bool:
        protocol = next(p.protocol for p in self.settings.ports if p.name == resolved.target.port)
        return not {protocol, self.settings.rulebook}.isdisjoint(resolved.step.refused_on)


def find_files(paths: Iterable[Path]) -> list[Path]:
    """Lists the scenario files. A folder stands for the YAML files in it, at any depth."""
    files: list[Path] = []
    for path in paths:
        found = sorted(filter(_is_scenario, path.rglob("*"))) if path.is_dir() else [path]
        if not found:
            raise InputError(printable(f"{path}: holds no .yaml or .yml file"))
        files += found
    return list(dict.fromkeys(files))


def _is_scenario(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES and not path.name.startswith(".") and not path.is_dir()


def load(path: Path) -> list[Run]:
    """Reads a file into its runs. Raises InputError, which gives the line of each mistake."""
    document = Document(path)
    scenario = _read(document, pivot=0)
    readings = [scenario, _read(document, scenario.mirror)] if scenario.mirror else [scenario]
    try:
        runs = [run for each in readings for run in _runs(document, each, each is not scenario)]
        _check_refusals(runs)
    except KeyedError as error:
        raise InputError(printable(f"{document.place(error.key)}: {error}")) from None
    return runs


def _read(document: Document, pivot: int) -> Scenario:
    try:
        return Scenario.model_validate(document.data, context=pivot)
    except ValidationError as error:
        raise explain(_reworded(error), document.place) from None


def _reworded(error: ValidationError) -> Iterator[dict[str, Any]]:
    for each in error.errors():
        # A list whose only items are wrong is not also empty.
        if each["type"] != "too_short" or not each["input"]:
            cause = {"ctx": {"error": _WORDING[each["type"]]}} if each["type"] in _WORDING else {}
            yield {**each, "loc": [part for part in each["loc"] if part != "[key]"], **cause}


def _runs(document: Document, scenario: Scenario, mirrored: bool) -> Iterator[Run]:
    """Yields a run for each rulebook and turn of protocols.

    The ports go through their protocols together, so each is covered, but not each pairing.
    """
    steps = resolve(scenario)
    for rulebook in dict.fromkeys(scenario.settings.rulebook):
        offered = [_offered(port.protocol, rulebook) for port in scenario.ports.values()]
        for turn in range(max(map(len, offered))):
            protocols = [each[turn % len(each)] for each in offered]
            settings = _settings(document, scenario, rulebook, protocols)
            yield Run(document, scenario.title, settings, mirrored, steps)


def _offered(protocols: tuple[str, ...], rulebook: str) -> tuple[str, ...]:
    """Leaves QIX out under an edition that lacks it. If it is alone, the settings refuse it."""
    return tuple(it for it in protocols if it != "qix" or EDITIONS[rulebook].qix) or protocols


def _settings(
    document: Document, scenario: Scenario, rulebook: str, protocols: list[str]
) -> Settings:
    def place(key: Key) -> str:
        if key[:1] == ("ports",) and key[1:]:
            return document.place(("ports", list(scenario.ports)[int(key[1])], *key[2:]))
        return document.place(("settings", *key))

    ports = [
        dict(port) | {"name": name, "port": 0, "protocol": protocol}
        for (name, port), protocol in zip(scenario.ports.items(), protocols, strict=True)
    ]
    clock = {"start": START, "speed": 0} | scenario.settings.clock
    chosen = {"rulebook": rulebook, "ports": ports, "clock": clock}
    try:
        return Settings.model_validate(scenario.settings.model_dump(exclude_none=True) | chosen)
    except ValidationError as error:
        raise explain(_reworded(error), place) from None


def _check_refusals(runs: list[Run]) -> None:
    """Refuses a `refused_on` that no run meets, or that leaves later steps untested."""
    for index, resolved in enumerate(runs[0].steps):
        if not resolved.step.refused_on:
            continue
        key, going_on = (
            ("steps", index, "refused_on"),
            [r for r in runs if not r.is_refused(resolved)],
        )
        if len(going_on) == len(runs):
            why = f"no run reaches this step on these; add them to port {resolved.target.port}"
            raise KeyedError(key, f"{why} or to the rulebook setting, or remove it")
        if not going_on:
            raise KeyedError(key, 'ends every run; write "messages: refused" in its place')
        runs = going_on
