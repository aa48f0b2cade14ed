"""Defines field types that read a value as people write it, or say what to write instead."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal, InvalidOperation
from typing import Annotated, Final

from pydantic import AfterValidator, BeforeValidator, PlainSerializer, WithJsonSchema

from exchange.core.prices import MAX_PRICE
from exchange.inputs.problems import suggest
from exchange.inputs.text import printable
from exchange.timekeeping import eastern
from protocols.prices import format_price, parse_price

FIRST_YEAR: Final = 1971
LAST_YEAR: Final = 2199
MAX_SPEED: Final = 10_000
MAX_JUMP_S: Final = 366 * 86_400
_MIN_SPEED: Final = Decimal("0.001")
_MAX_DIGITS: Final = 20


def quoted(value: object) -> str:
    if isinstance(value, dict | list):  # it may hold a password
        return "a table" if isinstance(value, dict) else "a list"
    text = str(value)  # pydantic fails on a message that holds a lone surrogate
    return printable(f'"{text[:40]}..."' if len(text) > 40 else f'"{text}"')


def read_choice(value: object, choices: Iterable[str]) -> str:
    """Return the choice that `value` names, in any letter case, with hyphens or underscores."""
    by_spelling = {_spelling(choice): choice for choice in choices}
    if _spelling(value) in by_spelling:
        return by_spelling[_spelling(value)]
    raise ValueError(f"{quoted(value)} is not known; {suggest(str(value), by_spelling.values())}")


def one_of(choices: Iterable[str]) -> BeforeValidator:
    return BeforeValidator(lambda value: read_choice(value, choices))


def read_number(value: object, least: int | Decimal, most: int) -> Decimal:
    try:
        number = Decimal(str(value))
    except InvalidOperation:
        number = Decimal("NaN")
    if not (number.is_finite() and least <= number <= most):
        raise ValueError(f"must be a number from {least} to {most}, not {quoted(value)}")
    if number.adjusted() < -_MAX_DIGITS:
        raise ValueError(f"{quoted(value)} has too many decimal places")
    return number


def whole(least: int, most: int) -> BeforeValidator:
    def read(value: object) -> int:
        number = read_number(value, least, most)
        if number != int(number):
            raise ValueError(f"must be a whole number, not {quoted(value)}")
        return int(number)

    return BeforeValidator(read)


def name_like(pattern: str, wanted: str, *, capitals: bool = False) -> BeforeValidator:
    def read(value: object) -> str:
        text = str(value).strip() if type(value) in (str, int) else None
        if text is None or not re.fullmatch(pattern, text, re.ASCII):
            raise ValueError(f"must be {wanted}, not {quoted(value)}")
        return text.upper() if capitals else text

    return BeforeValidator(read)


def read_price(value: object) -> int:
    """Convert dollars, given as text, a whole number or a Decimal, to units of 1/10,000 dollar."""
    if isinstance(value, float):
        raise ValueError(f'{value} is not exact; give a price as text, such as "11.02"')
    if isinstance(value, Decimal) and abs(value.adjusted()) < _MAX_DIGITS:
        value = f"{value:f}"
    if isinstance(value, dict | list) or len(str(value)) > 2 * _MAX_DIGITS:
        raise ValueError(f"{quoted(value)} is not a price")
    price = parse_price(str(value).strip())
    if not 0 < price <= MAX_PRICE:
        raise ValueError(f"must be from 0.0001 to {format_price(MAX_PRICE)}, not {quoted(value)}")
    return price


def read_moment(value: object) -> datetime:
    """Read a date and time, which is US Eastern if it names no zone."""
    text = value.isoformat() if isinstance(value, date) else str(value).strip()
    iso = re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", re.sub(r" (\d):", r" 0\1:", text.upper()))
    try:
        moment = datetime.fromisoformat(iso)
    except ValueError:
        raise ValueError(f'{quoted(value)} is not a time like "2019-09-03 10:00:00"') from None
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise ValueError(f"the year must be from {FIRST_YEAR} to {LAST_YEAR}")
    if moment.tzinfo is None:
        read_back = eastern.to_datetime(eastern.from_datetime(moment))
        if read_back.replace(tzinfo=None) != moment:
            raise ValueError(f"US Eastern clocks skip {moment} as daylight saving begins")
    return moment


def _read_speed(value: object) -> float:
    speed = read_number(value, 0, MAX_SPEED)
    if 0 < speed < _MIN_SPEED:
        raise ValueError(f"must be 0, or from {_MIN_SPEED} to {MAX_SPEED}")
    return float(speed)


def _refuse_own_mic(mic: str) -> str:
    if mic == "XNAS":
        raise ValueError(f"{mic} is this exchange; its quote comes from its orders")
    return mic


def _spelling(value: object) -> str:
    return str(value).strip().lower().replace("-", "_")


Price = Annotated[
    int,
    BeforeValidator(read_price),
    PlainSerializer(format_price),
    WithJsonSchema({"type": "string", "format": "decimal"}),
]
Moment = Annotated[datetime, BeforeValidator(read_moment)]
Speed = Annotated[float, BeforeValidator(_read_speed)]
TcpPort = Annotated[int, whole(0, 65_535)]
Mic = Annotated[
    str,
    name_like(r"[A-Za-z0-9]{4}", 'a MIC, such as "ARCX"', capitals=True),
    AfterValidator(_refuse_own_mic),
]
Symbol = Annotated[
    str,
    name_like(
        r"[A-Za-z][!-~]{0,7}", 'a symbol of 1 to 8 characters, such as "ZVZZT"', capitals=True
    ),
]
