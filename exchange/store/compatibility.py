"""Checks the settings that stored state depends on. Any other may change between runs."""

from collections.abc import Iterable, Iterator
from pathlib import PurePath
from typing import Final

from exchange.core.rulebook import Security
from exchange.settings import PortSettings, Settings
from exchange.store.json_values import Plain, to_json

# These are stored only where they are set.
_UNSET: Final[Plain] = {"night_session": "off", "night": False}


def required_settings(settings: Settings, has_feed: bool) -> Plain:
    """Return the settings that must match the data folder. They include no password."""
    protections, night = settings.protections, settings.night_session
    return {
        "general": {
            "rulebook": settings.rulebook,
            "clock.schedule": settings.clock.schedule,
            "protections.price_bands": protections.price_bands,
            "protections.short_sale_test": protections.short_sale_test,
            "protections.limit_order_protection": protections.limit_order_protection,
            "protections.cross_price_tests": protections.cross_price_tests,
            "replay.files": [PurePath(path).name for path in settings.replay.files],
            "itch_feed": "on" if has_feed else "off",
            **({"night_session": f"on until {night.end}"} if night.enabled else {}),
        },
        "symbols": {each.symbol: _symbol(each) for each in settings.securities()},
        "venues": {each.mic: {"protected": each.protected} for each in settings.venues},
        "ports": {each.name: _port(each) for each in settings.ports},
    }


def conflicts(stored: Plain, given: Plain, used_ports: Iterable[str]) -> Iterator[str]:
    """Describe each setting that conflicts with the stored ones.

    A port matters once an account has logged in on it.
    """
    yield from _changes("", stored["general"], given["general"])
    ports = {name: stored["ports"][name] for name in used_ports}
    for table, rows in (stored | {"ports": ports}).items():
        for name, row in rows.items() if table != "general" else ():
            if name in given[table]:
                yield from _changes(f"{table}.{name}.", row, given[table][name])
            else:
                yield f"{table}: {name} is missing"
    old, new = list(stored["symbols"]), list(given["symbols"])
    if set(old) <= set(new) and new[: len(old)] != old:
        yield "symbols: ITCH numbers them, so keep their order and add new ones at the end"


def _symbol(security: Security) -> Plain:
    group = security.tick_pilot_group or "none"
    return {"tier": security.tier, "tick_pilot_group": group, "round_lot": security.round_lot}


def _port(port: PortSettings) -> Plain:
    username = port.username.upper() if port.username else "none"
    plain: Plain = {"protocol": port.protocol, "version": port.version, "username": username}
    return plain | {"night": True} if port.night else plain


def _changes(prefix: str, stored: Plain, given: Plain) -> Iterator[str]:
    given = _UNSET | given
    for name, was in (_UNSET | stored).items():
        if given[name] != was:
            yield f"{prefix}{name} was {to_json(was)}, and is now {to_json(given[name])}"
