"""Records each order's events. They are indexed only when someone asks for them."""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from typing import Final, NamedTuple

from exchange.core.events import (
    Accepted,
    AnyEvent,
    Broken,
    Event,
    Executed,
    ExecutedAway,
    Rejected,
    Replaced,
    Withdrawn,
)
from exchange.core.events.market import MarketEvent
from exchange.core.order import Order
from exchange.core.supervision import OPERATOR
from exchange.monitoring.history_archive import HistoryArchive, new_reference
from exchange.spill.file import Spill

MAX_ARCHIVED_EVENTS = 1_000  # the most that are read back for one order
_PAGE: Final = 4_096  # events
_LAST_REFERENCE: Final = 1 << 38  # no exchange gets this far, and the spill file's keys could not


def event_name(kind: type[Event]) -> str:
    """Returns an event's name in the control API and in scenarios."""
    return re.sub(r"\B(?=[A-Z])", "_", kind.__name__).lower()


class OrderHistory(NamedTuple):
    order: Order
    events: list[Event]
    complete: bool  # false if some of the events after the first are missing


class _Page:
    """A group of consecutive events, which are indexed and forgotten together."""

    def __init__(self) -> None:
        self.events: list[Event] = []
        self.by_order: dict[int, list[Event]] = {}  # by order id
        self.order_ids: dict[int, int] = {}  # by the later reference numbers of a chain
        self.orders: dict[bytes, list[Order]] = {}  # by a token that they have had
        self._indexed = 0

    def index(self) -> "_Page":
        if self._indexed < len(self.events):
            for event in self.events[self._indexed :]:
                self._add(event)
            self._indexed = len(self.events)
        return self

    def _add(self, event: Event) -> None:
        order = event.order
        self.by_order.setdefault(order.id, []).append(event)
        if reference := new_reference(event):
            self.order_ids[reference] = order.id
        if isinstance(event, Replaced):
            self.orders.setdefault(event.previous_token, []).append(order)
        elif _is_first(event):
            self.orders.setdefault(order.token, []).append(order)


class History:
    """Keeps about the latest `max_events` order events in memory, from each batch.

    An older event goes to the spill file if its order is live. Otherwise the order is forgotten.
    For the background market's traders, who have no port, it keeps only the other side of a
    client's trade, so that the trade can be broken.
    """

    def __init__(self, max_events: int) -> None:
        self._page_size = min(_PAGE, max_events // 8 + 1)
        self._max_pages = max_events // self._page_size

    def start(self, live_orders: Mapping[int, Order], spill: Spill) -> None:
        """Begin an empty history. Call it before any other method, and again to start over."""
        self.forgotten = False  # whether any order has been forgotten
        self.spilled = False  # whether any event has been spilled
        self.first_match = 0  # no earlier trade can be broken
        self._live = live_orders
        self._archive = HistoryArchive(spill)
        self._pages = deque([_Page()])
        self._shortened: set[int] = set()

    def record(self, batch: list[AnyEvent]) -> None:
        events = self._pages[-1].events
        other_sides: list[Executed] = []
        for event in batch:
            if isinstance(event, (MarketEvent, Withdrawn)):
                continue
            if event.order.account.port or _has_history(event.order):
                events.append(event)
                if len(events) >= self._page_size:
                    self._pages.append(page := _Page())
                    events = page.events
            elif isinstance(event, Executed):
                other_sides.append(event)
        if other_sides:
            events += _facing_clients(other_sides, batch)
        while len(self._pages) > self._max_pages and self._age(self._pages[0]):
            self._pages.popleft()

    def mark_shortened(self, order_id: int) -> None:
        """Mark an order's history as incomplete, because some events were never recorded."""
        self._shortened.add(order_id)

    def find(self, reference: int) -> OrderHistory | None:
        """Return the history of the order that has, or once had, this reference number."""
        if not 0 < reference < _LAST_REFERENCE:
            return None
        if order_history := self._history_of(reference):
            return order_history
        for page in self._pages:
            if order_id := page.order_ids.get(reference):
                return self._history_of(order_id)
        return (
            self._history_of(order_id) if (order_id := self._archive.order_id(reference)) else None
        )

    def search(
        self, account: str | None = None, token: bytes | None = None
    ) -> Iterator[OrderHistory]:
        """Yield the matching histories, newest first.

        The account may be in any letter case, and the token may be any that the order has had.
        """
        name = None if account is None else account.upper()
        renamed = set() if token is None else self._renamed(token)
        for order in self._newest_first():
            if name is not None and order.account.name.upper() != name:
                continue
            if token is not None and order.token.rstrip() != token and order.id not in renamed:
                continue
            order_history = self._history_of(order.id)
            if order_history and (token is None or _has_had(token, order, order_history.events)):
                yield order_history

    def recent_orders(self, token: bytes) -> Iterator[Order]:
        """Yield the orders that the events in memory show with exactly this token, newest first."""
        for page in reversed(self._pages):
            yield from reversed(page.index().orders.get(token, []))

    def fills_to_break(self, match_number: int) -> tuple[Executed, ...]:
        """Return a trade's fills, the liquidity provider's first.

        Raises ValueError if the trade cannot be broken.
        """
        fills = []
        for page in self._pages if match_number >= self.first_match else ():
            for event in page.events:
                if isinstance(event, Executed) and event.match_number == match_number:
                    fills.append(event)
                elif isinstance(event, Broken) and event.fill.match_number == match_number:
                    raise ValueError(f"trade {match_number} is already broken")
        # Half a break would leave the other side believing in the trade.
        if not fills or len(fills) < (1 if isinstance(fills[0], ExecutedAway) else 2):
            raise ValueError(
                f"no trade has match number {match_number}; if it is long past, it is forgotten"
            )
        return tuple(sorted(fills, key=lambda fill: not fill.reference))

    def _history_of(self, order_id: int) -> OrderHistory | None:
        events: list[Event] = []
        for page in self._pages:
            if found := page.index().by_order.get(order_id):
                events += found
        order = events[0].order if events else self._live.get(order_id)
        complete = order_id not in self._shortened
        if order and order_id <= self._archive.last_id:
            earlier, whole = self._archive.read(order, MAX_ARCHIVED_EVENTS)
            events, complete = earlier + events, complete and whole
        if order is None or not (events and _is_first(events[0])):
            return None
        return OrderHistory(order, events, complete)

    def _newest_first(self) -> Iterator[Order]:
        for page in list(reversed(self._pages)):
            for event in reversed(page.events):
                if _is_first(event):
                    yield event.order
        below = self._archive.last_id + 1
        while order_ids := self._archive.ids_below(below):
            for below in order_ids:
                if order := self._live.get(below):
                    yield order
                elif order_history := self._history_of(below):
                    yield order_history.order

    def _renamed(self, token: bytes) -> set[int]:
        """Return the ids of all orders that had this token replaced, and perhaps of others."""
        found = set()
        for page in self._pages:
            for event in page.events:
                if isinstance(event, Replaced) and event.previous_token.rstrip() == token:
                    found.add(event.order.id)
        below = self._archive.last_id + 1
        while order_ids := self._archive.ids_below(below, token):
            found.update(order_ids)
            below = order_ids[-1]
        return found

    def _age(self, page: _Page) -> bool:
        """Archive the page's events of live orders. Returns False if the spill file is full."""
        live_events: dict[int, list[Event]] = {}
        references: dict[int, int] = {}
        finished: dict[int, Order] = {}
        last_id, last_match, forgets = self._archive.last_id, 0, False
        for event in page.events:
            order = event.order
            if isinstance(event, Executed):
                last_match = max(last_match, event.match_number)
            if not order.leaves:
                forgets = forgets or _has_history(order)
                if order.id <= last_id or self._shortened:
                    finished[order.id] = order
            elif order.account.port:
                live_events.setdefault(order.id, []).append(event)
                if reference := new_reference(event):
                    references[reference] = order.id
        if finished and not self._archive.discard(finished):
            return False
        self.forgotten |= forgets
        self._shortened.difference_update(finished)
        if live_events and not self._archive.add(live_events, references):
            return False
        self.spilled |= bool(live_events)
        self.first_match = max(self.first_match, last_match + 1)
        return True


def _is_first(event: Event) -> bool:
    return type(event) is Accepted or type(event) is Rejected


def _has_history(order: Order) -> bool:
    return bool(order.account.port) or order.account.name == OPERATOR.name


def _facing_clients(fills: list[Executed], batch: list[AnyEvent]) -> list[Executed]:
    """Return the background market's fills whose other side is in the history."""
    theirs = {id(fill) for fill in fills}
    kept = {it.match_number for it in batch if isinstance(it, Executed) and id(it) not in theirs}
    return [fill for fill in fills if fill.match_number in kept]


def _has_had(token: bytes, order: Order, events: Iterable[Event]) -> bool:
    return order.token.rstrip() == token or any(
        type(event) is Replaced and event.previous_token.rstrip() == token for event in events
    )
