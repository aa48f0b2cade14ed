"""Builds the settings of the exchange that a client meets, from the defaults or a firm's file."""

from datetime import date, datetime, time, timedelta
from typing import Any, Final, NamedTuple

from pydantic import ValidationError

from exchange.inputs.problems import explain
from exchange.inputs.text import InputError
from exchange.settings import Settings
from exchange.settings.feeds import FEED_PROTOCOLS, ITCH_PORT
from exchange.settings.ports import ONLY_ON
from exchange.timekeeping import eastern
from exchange.timekeeping.calendar import NasdaqCalendar
from protocols import qix, rash

SMALL_ROUND_LOT: Final = 40
_DATE: Final = "2019-09-03"
_DATES: Final = {"2026": "2026-09-01"}
_LONGEST: Final = "ZVZZTABC"  # cut to five letters, it is another symbol
_LOGIN: Final = ("username", "password", "firm", "firms", "comp_id")


class Symbols(NamedTuple):
    """Names the symbol that plays each part in the cases."""

    first: str
    second: str
    longest: str
    small_lot: str  # empty if no symbol has a round lot of 40

    @classmethod
    def of(cls, settings: Settings) -> "Symbols":
        names = [each.symbol for each in settings.symbols]
        lots = {each.symbol: each.round_lot for each in settings.securities()}
        small = next((name for name in names if lots[name] == SMALL_ROUND_LOT), "")
        return cls(names[0], names[-1] if len(names) < 2 else names[1], max(names, key=len), small)


def strict_settings(
    protocol: str,
    port: int,
    version: str = "",
    *,
    host: str | None = None,
    rulebook: str | None = None,
    firm: Settings | None = None,
    watch: bool = False,
) -> Settings:
    """Returns settings with one open port that is as strict as Nasdaq's, or raises InputError.

    `firm` gives the symbols, login, date and token. The clock stands still, unless `watch` is set,
    which also adds market data.
    """
    rulebook = rulebook or (firm.rulebook if firm else "2019")
    own = _port(protocol, firm) | {"port": port} | ({"version": version} if version else {})
    start = firm.clock.start if firm else None
    day = full_day(start.date()) if start else _DATES.get(rulebook, _DATE)
    size = symbol_size(protocol, str(own.get("version", "")))
    data = {
        "rulebook": rulebook,
        "host": host or (firm.host if firm else "127.0.0.1"),
        "control": (firm.control.model_dump() if firm else {}) | {"port": 0},
        "clock": {
            "schedule": "nasdaq",
            "start": f"{day} {time(10 if watch else 9)}",
            "speed": int(watch),
        },
        "symbols": _symbols(firm, rulebook, size, watch),
        "ports": [own, *(_feeds(firm, any_port=not port) if watch else ())],
        # The cases trade one symbol at both ends of the price range.
        "protections": {"price_bands": watch, "short_sale_test": watch},
    }
    try:
        return Settings.model_validate(data)
    except ValidationError as error:
        raise explain(error.errors(), lambda key: f"--{key[-1] if key else 'config'}") from None


def full_day(earliest: date) -> date:
    """Returns the first date, from this one on, on which the market trades until 16:00."""
    calendar, day = NasdaqCalendar(), earliest
    while True:
        close = eastern.from_datetime(datetime.combine(day, time(16)))
        if calendar.trading_day(close).close == close:
            return day
        day += timedelta(days=1)


def _port(protocol: str, firm: Settings | None) -> dict[str, Any]:
    port: dict[str, Any] = {"name": protocol, "protocol": protocol}
    port |= {"market_maker": True, "self_match": "decrement"}
    port |= (
        {"honor_reset_seq_num": False, "strict": True}
        if "fix" in protocol
        else {"silence_timeout_s": 15}
    )
    if protocol in ONLY_ON["after_lock"]:
        port["after_lock"] = "display"
    if firm is not None:
        theirs = next((each for each in firm.ports if each.protocol == protocol), None)
        if theirs is None:
            raise InputError(f'--config: no port has protocol "{protocol}"; add one')
        port |= {name: getattr(theirs, name) for name in (*_LOGIN, "version")}
    return port


def _feeds(firm: Settings | None, any_port: bool) -> list[object]:
    """Lists the ports that show a watched bot the market: the firm's, or else one for ITCH."""
    ports = firm.ports if firm else ()
    theirs: list[object] = [it for it in ports if it.protocol in FEED_PROTOCOLS and not it.night]
    return theirs or [{"name": "itch", "protocol": "itch", "port": 0 if any_port else ITCH_PORT}]


def symbol_size(protocol: str, version: str) -> int:
    if protocol == "rash":
        return rash.VERSIONS[version or "1.1"].enter_order.fields["symbol"].size
    return qix.ACCEPTED.fields["symbol"].size if protocol == "qix" else len(_LONGEST)


def _symbols(firm: Settings | None, rulebook: str, size: int, watch: bool) -> list[object]:
    rows: list[dict[str, object]]
    if firm is None:
        names = ("ZVZZT", "ZWZZT", _LONGEST[:size])
        rows = [{"symbol": name, "previous_close": "11.00"} for name in names]
        if rulebook == "2026" or watch:
            rows.append({"symbol": "ZXZZT", "previous_close": "11.00" if watch else "300.00"})
        return [row | {"activity": "calm" if watch else "none"} for row in rows]
    symbols = [each for each in firm.symbols if len(each.symbol) <= size]
    if watch:
        moving = {"activity": "calm"}
        return [
            each.model_copy(update=moving)
            if each.previous_close and each.activity == "none"
            else each
            for each in symbols
        ]
    if len(symbols) < 2:
        raise InputError(f"--config: the cases need two symbols of at most {size} characters")
    first = {"symbol": symbols[0].symbol, "previous_close": "11.00"}
    quiet = {"activity": "none", "tick_pilot_group": None}
    return [first, *(each.model_copy(update=quiet) for each in symbols[1:])]
