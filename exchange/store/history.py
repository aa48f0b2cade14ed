"""Rebuilds order histories from stored accepts, replaces, fills, breaks and final states."""

import json
import sqlite3
from collections.abc import Callable, Iterator
from typing import Final

from exchange.core import events
from exchange.core.events import Event, Executed, Liquidity
from exchange.core.order import Order
from exchange.core.reasons import (
    BreakCause,
    CancelCause,
    CancelReason,
    Reason,
    RejectCause,
    RejectReason,
)
from exchange.store.forms import VENUE

FINISHED_ORDERS_RECALLED: Final = 20_000
_RULE: Final = "restart"
_WHY: Final = "This was before the exchange restarted. Its rule, and lesser steps, were not stored."
_BEFORE: Final = Reason(_RULE, _WHY)

_OF_CLIENTS: Final = """SELECT o.id FROM order_rows o
    CROSS JOIN kinds k ON k.id = o.kind CROSS JOIN accounts a ON a.id = k.account
    WHERE a.port != ''"""
_AMONG: Final = "IN (SELECT value FROM json_each(?))"
_TRADED_WITH: Final = f"""SELECT order_id FROM execution_rows WHERE match_number IN
    (SELECT match_number FROM execution_rows WHERE order_id {_AMONG})"""
_ENDS: Final = f"""SELECT id, entered, shares, updated, cause, canceled FROM order_rows
    WHERE id {_AMONG} ORDER BY id"""


class StoredHistory:
    """The stored events of clients' open and latest finished orders, and of their contra orders."""

    def __init__(self, db: sqlite3.Connection, find: Callable[[int], Order]) -> None:
        self._db, self._find = db, find
        latest = f"{_OF_CLIENTS} AND NOT o.leaves ORDER BY o.id DESC LIMIT ?"
        ids = [each for (each,) in db.execute(latest, (FINISHED_ORDERS_RECALLED,))]
        self.is_partial = len(ids) == FINISHED_ORDERS_RECALLED
        ids += [each for (each,) in db.execute(f"{_OF_CLIENTS} AND o.leaves")]
        ids += [each for (each,) in db.execute(_TRADED_WITH, (json.dumps(ids),))]
        self.order_ids = sorted(set(ids))
        self._ids = json.dumps(self.order_ids)
        self.replaces: list[tuple[int, events.Replaced]] = list(self._replaces())
        fills = {(fill.match_number, fill.order.id): fill for fill in self._fills()}
        breaks = list(self._breaks(fills))
        self.leaves_at_break = {id(event): leaves for _, event, leaves in breaks}
        by_match: list[tuple[int, Event]] = [(match, fill) for (match, _), fill in fills.items()]
        by_match += self.replaces + [(match, event) for match, event, _ in breaks]
        self.trade_events = [it for _, it in sorted(by_match, key=lambda it: (it[0], it[1].time))]

    def all_events(self) -> list[events.AnyEvent]:
        """Return every event that can be rebuilt, oldest first."""
        starts: list[events.AnyEvent] = []
        ends: list[events.AnyEvent] = []
        for order_id, entered, shares, updated, cause, canceled in self._select(_ENDS):
            order = self._find(order_id)
            if not shares:
                reject_reason = RejectReason(_RULE, _WHY, RejectCause(cause))
                starts.append(events.Rejected(entered, order, reject_reason))
                continue
            details = order_id, shares, order.limit, False, False
            starts.append(events.Accepted(entered, order, _BEFORE, *details))
            if cause:
                reason = CancelReason(_RULE, _WHY, CancelCause(cause))
                ends.append(events.Canceled(updated, order, reason, canceled, 0))
        return sorted([*starts, *self.trade_events, *ends], key=lambda event: event.time)

    def _select(self, query: str) -> sqlite3.Cursor:
        return self._db.execute(query, (self._ids,))

    def _rows(self, table: str) -> sqlite3.Cursor:
        return self._select(f"SELECT * FROM {table} WHERE order_id {_AMONG} ORDER BY rowid")

    def _fills(self) -> Iterator[Executed]:
        for row in self._rows("execution_rows"):
            match, order_id, time, shares, price, leaves, flag, reference, displayed, place = row
            head = time, self._find(order_id), _BEFORE, shares, price, leaves, Liquidity(flag)
            if place.startswith("{"):
                yield events.ExecutedAway(*head, match, 0, 0, VENUE.read(json.loads(place)))
            else:
                kind = events.ExecutedInCross if place else Executed
                yield kind(*head, match, reference, displayed)

    def _replaces(self) -> Iterator[tuple[int, events.Replaced]]:
        for row in self._rows("replacements"):
            order_id, time, after_match, reference, shares, price, token, previous, kept = row
            head = time, self._find(order_id), _BEFORE, reference, shares, price, False, not shares
            yield after_match, events.Replaced(*head, token, previous, bool(kept))

    def _breaks(
        self, fills: dict[tuple[int, int], Executed]
    ) -> Iterator[tuple[int, events.Broken, int]]:
        for order_id, time, after_match, match, cause, leaves in self._rows("breaks"):
            fill = fills[match, order_id]
            event = events.Broken(time, fill.order, _BEFORE, fill, BreakCause(cause))
            yield after_match, event, leaves
