"""Drops old finished orders and their executions, where the settings ask for it."""

from typing import Final

from exchange.core.trading_day.schedule import DAY_NS
from exchange.settings.data import DataSettings
from exchange.store.positions import keep_totals
from exchange.store.tables import Tables

_LAST_MATCH: Final = "last_dropped_match"
_SESSIONS_ENDED: Final = "sessions_ended"
# A FIX session's ClOrdIDs name its finished orders until it ends, and so may a book's waiting
# requests. To keep every order whose id is a number in a book's state is to keep a few too many,
# and none too few.
_OLD: Final = """CREATE TEMP TABLE old_orders AS SELECT o.id FROM order_rows o
    CROSS JOIN kinds k ON k.id = o.kind CROSS JOIN accounts a ON a.id = k.account
    WHERE NOT o.leaves AND o.updated < CASE a.port WHEN '' THEN ? ELSE ? END
    AND (a.protocol NOT IN ('fix', 'flite-fix') OR o.updated < ?)
    AND o.id NOT IN (SELECT j.atom FROM state s, json_tree(s.value) j
        WHERE s.name LIKE 'book/%' AND j.type = 'integer')"""
_IS_OLD: Final = "IN (SELECT id FROM old_orders)"


def last_dropped_match(tables: Tables) -> int:
    return int(tables.get(_LAST_MATCH) or 0)


class Retention:
    """Drops what is too old in the first batch, and then once in each day of exchange time."""

    def __init__(self, tables: Tables, settings: DataSettings) -> None:
        self._tables = tables
        self._days = settings.keep_market_days, settings.keep_client_days
        self._last_day: int | None = None

    def sessions_ended(self, time: int) -> None:
        if self._days[1] is not None:
            self._tables.put(_SESSIONS_ENDED, time)

    def apply(self, now: int) -> bool:
        """Call it last in a batch's transaction. Returns whether rows may have been dropped."""
        if self._days == (None, None) or now // DAY_NS == self._last_day:
            return False
        self._last_day, tables = now // DAY_NS, self._tables
        limits = (0 if days is None else now - days * DAY_NS for days in self._days)
        tables.write(_OLD, *limits, int(tables.get(_SESSIONS_ENDED) or 0))
        keep_totals(tables, f"e.order_id {_IS_OLD}")
        latest = f"SELECT max(match_number) FROM execution_rows WHERE order_id {_IS_OLD}"
        if match := tables.db.execute(latest).fetchone()[0]:
            tables.put(_LAST_MATCH, max(match, last_dropped_match(tables)))
        for table in "execution_rows", "replacements", "breaks":
            tables.write(f"DELETE FROM {table} WHERE order_id {_IS_OLD}")
        tables.write(f"DELETE FROM order_rows WHERE id {_IS_OLD}")
        tables.write("DROP TABLE old_orders")
        tables.write("DELETE FROM kinds WHERE id NOT IN (SELECT kind FROM order_rows)")
        return True
