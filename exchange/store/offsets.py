"""Records US Eastern's UTC offsets for the SQL views, since SQLite knows no time zones."""

from exchange.core.trading_day.schedule import HOUR_NS
from exchange.store.tables import Tables
from exchange.timekeeping import eastern


class Offsets:
    def __init__(self, tables: Tables, start: int) -> None:
        self._tables = tables
        self._next_hour = start - start % HOUR_NS
        self._seconds: int | None = None

    def cover(self, time: int) -> None:
        """Record each change of offset up to `time`. The offset changes only on the hour."""
        while (hour := self._next_hour) <= time:
            offset = eastern.to_datetime(hour).utcoffset()
            if offset is not None and (seconds := int(offset.total_seconds())) != self._seconds:
                self._tables.write("REPLACE INTO utc_offsets VALUES (?, ?)", hour, seconds)
                self._seconds = seconds
            self._next_hour += HOUR_NS
