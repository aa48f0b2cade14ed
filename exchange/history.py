"""What happened to each order. Recording keeps the events; words are made only when asked for."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple

from exchange.core.events import (
    AnyEvent,
    Broken,
    Event,
    Executed,
    ExecutedAway,
    Replaced,
    Replenished,
    Repriced,
    Withdrawn,
)
from exchange.core.market_events import MarketEvent
from exchange.core.order import Order
from exchange.core.supervision import OPERATOR

MAX_EVENTS: Final = 500_000
MAX_EVENTS_OF_LIVE_ORDER: Final = 1_000
_RENUMBERING: Final = frozenset({Replaced, Repriced, Replenished})


def event_name(kind: type[Event]) -> str:
    """The word for it in the control API and in scenarios."""
    return re.sub(r"\B(?=[A-Z])", "_", kind.__name__).lower()


class Story(NamedTuple):
    order: Order
    events: list[Event]
    complete: bool  # false if steps after the first were dropped to save memory


class History:
    """An observer of the sequencer. Past `max_events`, it forgets the oldest finished orders.

    Of the market's own traders, who have no port, it keeps only the other side of a client's
    trade, so that the trade can be broken.
    """

    def __init__(self, max_events: int = MAX_EVENTS) -> None:
        self._max_events = max_events
        self.clear()

    def clear(self) -> None:
        self._events: defaultdict[int, list[Event]] = defaultdict(list)
        self._order_ids: dict[int, int] = {}  # by the later reference numbers of a chain
        self._shortened: set[int] = set()
        self._other_sides: dict[int, Executed] = {}  # by match number
        self._count = 0
        self._trim_at = self._max_events

    def record(self, batch: list[AnyEvent]) -> None:
        by_order, portless = self._events, False
        for event in batch:
            if isinstance(event, MarketEvent):
                self._count -= 1
                continue
            if not (account := event.order.account).port and account.name != OPERATOR.name:
                self._count -= 1
                portless = True
                continue
            by_order[event.order.id].append(event)
            if type(event) in _RENUMBERING:
                self._order_ids[event.reference] = event.order.id  # type: ignore[attr-defined]
        self._count += len(batch)
        if portless:
            self._keep_other_sides(batch)
        if self._count > self._trim_at:
            self._trim()

    def find(self, reference: int) -> Story | None:
        """By any reference number that the order has had."""
        events = self._events.get(self._order_ids.get(reference, reference))
        return None if events is None else self._story(events)

    def search(self, account: str | None = None, token: bytes | None = None) -> Iterator[Story]:
        """Newest first. The account is in any letter case; the token is any of the chain's."""
        for events in reversed(self._events.values()):
            order = events[0].order
            if account is not None and order.account.name.upper() != account.upper():
                continue
            if token is None or _has_had(token, order, events):
                yield self._story(events)

    def fills_to_break(self, match_number: int) -> tuple[Executed, ...]:
        """The liquidity provider's first. Raises ValueError if the trade cannot be broken."""
        fills = [self._other_sides[match_number]] if match_number in self._other_sides else []
        for events in self._events.values():
            for event in events:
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

    def _keep_other_sides(self, batch: list[AnyEvent]) -> None:
        fills = [event for event in batch if isinstance(event, Executed)]
        kept = {fill.match_number for fill in fills if fill.order.id in self._events}
        for fill in fills:
            if fill.match_number in kept and fill.order.id not in self._events:
                self._other_sides[fill.match_number] = fill

    def _story(self, events: list[Event]) -> Story:
        order, steps = events[0].order, [each for each in events if type(each) is not Withdrawn]
        return Story(order, steps, order.id not in self._shortened)

    def _trim(self) -> None:
        """In slices, so that the cost for each event stays small."""
        goal, finished = self._max_events * 7 // 8, []
        for order_id, events in self._events.items():
            if self._count <= goal:
                break
            if not events[0].order.leaves:
                finished.append(order_id)
                self._forget(events)
            elif len(events) > MAX_EVENTS_OF_LIVE_ORDER:
                middle = slice(1, 1 - MAX_EVENTS_OF_LIVE_ORDER)
                self._forget(events[middle])
                del events[middle]
                self._shortened.add(order_id)
        for order_id in finished:
            del self._events[order_id]
        self._shortened.difference_update(finished)
        self._trim_at = max(self._max_events, self._count * 9 // 8)

    def _forget(self, events: list[Event]) -> None:
        self._count -= len(events)
        for event in events:
            if type(event) in _RENUMBERING:
                self._order_ids.pop(event.reference, None)  # type: ignore[attr-defined]
            elif isinstance(event, Executed):
                self._other_sides.pop(event.match_number, None)


def _has_had(token: bytes, order: Order, events: Iterable[Event]) -> bool:
    return order.token.rstrip() == token or any(
        type(event) is Replaced and event.previous_token.rstrip() == token for event in events
    )
