"""Provides what order entry on Soup needs: logins, mirror ports and a session a day."""

from collections.abc import Callable, Hashable
from typing import ClassVar, Final

from exchange.core.events.market import MarketEvent, NightEnded, PhaseChanged
from exchange.core.trading_day.schedule import Phase
from exchange.gateways.connection import Gateway
from exchange.gateways.services import Services
from exchange.gateways.soup.account import SoupAccountState
from exchange.gateways.soup.connection import LoginRefusedError, SoupConnection
from exchange.gateways.soup.entry import SoupOrderHandler
from exchange.gateways.soup.stream import Stream
from exchange.settings import PortSettings
from exchange.settings.logins import account_key, password_matches
from exchange.spill.used_tokens import OrderTokens
from exchange.timekeeping import eastern
from protocols.soup import NOT_AUTHORIZED, SESSION_NOT_AVAILABLE, LoginRequest

_START_OF_DAY: Final = b"S"
_END_OF_DAY: Final = b"E"


class SoupOrderGateway(Gateway):
    """Serves an order-entry protocol on Soup. A subclass names its handler and framings.

    A session ends with its trading day. The next can be joined at once, and its Start of Day comes
    when that day begins. Where the market never closes, only `roll` ends it. A night port has
    a session for each night instead.
    """

    handler_class: ClassVar[type[SoupOrderHandler]]
    allow_text: ClassVar[bool] = False  # SoupTCP as well as SoupBinTCP

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        closed = services.sequencer.engine.state.phase in (Phase.CLOSED, Phase.NIGHT)
        self.day_start = None if closed else services.sequencer.now
        self.session = self._session_name()
        self._states: dict[Hashable, SoupAccountState] = {}
        self._entries: dict[tuple[Hashable, str], SoupOrderHandler] = {}
        self._night_keys: set[Hashable] = set()  # the accounts of night ports
        # Called before an account's first use of a port, when its state may still be filled in.
        self.on_open: Callable[[PortSettings, str, SoupAccountState], None] | None = None
        services.sequencer.on_market_event(self._sync_day)

    def connect(self, port: PortSettings) -> SoupConnection:
        return SoupConnection(self, port, self._log_in, allow_text=self.allow_text)

    def roll(self) -> None:
        """End the session and begin the next at once, where the market never closes."""
        now = self.sequencer.now
        self.day_start, self.session = now, self._session_name()
        self._end_session(now, night=False)
        self._announce(now, _START_OF_DAY, night=False)

    def _log_in(self, port: PortSettings, request: LoginRequest) -> SoupOrderHandler:
        _authenticate(port, request)
        login = request.username.upper()
        if closed := self.why_closed(port):
            raise LoginRefusedError(SESSION_NOT_AVAILABLE, closed)
        if request.session not in ("", session := self._session_for(port.night)):
            why = f"no session {request.session!a}; the current one is {session}"
            raise LoginRefusedError(SESSION_NOT_AVAILABLE, why)
        entry = self.open_account(port, login)
        if entry.connected:
            why = f"{login} is already logged in on this port"
            raise LoginRefusedError(SESSION_NOT_AVAILABLE, why)
        entry.connected = True
        if port.night and not len(entry.stream.messages):
            entry.stream.append(entry.system_event(self.sequencer.now, _START_OF_DAY))
        if self.sequencer.storage is not None:
            self.sequencer.storage.logged_in(port, login)
        return entry

    def open_account(self, port: PortSettings, login: str) -> SoupOrderHandler:
        key = account_key(port, login)
        return self._entries.get((key, port.name)) or self._open(key, port, login)

    def _open(self, key: Hashable, port: PortSettings, login: str) -> SoupOrderHandler:
        state = self._states[key] = self._states.get(key) or self._new_state(port)
        if port.night:
            self._night_keys.add(key)
        self.services.limiter.record_account(port, login)
        if self.on_open is not None:
            self.on_open(port, login, state)
        entry = self._entries[key, port.name] = self.handler_class(
            self.services, port, login, state
        )
        self.sequencer.route_to_account(entry.account, entry.handlers())
        if not len(state.stream.messages) and self.day_start is not None and not port.night:
            state.stream.append(entry.system_event(self.day_start, _START_OF_DAY))
        return entry

    def _new_state(self, port: PortSettings) -> SoupAccountState:
        tokens = OrderTokens(self.services.spill, self.sequencer.engine.orders)
        return SoupAccountState(Stream(self.services, self._session_for(port.night)), tokens)

    def _session_for(self, night: bool) -> str:
        return f"N{self.session[1:]}" if night else self.session

    def _session_name(self) -> str:
        """Names the session with a full 10 characters, so that no client has to guess at the
        padding.
        """
        day = self.sequencer.engine.state.day
        return f"00{eastern.to_datetime(day.start if day else self.sequencer.now):%Y%m%d}"

    def _sync_day(self, event: MarketEvent) -> None:
        phase = event.phase if isinstance(event, PhaseChanged) else None
        if phase is Phase.PRE_MARKET:
            self.day_start = event.time
            self._announce(event.time, _START_OF_DAY, night=False)
        elif phase is Phase.CLOSED:
            self.day_start, self.session = None, self._session_name()
            self._end_session(event.time, night=False)
            for key in self._night_keys:  # the next night has the next day's date
                self._states[key].stream.session = self._session_for(night=True)
        elif phase is Phase.NIGHT:
            self._announce(event.time, _START_OF_DAY, night=True)
        elif isinstance(event, NightEnded):
            self._end_session(event.time, night=True)

    def _announce(self, time: int, code: bytes, night: bool) -> None:
        one_for_each_account = {key: entry for (key, _), entry in self._entries.items()}
        for key, entry in one_for_each_account.items():
            if (key in self._night_keys) == night:
                entry.stream.append(entry.system_event(time, code))

    def _end_session(self, time: int, night: bool) -> None:
        self._announce(time, _END_OF_DAY, night)
        for (key, _), entry in self._entries.items():
            if (key in self._night_keys) == night:
                entry.connected = False  # so that this is no disconnect to cancel on
        for key, state in self._states.items():
            if (key in self._night_keys) == night:
                state.end_session(self._session_for(night), self.sequencer.engine.orders)


def _authenticate(port: PortSettings, request: LoginRequest) -> None:
    if not (request.username.isascii() and request.username.isprintable()):
        raise LoginRefusedError(NOT_AUTHORIZED, "the username is not printable ASCII")
    key = account_key(port, request.username)
    if key is None or not password_matches(port, request.password):
        raise LoginRefusedError(NOT_AUTHORIZED, "wrong username or password")
