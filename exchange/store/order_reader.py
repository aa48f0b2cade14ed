"""Rebuilds orders from their rows."""

import json
import sqlite3
from collections.abc import Callable, Iterator
from typing import Any, Final, NamedTuple

from exchange.core.engine import Engine
from exchange.core.order import BookEntry, Order
from exchange.core.policy import Account
from exchange.core.terms import Side, Terms
from exchange.store.errors import DamageError
from exchange.store.forms import TERMS
from exchange.store.order_state import read_rest
from exchange.store.reasons import BY_NAME
from exchange.store.tickets import read_template, read_ticket

_COLUMNS: Final = """id, kind, token, symbol, limit_price, executed, link, leaves, rest,
    entry_reference, entry_ranked, entry_displayed, entry_timestamp, entry_reason"""
_OPEN: Final = f"SELECT {_COLUMNS} FROM order_rows WHERE leaves ORDER BY id"
_ONE: Final = f"SELECT {_COLUMNS} FROM order_rows WHERE id = ?"
_KIND: Final = "SELECT account, side, firm, terms, ticket FROM kinds WHERE id = ?"


class _StoredKind(NamedTuple):
    account: Account
    side: Side
    firm: str
    terms: Terms
    shared: object


class OrderReader:
    def __init__(
        self, db: sqlite3.Connection, engine: Engine, account: Callable[[int], Account]
    ) -> None:
        self._db = db
        self._engine = engine
        self._account = account
        self._kinds: dict[int, _StoredKind] = {}
        self._finished: dict[int, Order] = {}

    def load_open(self) -> dict[int, BookEntry]:
        """Puts the open orders on their books, in their priority.

        Returns the entries by their timestamps.
        """
        entries = {e.timestamp: e for order in self._read_open() for e in order.entries}
        books = self._engine.books
        for timestamp in sorted(entries):
            order = entries[timestamp].order
            books[order.symbol].sides[order.sign].add(entries[timestamp])
        for book in books.values():
            book.watched = dict.fromkeys(sorted(book.watched, key=lambda entry: entry.timestamp))
            book.waiting = dict(sorted(book.waiting.items(), key=lambda item: item[1].timestamp))
        return entries

    def find(self, order_id: int, *, keep: bool = True) -> Order:
        """Returns an order, open or finished. One that is kept is the same object each time."""
        if order := self._engine.orders.get(order_id) or self._finished.get(order_id):
            return order
        if (row := self._db.execute(_ONE, (order_id,)).fetchone()) is None:
            raise DamageError(f"order {order_id} is missing")
        order = self._read(*row[:8])
        if keep:
            self._finished[order_id] = order
        return order

    def _read_open(self) -> Iterator[Order]:
        for *head, rest, reference, ranked, displayed, timestamp, reason in self._db.execute(_OPEN):
            order = self._read(*head)
            if rest:
                read_rest(json.loads(rest), order, self._engine.books[order.symbol])
            else:
                place = reference, order.leaves, ranked, displayed, BY_NAME[reason], timestamp
                order.entries, order.unbooked = (BookEntry(order, *place),), 0
            away = order.routing.away if order.routing else 0
            if order.unbooked + away + sum(entry.shares for entry in order.entries) != order.leaves:
                raise DamageError(f"the shares of order {order.id} do not add up")
            self._engine.orders[order.id] = order
            yield order

    def _read(self, *row: Any) -> Order:
        order_id, kind, token, symbol, limit, executed, link, leaves = row
        account, side, firm, terms, shared = self._kinds.get(kind) or self._read_kind(kind)
        ticket = read_ticket(shared, link, order_id)
        order = Order(order_id, account, token, symbol, side, leaves, limit, terms, firm, ticket)
        order.executed = executed
        return order

    def _read_kind(self, kind_id: int) -> _StoredKind:
        account, side, firm, terms, ticket = self._db.execute(_KIND, (kind_id,)).fetchone()
        meaning = TERMS.read(json.loads(terms)), read_template(json.loads(ticket))
        kind = self._kinds[kind_id] = _StoredKind(
            self._account(account), Side(side), firm, *meaning
        )
        return kind
