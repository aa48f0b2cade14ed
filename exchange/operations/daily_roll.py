"""Begins new sessions each day, on an exchange that never closes."""

from collections.abc import Iterable

from exchange.core.events import AnyEvent
from exchange.core.trading_day.schedule import Calendar
from exchange.feeds.itch.feed import Feed
from exchange.gateways.connection import Gateway
from exchange.gateways.fix.session import FixSessionGateway
from exchange.gateways.soup import SoupOrderGateway
from exchange.sequencer import Sequencer


class DailyRoll:
    """Rolls the sessions at the end of the first batch of each date, when books and feed agree.

    The core's timer for midnight makes sure of such a batch. The roll is stored with that batch's
    time, so a restart neither repeats nor misses it.
    """

    def __init__(self, sequencer: Sequencer, calendar: Calendar, feed: Feed | None) -> None:
        self._sequencer, self._calendar, self._feed = sequencer, calendar, feed
        self._gateways: list[SoupOrderGateway | FixSessionGateway] = []
        self._due: int | None = None

    def start(self, gateways: Iterable[Gateway]) -> None:
        """Call it at the start and after each reset, which makes new gateways."""
        self._gateways = [
            each for each in gateways if isinstance(each, SoupOrderGateway | FixSessionGateway)
        ]
        self._due = self._calendar.next_midnight(self._sequencer.now)

    def roll_if_due(self, _batch: list[AnyEvent]) -> None:
        if self._due is None or self._sequencer.now < self._due:
            return
        self._due = self._calendar.next_midnight(self._sequencer.now)
        for gateway in self._gateways:
            gateway.roll()
        if self._feed is not None:
            self._feed.roll()
        if self._sequencer.storage is not None:
            self._sequencer.storage.sessions_ended(self._sequencer.now)
