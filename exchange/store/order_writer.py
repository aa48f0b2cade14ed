"""Writes one row for each order that a batch touched, and one for each fill.

It is on the order path.
"""

from collections.abc import Callable
from itertools import islice
from typing import Any, Final

from mypy_extensions import mypyc_attr

from exchange.core.book import Book
from exchange.core.engine import Engine
from exchange.core.events import (
    Accepted,
    AnyEvent,
    Broken,
    Canceled,
    Event,
    Executed,
    ExecutedAway,
    ExecutedInCross,
    Liquidity,
    Rejected,
    Replaced,
)
from exchange.core.events.market import MarketEvent
from exchange.core.order import Order
from exchange.core.policy import Account
from exchange.gateways.tickets import OrderTemplate
from exchange.store.forms import TERMS, VENUE
from exchange.store.json_values import to_json
from exchange.store.order_state import is_plain, stays_plain, write_rest
from exchange.store.reasons import name_of
from exchange.store.tables import Tables
from exchange.store.tickets import Link, template_of, write_link, write_template

Row = tuple[Any, ...]

_INSERT: Final = """INSERT INTO order_rows
    (id, kind, token, symbol, entered, shares, updated, limit_price, executed, link, rest,"""
_OR_UPDATE: Final = """ON CONFLICT DO UPDATE SET kind = excluded.kind, token = excluded.token,
    updated = max(updated, excluded.updated), limit_price = excluded.limit_price,
    executed = excluded.executed, link = excluded.link, rest = excluded.rest,"""
_OPEN: Final = f"""{_INSERT} leaves,
    entry_reference, entry_ranked, entry_displayed, entry_timestamp, entry_reason)
    VALUES ({", ".join("?" * 17)}) {_OR_UPDATE} leaves = excluded.leaves,
    entry_reference = excluded.entry_reference, entry_ranked = excluded.entry_ranked,
    entry_displayed = excluded.entry_displayed, entry_timestamp = excluded.entry_timestamp,
    entry_reason = excluded.entry_reason"""
_FINISHED: Final = f"""{_INSERT} cause, canceled)
    VALUES ({", ".join("?" * 13)}) {_OR_UPDATE} leaves = 0,
    cause = max(cause, excluded.cause), canceled = max(canceled, excluded.canceled)"""
_EXECUTION: Final = "INSERT INTO execution_rows VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
_REPLACEMENT: Final = "INSERT INTO replacements VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)"
_BREAK: Final = "INSERT INTO breaks VALUES (?, ?, ?, ?, ?, ?)"
_KIND: Final = "INSERT INTO kinds VALUES (NULL, ?, ?, ?, ?, ?)"

_KINDS_KEPT: Final = 20_000
_LARGEST: Final = 2**63 - 1
_LIQUIDITIES: Final = {flag: flag.value for flag in Liquidity}


@mypyc_attr(acyclic=True)
class Touch:
    """Records what a batch did to an order."""

    __slots__ = ("canceled", "cause", "entered", "shares", "updated")

    def __init__(self, time: int) -> None:
        self.entered = time
        self.updated = time
        self.shares = 0
        self.cause = ""
        self.canceled = 0


class OrderWriter:
    def __init__(
        self, tables: Tables, engine: Engine, account_id: Callable[[Account], int]
    ) -> None:
        self._tables = tables
        self._books = engine.books
        self._account_id = account_id
        self._last_match = engine.state.match_number
        self._touched: dict[Order, Touch] = {}
        self._fills: list[Row] = []
        self._rare: list[tuple[str, Row]] = []  # each with its statement
        self._written_in: set[str] = set()  # symbols, by `write_ahead`
        self._restless: dict[str, dict[Order, None]] = {}  # these can change with no event
        self._open = engine.orders
        # These were saved with state that a cross, a halt or a new date may change with no event.
        self._changeable = {it for it in engine.orders.values() if not self._is_steady(it)}
        self._kinds: dict[Row, int] = {}  # by the identities of their parts
        self._parts: list[Row] = []  # kept alive, or another object could take an identity
        self._kinds_by_text: dict[Row, int] = {}
        for order in engine.orders.values():
            self._watch_if_routed(order)

    def touch(self, order: Order) -> None:
        if order not in self._touched:
            self._touched[order] = Touch(0)

    def touch_changeable(self, symbols: set[str]) -> None:
        """Touches each order in these symbols, unless it was steady when saved and still is."""
        for order in self._open.values() if symbols else ():
            if order.symbol in symbols and (
                order in self._changeable or not self._is_steady(order)
            ):
                self.touch(order)

    def forget_kinds(self) -> None:
        self._kinds, self._parts, self._kinds_by_text = {}, [], {}

    def _is_steady(self, order: Order) -> bool:
        book = self._books[order.symbol]
        return is_plain(order, book) and stays_plain(order)

    def record_events(self, batch: list[AnyEvent]) -> list[MarketEvent]:
        """Records the orders' events, and returns the other events. It writes nothing."""
        touched, fills, others = self._touched, self._fills, []
        for event in batch:
            if not isinstance(event, Event):
                others.append(event)
                continue
            touch = touched.get(event.order)
            if touch is None:
                touch = touched[event.order] = Touch(event.time)
            else:
                touch.updated = event.time
            if isinstance(event, Executed):
                fills.append(self._execution(event))
            elif isinstance(event, Canceled):
                if not event.leaves:
                    touch.cause, touch.canceled = str(event.cause), event.shares
            elif isinstance(event, (Replaced, Broken, Rejected)):
                self._record_rare(event, touch)
            elif isinstance(event, Accepted):
                touch.entered, touch.shares = event.time, event.shares
        return others

    def count_unwritten(self) -> int:
        return len(self._fills) + len(self._touched)

    def write_ahead(self, most: int) -> int:
        """Writes some of the rows of fills or orders, and gives the number that are left."""
        if self._fills:
            self._tables.insert_rows(_EXECUTION, self._fills[:most])
            del self._fills[:most]
        else:
            some = list(islice(self._touched, most))
            self._written_in.update([order.symbol for order in some])
            self._write_orders({order: self._touched.pop(order) for order in some})
        return self.count_unwritten()

    def write(self, symbols: set[str]) -> None:
        """Writes all the rows that are left.

        `symbols` gains those of the orders. Each book in it may have changed.
        """
        self._tables.insert_rows(_EXECUTION, self._fills)
        for statement, row in self._rare:
            self._tables.write(statement, *row)
        symbols.update(self._written_in, [order.symbol for order in self._touched])
        if self._restless:
            for symbol in symbols:
                for order in self._restless.pop(symbol, {}):
                    self.touch(order)
        self._write_orders(self._touched)
        self._touched, self._fills, self._rare, self._written_in = {}, [], [], set()

    def _write_orders(self, touched: dict[Order, Touch]) -> None:
        still_open, finished, forgotten = [], [], []
        for order, touch in touched.items():
            if self._changeable:
                self._changeable.discard(order)
            if order.leaves:
                still_open.append(self._open_row(order, touch, self._books[order.symbol]))
            elif order.account.port or order.executed or self._is_awaited(order):
                finished.append(self._finished_row(order, touch))
            else:  # the market's own, which would fill the file for nobody
                forgotten.append((order.id,))
        self._tables.insert_rows(_OPEN, still_open)
        self._tables.insert_rows(_FINISHED, finished)
        self._tables.write_rows("DELETE FROM order_rows WHERE id = ?", forgotten)

    def _is_awaited(self, order: Order) -> bool:
        book = self._books.get(order.symbol)
        return book is not None and order in book.frozen_cancels

    def _execution(self, fill: Executed) -> Row:
        self._last_match = fill.match_number
        place = ""
        if isinstance(fill, ExecutedAway):
            place = to_json(VENUE.write(fill.venue))
        elif isinstance(fill, ExecutedInCross):
            place = "cross"
        return (
            fill.match_number,
            fill.order.id,
            fill.time,
            fill.shares,
            fill.price,
            fill.leaves,
            _LIQUIDITIES[fill.liquidity],
            fill.reference,
            fill.displayed,
            place,
        )

    def _record_rare(self, event: Event, touch: Touch) -> None:
        order = event.order
        when = order.id, event.time, self._last_match
        if isinstance(event, Replaced):
            what = event.reference, event.shares, event.price, event.token, event.previous_token
            self._rare.append((_REPLACEMENT, (*when, *what, event.kept_priority)))
        elif isinstance(event, Broken):
            broken = event.fill.match_number, str(event.cause), order.leaves
            self._rare.append((_BREAK, (*when, *broken)))
        elif isinstance(event, Rejected):
            touch.cause = str(event.cause)

    def _open_row(self, order: Order, touch: Touch, book: Book) -> Row:
        head = self._head(order, touch, order.ticket, order.limit)
        self._watch_if_routed(order)
        plain = is_plain(order, book)
        if not (plain and stays_plain(order)):
            self._changeable.add(order)
        if not plain:
            return (*head, to_json(write_rest(order, book)), order.leaves, 0, 0, 0, 0, "")
        entry = order.entries[0]
        return head + (  # noqa: RUF005 (unpacking goes through a list)
            "",
            order.leaves,
            entry.reference,
            entry.ranked,
            entry.displayed,
            entry.timestamp,
            name_of(entry.reason),
        )

    def _finished_row(self, order: Order, touch: Touch) -> Row:
        if touch.cause and not touch.canceled:  # rejected, so nothing in it need be sound
            head = self._head(order, touch, None, max(min(order.limit, _LARGEST), 0))
        else:
            head = self._head(order, touch, order.ticket, order.limit)
        return head + ("", touch.cause, touch.canceled)  # noqa: RUF005

    def _head(self, order: Order, touch: Touch, ticket: object, limit: int) -> Row:
        shared = template_of(ticket)
        key = order.account, order.side, order.firm, id(order.terms), id(shared)
        link: Link = "" if shared is ticket else write_link(ticket)
        return (
            order.id,
            self._kinds.get(key) or self._learn(key, order, shared),
            bytearray(order.token),  # sqlite3 looks for an adapter for bytes, but not for this
            order.symbol,
            touch.entered,
            touch.shares,
            touch.updated,
            limit,
            order.executed,
            bytearray(link) if isinstance(link, bytes) else link,
        )

    def _learn(self, key: Row, order: Order, shared: OrderTemplate | None) -> int:
        if len(self._kinds) >= _KINDS_KEPT:
            self.forget_kinds()
        terms, ticket = to_json(TERMS.write(order.terms)), to_json(write_template(shared))
        row = self._account_id(order.account), str(order.side), order.firm, terms, ticket
        kind = self._kinds_by_text.get(row) or self._tables.write(_KIND, *row)
        self._kinds[key] = self._kinds_by_text[row] = kind
        self._parts.append((order.terms, shared))
        return kind

    def _watch_if_routed(self, order: Order) -> None:
        if order.routing is not None:
            self._restless.setdefault(order.symbol, {})[order] = None
