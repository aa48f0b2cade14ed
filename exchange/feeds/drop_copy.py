"""Serves a read-only FIX session with a firm's executions, breaks and order events."""

from collections.abc import Iterator
from typing import ClassVar

from exchange.core.events import AnyEvent
from exchange.feeds.drop_copy_reports import Copier, is_order_event
from exchange.gateways.fix.session import FixAccountState, FixSessionGateway
from exchange.gateways.services import Services
from exchange.settings import PortSettings
from exchange.settings.logins import Firms
from protocols.fix import Dialect, Fields, SessionRejectError, codes
from protocols.fix.dialect import DROP_COPY
from protocols.spool import Spool


class Reader:
    def __init__(self, state: FixAccountState) -> None:
        self.state = state

    def receive(self, fields: Fields) -> None:
        why = "a drop copy port is read-only; send orders to an order-entry port"
        raise SessionRejectError(codes.INVALID_MSG_TYPE, None, why)

    def leave(self) -> None:
        """Does nothing, since a drop copy has no orders to cancel."""


class DropCopyGateway(FixSessionGateway):
    """Serves the drop-copy ports. It is built only if there is one."""

    dialect: ClassVar[Dialect] = DROP_COPY

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self.copier = Copier(services.settings.ports)
        # Each with its firm, for an account's first Logon.
        self.today: Spool[tuple[str, bytes]] = services.spill.spool()
        self._readers: dict[str, list[FixAccountState]] = {}  # by firm
        self._with_order_events: set[FixAccountState] = set()
        services.sequencer.set_copier(self._copy)

    def open_application(self, port: PortSettings, login: str, state: FixAccountState) -> Reader:
        """Opens a firm's drop copy.

        A port with no firm shows the one that this login would trade for by default.
        """
        firms = {Firms(port, login).resolve("") or "", *port.firms}
        new = {firm for firm in firms if state not in self._readers.get(firm, ())}
        if port.order_events:
            self._with_order_events.add(state)
        for firm in new:
            self._readers.setdefault(firm, []).append(state)
        for firm, body in self.today:
            if firm in new:
                self._send(state, body)
        return Reader(state)

    def begin_day(self) -> None:
        self.today.release()
        self.today = self.services.spill.spool()

    def roll(self) -> None:
        """Drops what was never sent too, or it would pile up for a reader that has gone."""
        super().roll()
        for state in self._states.values():
            state.journal.drop_waiting()

    def _copy(self, events: list[AnyEvent]) -> Iterator[None]:
        self.copier.tidy(self.sequencer.engine.orders, self.services.history.first_match)
        for firm, body in self.copier.copies(events, len(self.today)):
            self.today.append((firm, body))
            for state in self._readers.get(firm, ()):
                self._send(state, body)
            yield

    def _send(self, state: FixAccountState, body: bytes) -> None:
        if state in self._with_order_events or not is_order_event(body):
            state.send(codes.EXECUTION_REPORT, body)
