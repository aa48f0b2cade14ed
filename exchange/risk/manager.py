"""Applies each port's and firm's risk checks."""

from exchange.sequencer import Sequencer
from exchange.settings import Settings


class RiskManager:
    def __init__(self, settings: Settings, sequencer: Sequencer) -> None:
        self._settings, self._sequencer = settings, sequencer

    def clear(self) -> None:
        """Forget the day so far, as the exchange starts over with a new engine."""

    def start(self) -> None:
        """Begin to watch the engine, once any stored orders are loaded."""
