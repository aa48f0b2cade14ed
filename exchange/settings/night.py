"""Defines the `[night_session]` table, and checks it against the other settings."""

import re
from collections.abc import Sequence
from datetime import time
from typing import Annotated, Final

from pydantic import BeforeValidator

from exchange.core.rulebook import EDITIONS
from exchange.core.trading_day.schedule import MINUTE_NS, NightSession
from exchange.inputs.problems import KeyedError, Table
from exchange.settings.ports import PortSettings

_DAY_STARTS_MINUTE: Final = 4 * 60


def _read_end(value: object) -> str:
    text = value.isoformat() if isinstance(value, time) else str(value).strip()
    match = re.fullmatch(r"0?([0-3]:[0-5][0-9]|4:00)(?::00)?", text)
    if match is None:
        raise ValueError('must be a time from "00:00" to "04:00" in quotes, such as "03:55"')
    return f"0{match[1]}"


class NightSettings(Table):
    enabled: bool = False
    end: Annotated[str, BeforeValidator(_read_end)] = "04:00"

    def session(self, ports: Sequence[PortSettings]) -> NightSession | None:
        if not self.enabled:
            return None
        end = time.fromisoformat(self.end)
        gap_ns = (_DAY_STARTS_MINUTE - end.hour * 60 - end.minute) * MINUTE_NS
        return NightSession(frozenset(port.name for port in ports if port.night), gap_ns)

    def check(self, rulebook: str, schedule: str, ports: Sequence[PortSettings]) -> None:
        """Raise KeyedError for the first setting that does not fit this table."""
        key = "night_session", "enabled"
        if self.enabled and not EDITIONS[rulebook].night_session:
            why = f'rulebook "{rulebook}" has no Night Session; remove it, or use "2026"'
            raise KeyedError(key, why)
        if self.enabled and schedule != "nasdaq":
            raise KeyedError(key, 'needs Nasdaq\'s hours; set clock.schedule = "nasdaq"')
        by_day = {_login(port) for port in ports if port.takes_orders and not port.night}
        for index, port in enumerate(ports):
            if port.night and not self.enabled:
                why = "needs the Night Session; set night_session.enabled = true, or remove it"
                raise KeyedError(("ports", index, "night"), why)
            if port.night and port.username and _login(port) in by_day:
                why = "is also a day port's, which a night port cannot mirror; change one of them"
                raise KeyedError(("ports", index, "username"), why)


def _login(port: PortSettings) -> tuple[str, str]:
    return port.protocol, (port.username or "").upper()
