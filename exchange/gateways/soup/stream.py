"""The sequenced messages of one Soup session."""

from collections.abc import Callable

from exchange.sequencer import Sequencer


class Stream:
    """Keeps messages unframed, for replay. It belongs to the session and outlives connections.

    Each subscriber keeps its own place, so replay and live delivery are one and the same.
    """

    __slots__ = ("_news", "_sequencer", "messages", "session", "subscribers")

    def __init__(self, sequencer: Sequencer, session: str) -> None:
        self.session = session
        self.messages: list[bytes] = []  # number 1 is at index 0
        self.subscribers: list[Callable[[], None]] = []  # called after a batch that added any
        self._sequencer = sequencer
        self._news = False

    def append(self, message: bytes) -> None:
        if not self._news:
            self._news = True
            self._sequencer.on_commit(self._publish)
        self.messages.append(message)

    def _publish(self) -> None:
        self._news = False
        for catch_up in tuple(self.subscribers):
            catch_up()
