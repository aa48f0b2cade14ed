"""Hands each command's events to the hooks, the drop copy and the accounts' handlers."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import Any

from exchange import batches
from exchange.batches import Batches
from exchange.core.commands import Command
from exchange.core.events import AnyEvent, Event
from exchange.core.events.market import MarketEvent
from exchange.core.policy import Account
from exchange.core.supervision import OPERATOR
from exchange.monitoring.internal_errors import InternalErrors

# By the exact class of an event. An event with no handler is not for the client.
Handlers = Mapping[type[Event], Callable[[Any], None]]


class EventHandlers(Batches):
    """A bug in one handler or hook is recorded, and the others still run."""

    def __init__(self, internal_errors: InternalErrors) -> None:
        super().__init__(internal_errors)
        self._forget_handlers()

    def _forget_handlers(self) -> None:
        self._handlers: dict[Account, dict[type[Event], Callable[[Any], None]]] = {OPERATOR: {}}
        self._on_market_event: list[Callable[[MarketEvent], None]] = []
        self._after_command: list[Callable[[list[AnyEvent]], None]] = []
        self._copier: Callable[[list[AnyEvent]], Iterator[None]] | None = None
        self._last: Command | None = None  # its events may be handed out in later turns
        self._batch = []

    def route_to_account(self, account: Account, handlers: Handlers) -> None:
        """Send the events of this account's orders to these handlers, until a restart."""
        self._handlers[account] = dict(handlers)

    def on_market_event(self, hook: Callable[[MarketEvent], None]) -> None:
        """Call `hook` with each market event, in sequence with order events, until a restart."""
        self._on_market_event.append(hook)

    def after_command(self, hook: Callable[[list[AnyEvent]], None]) -> None:
        """Call `hook` with each command's events, ahead of all handlers, until a restart."""
        self._after_command.append(hook)

    def set_copier(self, copier: Callable[[list[AnyEvent]], Iterator[None]]) -> None:
        """As `after_command`, for the drop copy. It yields after each report, to be paused."""
        self._copier = copier

    def _hand_out(self, events: list[AnyEvent], command: Command) -> None:
        for hook in self._after_command:
            try:
                hook(events)
            except Exception as error:
                self._internal_errors.record(error, command)
        if command is self._last and len(events) > batches.LONG_BATCH:
            self._go_on_later(self._hand_out_in_slices(events, command))
            return
        if self._copier is not None:
            deque(self._copy(events, command), maxlen=0)
        self._call_handlers(events, command)

    def _copy(self, events: list[AnyEvent], command: Command) -> Iterator[None]:
        try:
            yield from self._copier(events) if self._copier is not None else ()
        except Exception as error:
            self._internal_errors.record(error, command)

    def _hand_out_in_slices(self, events: list[AnyEvent], command: Command) -> Iterator[None]:
        size = batches.LONG_BATCH_SLICE
        yield from islice(self._copy(events, command), 0, None, size)
        for start in range(0, len(events), size):
            self._call_handlers(events[start : start + size], command)
            yield

    def _call_handlers(self, events: list[AnyEvent], command: Command) -> None:
        handlers = self._handlers
        for event in events:
            try:
                if isinstance(event, MarketEvent):
                    for market_hook in self._on_market_event:
                        market_hook(event)
                elif (handler := handlers[event.order.account].get(type(event))) is not None:
                    handler(event)
            except Exception as error:
                self._internal_errors.record(error, command)
        self._batch += events
