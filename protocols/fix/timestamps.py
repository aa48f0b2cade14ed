"""UTCTimestamp, to and from nanoseconds since the Unix epoch."""

import re
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from time import gmtime
from typing import Final

from protocols.fix.codes import FIX_4_2

_SECOND_NS: Final = 1_000_000_000
_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
_TIMESTAMP: Final = re.compile(rb"(\d{4})(\d\d)(\d\d)-(\d\d):(\d\d):(\d\d)(?:\.(\d{1,9}))?")


@lru_cache(maxsize=4)  # the messages of one batch share a time
def format_timestamp(time: int, begin_string: bytes = FIX_4_2) -> bytes:
    """Format a UTCTimestamp, with milliseconds only from FIX 4.2 on."""
    seconds, ns = divmod(time, _SECOND_NS)
    whole = _whole_seconds(seconds)
    return b"%b.%03d" % (whole, ns // 1_000_000) if begin_string == FIX_4_2 else whole


@lru_cache(maxsize=4)
def _whole_seconds(seconds: int) -> bytes:
    return b"%04d%02d%02d-%02d:%02d:%02d" % gmtime(seconds)[:6]


def parse_timestamp(text: bytes) -> int:
    match = _TIMESTAMP.fullmatch(text)
    if match is None:
        raise ValueError("expected YYYYMMDD-HH:MM:SS")
    year, month, day, hour, minute, second, ns = (
        *map(int, match.groups()[:6]),
        int((match[7] or b"").ljust(9, b"0")),
    )
    moment = datetime(year, month, day, hour, minute, second, tzinfo=UTC)
    return (moment - _EPOCH) // timedelta(seconds=1) * _SECOND_NS + ns
