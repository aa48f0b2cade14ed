"""Reads numbers, dates and times as spreadsheets write them, and refuses ambiguous ones."""

import re
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Final, NamedTuple

from exchange.core.terms import SECOND_NS
from exchange.inputs.values import FIRST_YEAR, LAST_YEAR, quoted, read_price

MAX_COUNT: Final = 999_999_999
_SPACING: Final = re.compile(r"(?<=\d)[ '\u2019\xa0\u202f](?=\d{3}(?!\d))")
_GROUPED: Final = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)
_ONE_GROUP: Final = re.compile(r"[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_EXPONENT: Final = re.compile(r"\d\.?\d{0,20}[eE][+-]?0?\d", re.ASCII)
_SECONDS: Final = re.compile(r"(\d{1,19})(?:[.,](\d{1,20}))?", re.ASCII)
_TIME: Final = re.compile(
    r"(?:(?P<date>.+?)(?:T|,? +))?(?P<hour>\d\d?):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d)(?:[.,](?P<fraction>\d{1,9}))?)?\s*(?:(?P<half>[AP])\.?M\.?)?"
    r"\s*(?:(?P<utc>Z|UTC|GMT)|E[SD]?T|(?P<sign>[+-])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?",
    re.ASCII,
)
_DATES: Final = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%Y", "%m/%d/%y", "%d/%m/%y"),
    *("%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y"),
)
_UNIX_DIGITS: Final = (10, 13, 16, 19)  # the digits of a Unix time in s, ms, us and ns


class Time(NamedTuple):
    day: date | None
    since_midnight_ns: int
    utc_offset_s: int | None  # None for US Eastern


def read_dollars(text: str) -> int:
    """Read a price in units of 1/10,000 dollar. 0 stands for no price."""
    number = _SPACING.sub("", text.removeprefix("$").removesuffix("$").strip())
    if "," in number and _ONE_GROUP.fullmatch(number):
        raise ValueError(f"{quoted(text)} may be thousands or a decimal; write two decimals")
    if not _ONE_GROUP.fullmatch(number):
        number = _ungrouped(number)
    number = _without_exponent(number.replace(",", "."))
    return 0 if re.fullmatch(r"0+(\.0*)?", number) else read_price(number)


def read_count(text: str, decimal_mark: str) -> int:
    """Read a whole number. The file's likely `decimal_mark` matters only for text like "1.000"."""
    if len(text) <= 9 and text.isdigit() and text.isascii():
        return int(text)
    number = _SPACING.sub("", text)
    if _ONE_GROUP.fullmatch(number) and number.endswith(f"{decimal_mark}000"):
        raise ValueError(f"{quoted(text)} may be thousands or a decimal; write plain digits")
    match = re.fullmatch(r"(\d{1,9})(?:[.,]0+)?", _ungrouped(number), re.ASCII)
    if match is None:
        raise ValueError(f"must be a whole number from 0 to {MAX_COUNT}, not {quoted(text)}")
    return int(match[1])


def read_seconds(text: str) -> int:
    """Read seconds after midnight, and return them as nanoseconds."""
    match = _SECONDS.fullmatch(text) or _SECONDS.fullmatch(_without_exponent(text))
    if not match or (seconds := int(match[1])) >= 86_400:
        raise ValueError(f"must be seconds after midnight, as in 34200.5, not {quoted(text)}")
    return seconds * SECOND_NS + _fraction_ns(match[2])


def read_date(text: str) -> date:
    days = set()
    for layout in _DATES[:1] if re.fullmatch(r"\d{4}-\d\d-\d\d", text) else _DATES:
        try:
            days.add(datetime.strptime(text, layout).date())
        except ValueError:
            continue
    if len(days) > 1:
        raise ValueError(f"{quoted(text)} may be month or day first; write it as in 2019-09-03")
    if not days or not FIRST_YEAR <= min(days).year <= LAST_YEAR:
        raise ValueError(f"{quoted(text)} is not a date like 2019-09-03")
    return days.pop()


def read_time(text: str) -> Time:
    if (number := _SECONDS.fullmatch(text)) and len(number[1]) in _UNIX_DIGITS:
        return _unix_time(number[1] + (number[2] or ""))
    match = _TIME.fullmatch(re.sub(r"[\xa0\u202f]", " ", text.upper()))
    if match is None or int(match["hour"]) > (12 if match["half"] else 23):
        hint = '; for seconds after midnight, name the column "seconds"' if number else ""
        raise ValueError(f"{quoted(text)} is not a time like 09:30:00.250{hint}")
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "P" else 0)
    seconds = hour * 3600 + int(match["minute"]) * 60 + int(match["second"] or 0)
    day = read_date(match["date"]) if match["date"] else None
    return Time(day, seconds * SECOND_NS + _fraction_ns(match["fraction"]), _offset_s(match))


def _unix_time(digits: str) -> Time:
    days, ns = divmod(int(digits.ljust(19, "0")[:19]), 86_400 * SECOND_NS)
    return Time(read_date(str(date(1970, 1, 1) + timedelta(days))), ns, 0)


def _offset_s(match: re.Match[str]) -> int | None:
    if not match["sign"]:
        return 0 if match["utc"] else None
    return int(match["sign"] + "1") * (int(match["hours"]) * 3600 + int(match["minutes"] or 0) * 60)


def _fraction_ns(digits: str | None) -> int:
    return int((digits or "").ljust(9, "0")[:9])


def _without_exponent(number: str) -> str:
    return f"{Decimal(number):f}" if _EXPONENT.fullmatch(number) else number


def _ungrouped(number: str) -> str:
    return number.replace(match[1], "") if (match := _GROUPED.fullmatch(number)) else number
