"""Exchange time, in nanoseconds since the Unix epoch, as US Eastern wall time."""

from datetime import UTC, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from exchange.core.terms import SECOND_NS

EASTERN = ZoneInfo("America/New_York")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_HOUR_NS = 3600 * SECOND_NS


def to_datetime(time: int) -> datetime:
    return (_EPOCH + timedelta(microseconds=time // 1000)).astimezone(EASTERN)


def from_datetime(moment: datetime) -> int:
    """A moment with no zone is read as US Eastern."""
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=EASTERN)
    return (moment - _EPOCH) // timedelta(microseconds=1) * 1000


@lru_cache(maxsize=1)  # the messages of one batch share a time
def since_midnight_ns(time: int) -> int:
    """The timestamp of Nasdaq's own protocols: what a wall clock reads."""
    hour, within = divmod(time, _HOUR_NS)
    return _wall_hour(hour) * _HOUR_NS + within


@lru_cache(maxsize=4)
def _wall_hour(hour: int) -> int:
    return to_datetime(hour * _HOUR_NS).hour
