import subprocess
import sys
from dataclasses import astuple
from datetime import UTC, datetime

import pytest

from exchange.timekeeping import eastern
from exchange.timekeeping.calendar import calendar_for


def at(text):
    return eastern.from_datetime(datetime.fromisoformat(text))


def utc(time):
    return f"{eastern.to_datetime(time).astimezone(UTC):%Y-%m-%d %H:%M}"


@pytest.mark.parametrize(
    ("now", "date", "close", "end"),
    [
        ("2019-09-03 00:00", "2019-09-03", "16:00", "20:00"),
        ("2019-09-03 19:59:59.999999", "2019-09-03", "16:00", "20:00"),
        ("2019-09-03 20:00", "2019-09-04", "16:00", "20:00"),
        ("2019-08-30 20:00", "2019-09-03", "16:00", "20:00"),  # Labor Day's weekend
        ("2019-04-18 21:00", "2019-04-22", "16:00", "20:00"),  # Good Friday
        ("2018-12-05 10:00", "2018-12-06", "16:00", "20:00"),  # a day of mourning
        ("2019-10-14 10:00", "2019-10-14", "16:00", "20:00"),  # only banks close on Columbus Day
        ("2019-11-28 10:00", "2019-11-29", "13:00", "17:00"),  # after Thanksgiving
        ("2019-07-03 10:00", "2019-07-03", "13:00", "17:00"),
        ("2019-12-24 17:00", "2019-12-26", "16:00", "20:00"),
        ("2019-12-31 20:00", "2020-01-02", "16:00", "20:00"),
    ],
)
def test_the_first_trading_day_that_has_not_ended(now, date, close, end):
    day = calendar_for("nasdaq").trading_day(at(now))
    assert astuple(day) == tuple(at(f"{date} {hour}") for hour in ("04:00", "09:30", close, end))


@pytest.mark.parametrize(
    ("now", "opens"),
    [
        ("2019-03-08 08:00", "2019-03-08 14:30"),
        ("2019-03-09 08:00", "2019-03-11 13:30"),
        ("2019-11-01 08:00", "2019-11-01 13:30"),
        ("2019-11-02 08:00", "2019-11-04 14:30"),
    ],
)
def test_the_open_follows_daylight_saving(now, opens):
    assert utc(calendar_for("nasdaq").trading_day(at(now)).open) == opens


@pytest.mark.parametrize(
    ("date", "hours"), [("2019-03-10", 23), ("2019-09-03", 24), ("2019-11-03", 25)]
)
def test_a_market_that_is_always_open_has_only_midnights(date, hours):
    calendar = calendar_for("always-open")
    assert calendar.trading_day(at(date)) is None
    assert calendar.next_midnight(at(date)) - at(date) == hours * 3600 * 10**9


def test_the_holidays_are_loaded_only_for_nasdaqs_schedule():
    code = (
        "import sys; from exchange.server import Exchange, Settings; Exchange(Settings());"
        "assert 'holidays' not in sys.modules;"
        "Exchange(Settings(clock={'schedule': 'nasdaq'})); assert 'holidays' in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
