"""Defines a FIX account's state, and the interface that a dialect supplies."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

from exchange.gateways.services import ExecIds
from exchange.spill.used_tokens import Tokens
from protocols.fix import Fields, Journal
from protocols.fix.codes import FIX_4_2


@dataclass(slots=True, eq=False)
class FixAccountState:
    """Holds all that an account keeps between connections. Its mirror ports share it."""

    journal: Journal
    # Every ClOrdID used, and the dialect's record of its order: None if it names no order.
    tokens: Tokens[Any]
    exec_ids: ExecIds = field(default_factory=ExecIds)  # shared by every account
    begin_string: bytes = FIX_4_2  # of the last Logon
    blocked_firms: set[str] = field(default_factory=set)
    day_announced: bool = False  # FLITE's start of day has been sent
    last_exec_id: int = 0  # the last of `exec_ids` that it took; a restart goes on from the highest
    # While a client is logged on: asks for the outbox to be sent at the end of the batch.
    wake: Callable[[], None] | None = None
    on_change: Callable[[], None] | None = None  # where it is stored

    def record_change(self) -> None:
        if self.on_change is not None:
            self.on_change()

    def send(self, kind: bytes, body: bytes) -> None:
        """Queues a message; call it inside a batch.

        With no client, the message waits for the next Logon.
        """
        outbox = self.journal.outbox
        if self.wake is None:
            self.journal.park()
        elif not outbox:
            self.wake()
        outbox.append((kind, body))
        if self.on_change is not None:
            self.on_change()


class Application(Protocol):
    """Handles the messages of one account on one port, in one dialect."""

    state: FixAccountState

    def receive(self, fields: Fields) -> None:
        """Handle an application message. May raise SessionRejectError or DisconnectError."""

    def leave(self) -> None:
        """Handles the end of the connection."""
