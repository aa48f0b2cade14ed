from datetime import UTC, datetime

import pytest

from exchange.timekeeping import eastern

SECOND = 10**9


def utc(*parts):
    return int(datetime(*parts, tzinfo=UTC).timestamp()) * SECOND


def test_a_moment_with_no_zone_is_eastern_in_summer_and_in_winter():
    assert eastern.from_datetime(datetime(2019, 9, 3, 10)) == utc(2019, 9, 3, 14)
    assert eastern.from_datetime(datetime(2019, 12, 3, 10)) == utc(2019, 12, 3, 15)


def test_a_moment_with_a_zone_keeps_it():
    assert eastern.from_datetime(datetime(2019, 9, 3, 10, tzinfo=UTC)) == utc(2019, 9, 3, 10)


def test_a_time_is_cut_to_microseconds_and_never_rounded_up():
    moment = eastern.to_datetime(utc(2019, 9, 4, 4) - 1)
    assert moment.isoformat() == "2019-09-03T23:59:59.999999-04:00"


@pytest.mark.parametrize(
    ("time", "wall_s"),
    [
        (utc(2019, 9, 3, 13, 30), 34_200),
        (utc(2019, 9, 4, 4), 0),
        (utc(2019, 3, 10, 13, 30), 34_200),  # 8.5 hours after midnight
        (utc(2019, 11, 3, 14, 30), 34_200),  # 10.5 hours after midnight
    ],
)
def test_a_timestamp_is_what_the_wall_clock_reads(time, wall_s):
    assert eastern.since_midnight_ns(time + 7) == wall_s * SECOND + 7
