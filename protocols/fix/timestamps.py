"""UTCTimestamp, to and from nanoseconds since the Unix epoch."""

import re
from datetime import UTC, datetime, timedelta
from time import gmtime
from typing import Final

from protocols.fix.codes import FIX_4_2
from protocols.memo import Memo

_SECOND_NS: Final = 1_000_000_000
_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
_TIMESTAMP: Final = re.compile(rb"(\d{4})(\d\d)(\d\d)-(\d\d):(\d\d):(\d\d)(?:\.(\d{1,9}))?")
_BY_SECOND: Final = Memo[int, bytes](lambda s: b"%04d%02d%02d-%02d:%02d:%02d" % gmtime(s)[:6])
_BY_MILLISECOND: Final = Memo[int, bytes](
    lambda ms: b"%b.%03d" % (_BY_SECOND[ms // 1000], ms % 1000)
)


def format_timestamp(time: int, begin_string: bytes = FIX_4_2) -> bytes:
    """Format a UTCTimestamp, with milliseconds only from FIX 4.2 on."""
    text = _BY_MILLISECOND[time // 1_000_000]
    return text if begin_string == FIX_4_2 else text[:-4]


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
