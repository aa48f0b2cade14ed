"""Turns each batch's events into ITCH messages, once for all outlets."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from exchange.core.events import AnyEvent, Broken, Executed, ExecutedInCross
from exchange.core.events.market import MarketEvent, NightEnded, PhaseChanged, TradeBroken
from exchange.core.trading_day.schedule import Calendar, Phase
from exchange.feeds.itch.listings import timestamp
from exchange.feeds.itch.market import MarketMessages
from exchange.feeds.itch.orders import OrderMessages, add_order
from exchange.gateways.services import Services
from exchange.gateways.soup.stream import Stream, Subscriber
from exchange.timekeeping import eastern


class Feed:
    """The ITCH message stream, with one session for each trading day.

    The next session is empty until its own day begins. Where the market never closes, the session
    ends only with `roll`. Create the feed before any order is entered. The Night Session has a
    feed of its own, `night_feed`, which this one creates and restarts.
    """

    def __init__(
        self,
        services: Services,
        calendar: Calendar,
        market_makers: Iterable[str] = (),
        directory: Mapping[str, bytes] | None = None,
        recorded_hours: bool = False,
        night: bool = False,
    ) -> None:
        self.services = services
        self.sequencer = services.sequencer
        self._calendar = calendar
        self._market_makers = tuple(market_makers)
        self._directory = dict(directory or {})
        self._recorded_hours = recorded_hours
        self._night = night
        self._day_start: int | None = None  # None between sessions
        self._outlets: list[Subscriber] = []
        self._sessions: Counter[str] = Counter()  # by date
        self.stream = Stream(services, self._new_session_name(services.sequencer.now))
        self._start()
        services.sequencer.after_batch(self.observe)
        self.night_feed: Feed | None = None
        if services.settings.night_session.enabled and not night:
            self.night_feed = Feed(services, calendar, self._market_makers, directory, night=True)

    def attach(self, outlet: Subscriber) -> None:
        """Subscribe an outlet to this session and to each later one."""
        self._outlets.append(outlet)
        self.stream.subscribers.append(outlet)
        outlet.catch_up()

    def restart(self) -> None:
        """End the session and begin another, after the sequencer has been given a new engine."""
        self._end_session(self.sequencer.now)
        self._start()
        if self.night_feed is not None:
            self.night_feed.restart()

    def roll(self) -> None:
        """End the session, and begin one that adds the resting orders. Call it between batches."""
        now = self.sequencer.now
        self._send(self._market.translate(PhaseChanged(now, Phase.CLOSED)))
        self._end_session(now)
        self._day_start = now
        self._send(self._market.begin_day(now, self.sequencer.engine.state.phase))
        self._send(self._resting_orders(now))

    def observe(self, batch: list[AnyEvent]) -> None:
        orders = self._orders
        for event in batch:
            if isinstance(event, MarketEvent):
                orders.finish()
                self._announce(event)
            elif type(event) is Broken:
                self._break_was_printed |= self._was_printed(event.fill)
            elif self._day_start is not None:  # or the orders are the other session's
                orders.translate(event)
        orders.finish()

    def snapshot(self) -> list[bytes]:
        """Return the GLIMPSE messages for the current state.

        Call it between batches, when the books agree with the stream.
        """
        if self._day_start is None:
            return []
        now = self.sequencer.now
        return self._market.snapshot(now) + self._resting_orders(now)

    def _resting_orders(self, now: int) -> list[bytes]:
        messages: list[bytes] = []
        stamp = timestamp(now)
        for symbol, book in self.sequencer.engine.books.items():
            listing = self._market.listings[symbol]
            shown = (e for side in book.sides.values() for e in side.entries() if e.displayed)
            for entry in sorted(shown, key=lambda entry: entry.timestamp):
                place = entry.reference, entry.shares, entry.displayed
                attributable = entry.order.terms.attributable
                messages.append(add_order(listing, stamp, entry.order, *place, attributable))
        return messages

    def state(self) -> dict[str, Any]:
        """Return what a restart needs besides the messages and the books, in a form for JSON."""
        own = {"day_start": self._day_start, "sessions": dict(self._sessions)}
        return own | self._market.state()

    def restore(self, state: dict[str, Any]) -> None:
        """Restore a saved `state`. Call it after the stream and the engine have been loaded."""
        self._day_start, self._sessions = state["day_start"], Counter(state["sessions"])
        self._orders.adopt(self.sequencer.engine.orders.values())
        new_listings = self._market.restore(state, self.sequencer.now)
        if self._day_start is not None:
            self._send(new_listings)

    def _start(self) -> None:
        engine, now = self.sequencer.engine, self.sequencer.now
        securities = (book.security for book in engine.books.values())
        first_phase = self.services.settings.rules().first_phase
        self._market = MarketMessages(
            securities, self._market_makers, self._directory, self._recorded_hours, first_phase
        )
        self._orders = OrderMessages(self._market.listings, self.stream)
        self._break_was_printed = False
        phase = engine.state.phase
        is_open = phase is not Phase.CLOSED and (phase is Phase.NIGHT) == self._night
        self._day_start = now if is_open else None
        if self._day_start is not None:
            self._send(self._market.begin_day(now, phase))

    def _announce(self, event: MarketEvent) -> None:
        if isinstance(event, TradeBroken):
            printed, self._break_was_printed = self._break_was_printed, False
            if not printed:
                return
        phase = event.phase if isinstance(event, PhaseChanged) else None
        if phase is (Phase.NIGHT if self._night else Phase.PRE_MARKET):
            self._day_start = event.time
        messages = self._market.translate(event)
        if self._day_start is not None:  # what changes overnight is told by the morning's spin
            self._send(messages)
        if isinstance(event, NightEnded) if self._night else phase is Phase.CLOSED:
            self._day_start = None
            self._end_session(event.time)

    def _was_printed(self, fill: Executed) -> bool:
        """Return whether this session carried the trade. A Broken Trade may name no other."""
        if self._day_start is None or fill.time < self._day_start:
            return False
        return type(fill) is Executed or (type(fill) is ExecutedInCross and fill.displayed != 0)

    def _send(self, messages: list[bytes]) -> None:
        for message in messages:
            self.stream.append(message)

    def _end_session(self, time: int) -> None:
        stream = self.stream
        stream.end_session(self._new_session_name(time))
        stream.subscribers[:] = self._outlets

    def _new_session_name(self, time: int) -> str:
        """Names a session after its date, with a suffix if a reset has repeated that date.

        MoldUDP64 allows no message on a session that has ended.
        """
        day = self._calendar.trading_day(time)
        night = self.services.settings.rules().night if self._night else None
        if day is not None and night is not None and time >= night.end(day):
            day = self._calendar.trading_day(day.end)
        date = f"{eastern.to_datetime(day.start if day else time):%Y%m%d}"
        earlier = self._sessions[date]
        self._sessions[date] += 1
        return f"N{earlier % 10}{date}" if self._night else f"{earlier % 100:02}{date}"
