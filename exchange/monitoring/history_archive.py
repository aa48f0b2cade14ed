"""Keeps the older events of live orders in the spill file."""

import marshal
import sys
from dataclasses import fields
from typing import Any, Final

from exchange.core.commands import Command
from exchange.core.events import Accepted, Event, Posted, Replaced, Replenished, Repriced
from exchange.core.order import Order
from exchange.core.terms import Terms
from exchange.spill.file import Spill, SpillTable

_PARTS: Final = 1 << 24  # a key is an order's id, then the number of a part of its events
_PAGE: Final = 256
_FLAT: Final = 2  # a format of marshal's
_BETWEEN: Final = "AND key BETWEEN ? AND ?"
_LEFT_OUT: Final = ("order", "ticket")
_PLAIN: Final = (int, bool, bytes, str, type(None))


class HistoryArchive:
    """Writes order events to the spill file, and reads them back.

    An event is packed as a list: its class, then its fields. A constant, such as a reason or an
    enum member, is packed as a tuple of its index in a table in memory.
    """

    def __init__(self, spill: Spill) -> None:
        self.last_id = 0  # the highest order id in the archive
        self._table = SpillTable(spill, "entries")
        self._part = 0
        self._renumbered: set[int] = set()  # the ids of the orders with later references
        self._constants: list[Any] = []
        self._places: dict[int, tuple[int]] = {}  # by identity

    def add(self, by_order: dict[int, list[Event]], references: dict[int, int]) -> bool:
        """Archive events by order id, and order ids by later reference number.

        Returns False if there is no room.
        """
        self._part += 1
        rows: list[object] = []
        for order_id, events in by_order.items():
            rows.append(order_id * _PARTS + self._part % _PARTS)
            rows.append(bytearray(marshal.dumps([self._pack(each) for each in events], _FLAT)))
        for reference, order_id in references.items():
            rows += -reference, order_id
        if not self._table.put_all(rows):
            return False
        self._renumbered.update(references.values())
        self.last_id = max(self.last_id, max(by_order))
        return True

    def discard(self, orders: dict[int, Order]) -> bool:
        ranges: list[tuple[int, int]] = []
        for order_id in sorted(orders):
            first, last = _keys(order_id)
            if ranges and ranges[-1][1] + 1 == first:  # a mass cancel then takes few statements
                first = ranges.pop()[0]
            ranges.append((first, last))
        for order_id in self._renumbered.intersection(orders):
            for event in self.read(orders[order_id], sys.maxsize)[0]:
                if reference := new_reference(event):
                    ranges.append((-reference, -reference))
        if not self._table.delete(ranges):
            return False
        self._renumbered.difference_update(orders)
        return True

    def order_id(self, reference: int) -> int | None:
        found: int | None = self._table.get(-reference)
        return found

    def read(self, order: Order, most: int) -> tuple[list[Event], bool]:
        """Return an order's first event and about the `most` latest, and whether those are all."""
        first, last = _keys(order.id)
        events: list[Event] = []
        while len(events) < most:
            parts = self._table.select(f"{_BETWEEN} ORDER BY key DESC LIMIT 8", first, last)
            for key, part in parts:
                events[:0] = [self._unpack(each, order) for each in marshal.loads(part)]
                last = key - 1
            if len(parts) < 8:
                return events, True
        earliest = self._table.select(f"{_BETWEEN} ORDER BY key LIMIT 1", first, last)
        if earliest:
            events.insert(0, self._unpack(marshal.loads(earliest[0][1])[0], order))
        return events, not earliest

    def ids_below(self, order_id: int, holding: bytes = b"") -> list[int]:
        """Return the next few lower order ids, descending, whose events contain `holding`."""
        rest = f"{_BETWEEN} AND instr(value, ?) ORDER BY key DESC LIMIT {_PAGE}"
        rows = self._table.select(rest, 0, order_id * _PARTS - 1, holding)
        return list(dict.fromkeys([key // _PARTS for key, _ in rows]))

    def _pack(self, item: Any) -> list[Any]:
        kind, why = self._place(type(item)), self._place
        # The two events that nearly every resting order has take a fast path.
        if type(item) is Accepted:
            head = [kind, item.time, None, why(item.reason), item.reference, item.shares]
            return [*head, item.price, item.slid, item.dead]
        if type(item) is Posted:
            head = [kind, item.time, None, why(item.reason), item.reference, item.shares]
            return [*head, item.ranked, item.displayed, item.attributable]
        if isinstance(item, Terms):
            return [kind, *[self._pack_value(value) for value in item]]
        values = [None if name in _LEFT_OUT else getattr(item, name) for name in _names(type(item))]
        return [kind, *[self._pack_value(value) for value in values]]

    def _pack_value(self, value: Any) -> Any:
        if type(value) in _PLAIN:
            return value
        if isinstance(value, (Event, Command, Terms)):
            return self._pack(value)
        return self._place(value)

    def _place(self, constant: Any) -> tuple[int]:
        place = self._places.get(id(constant))
        if place is None:
            place = self._places[id(constant)] = (len(self._constants),)
            self._constants.append(constant)
        return place

    def _unpack(self, packed: Any, order: Order) -> Any:
        if isinstance(packed, tuple):
            return self._constants[packed[0]]
        if not isinstance(packed, list):
            return packed
        kind, *values = [self._unpack(each, order) for each in packed]
        if issubclass(kind, Event):
            values[1] = order
        return kind(*values)


def new_reference(event: Event) -> int:
    """Return the new reference number that an event gives its order, or 0."""
    return event.reference if isinstance(event, (Replaced, Repriced, Replenished)) else 0


def _names(kind: Any) -> list[str]:
    return [field.name for field in fields(kind)]


def _keys(order_id: int) -> tuple[int, int]:
    return order_id * _PARTS, (order_id + 1) * _PARTS - 1
