"""Converts exchange time, in nanoseconds since the Unix epoch, to and from US Eastern time."""

from datetime import UTC, datetime, timedelta
from typing import Final
from zoneinfo import ZoneInfo

from exchange.core.terms import SECOND_NS

EASTERN: Final = ZoneInfo("America/New_York")
_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
_HOUR_NS: Final = 3600 * SECOND_NS


def to_datetime(time: int) -> datetime:
    return (_EPOCH + timedelta(microseconds=time // 1000)).astimezone(EASTERN)


def from_datetime(moment: datetime) -> int:
    """Convert a datetime to exchange time. A moment with no zone is read as US Eastern."""
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=EASTERN)
    return (moment - _EPOCH) // timedelta(microseconds=1) * 1000


class _WallClock:
    """Gives the time of day.

    It caches an hour, since the zone's offset changes only on the hour.
    """

    def __init__(self) -> None:
        self._hour = 0, 0, 0  # its start, its end, and when the clock read midnight

    def read(self, time: int) -> int:
        start, end, midnight = self._hour
        if not start <= time < end:
            start = time - time % _HOUR_NS
            midnight = start - to_datetime(start).hour * _HOUR_NS
            self._hour = start, start + _HOUR_NS, midnight
        return time - midnight


_WALL_CLOCK: Final = _WallClock()


def since_midnight_ns(time: int) -> int:
    """Return the Eastern wall-clock time of day, which is the timestamp in Nasdaq's protocols."""
    return _WALL_CLOCK.read(time)
