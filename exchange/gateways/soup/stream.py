"""Keeps the sequenced messages of one Soup session."""

from collections.abc import Callable
from typing import Protocol

from exchange.gateways.services import Services
from protocols.spool import Spool


class Subscriber(Protocol):
    def catch_up(self) -> None:
        """Sends what is new, after a batch that added messages."""

    def end_session(self) -> None:
        """Take the last messages, and unsubscribe."""


class Stream:
    """Keeps messages unframed, for replay. It belongs to the session and outlives connections.

    Each subscriber keeps its own place, so replay and live delivery are one and the same.
    """

    __slots__ = (
        "_news",
        "_sequencer",
        "_services",
        "delivered",
        "messages",
        "session",
        "subscribers",
    )

    def __init__(self, services: Services, session: str) -> None:
        self.session = session
        self.messages: Spool[bytes] = services.spill.spool()  # number 1 is at index 0
        self.delivered = 0  # the furthest message of a connection that has ended
        self.subscribers: list[Subscriber] = []
        self._services = services
        self._sequencer = services.sequencer
        self._news = False

    def append(self, message: bytes) -> None:
        if not self._news:
            self._news = True
            self._sequencer.on_commit(self._publish)
            if self._sequencer.storage is not None:
                self._sequencer.storage.session_changed(self)
        self.messages.tail.append(message)

    def once_stored(self, send: Callable[[], None]) -> None:
        self._sequencer.once_stored(send)

    def end_session(self, next_session: str) -> None:
        """Drop the subscribers, and start over from message 1 under a new name.

        One that is behind keeps the old messages until it has had them all.
        """
        for subscriber in tuple(self.subscribers):
            subscriber.end_session()
        self._sequencer.on_commit(self.messages.release)  # after the subscribers' last writes
        self.session = next_session
        self.messages = self._services.spill.spool()
        self.delivered = 0

    def _publish(self) -> None:
        self._news = False
        for subscriber in tuple(self.subscribers):
            try:
                subscriber.catch_up()
            except Exception as error:
                self._services.internal_errors.record(error, "a stream's subscriber")
        self.messages.spill()
