"""Decides who may log on to a FIX port, and to which account."""

import re
from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterable
from typing import Any, ClassVar, Final

from exchange.core.events.market import MarketEvent, NightEnded, PhaseChanged
from exchange.core.trading_day.schedule import Phase
from exchange.gateways.connection import Connection, Gateway
from exchange.gateways.fix.session.account import Application, FixAccountState
from exchange.gateways.fix.session.connection import FixConnection
from exchange.gateways.services import Services
from exchange.settings import PortSettings
from exchange.settings.logins import account_key, password_matches
from exchange.spill.file import Spill
from exchange.spill.used_tokens import Tokens
from protocols.fix import Dialect, Fields, Journal, LogonRefusedError, tags
from protocols.fix.message import quoted

_COMP_ID: Final = re.compile(rb"[!-~]{1,32}")


class FixSessionGateway(Gateway):
    """Serves the sessions of a FIX protocol.

    An account has one pair of sequence numbers, hence one connection over all its ports.
    """

    dialect: ClassVar[Dialect] = Dialect()

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self._states: dict[Hashable, FixAccountState] = {}
        self._applications: dict[tuple[Hashable, str], Application] = {}
        self._night_states: dict[FixAccountState, None] = {}  # of night ports
        # Called before an account's first use of a port, when its state may still be filled in.
        self.on_open: Callable[[PortSettings, str, FixAccountState], None] | None = None
        services.sequencer.on_market_event(self._on_market_event)

    @abstractmethod
    def open_application(
        self, port: PortSettings, login: str, state: FixAccountState
    ) -> Application:
        """Makes the handler for an account, at its first Logon on a port."""

    def connect(self, port: PortSettings) -> FixConnection:
        return FixConnection(self, port, self._admit, self.on_logon, self.dialect)

    def token_table(self, spill: Spill) -> Tokens[Any]:
        return Tokens(spill)

    def on_logon(self, state: FixAccountState) -> None:
        """Lets a dialect act on a Logon. What this sends follows the Logon reply."""

    def begin_day(self) -> None:
        """Handles the start of System Hours."""

    def end_day(self) -> None:
        """Logs every client out, and starts the sequence numbers afresh."""
        self._end_sessions(self.connections, self._states.values())

    def roll(self) -> None:
        """Ends the sessions and begins the next at once, where the market never closes."""
        self.end_day()
        self.begin_day()

    def _end_sessions(
        self, connections: Iterable[Connection], states: Iterable[FixAccountState]
    ) -> None:
        for connection in list(connections):
            if isinstance(connection, FixConnection):
                connection.end_day()
        for state in states:
            state.journal.reset()
            state.record_change()

    def _new_state(self) -> FixAccountState:
        spill = self.services.spill
        return FixAccountState(
            Journal(new_spool=spill.spool), self.token_table(spill), self.services.exec_ids
        )

    def _on_market_event(self, event: MarketEvent) -> None:
        if isinstance(event, PhaseChanged) and event.phase is Phase.PRE_MARKET:
            self.begin_day()
        elif isinstance(event, PhaseChanged) and event.phase is Phase.CLOSED:
            self.end_day()
        elif isinstance(event, NightEnded):
            self._end_sessions((it for it in self.connections if it.port.night), self._night_states)

    def _admit(self, port: PortSettings, logon: Fields) -> Application:
        comp_id = logon[tags.SENDER_COMP_ID]
        if not _COMP_ID.fullmatch(comp_id) or account_key(port, comp_id.decode()) is None:
            raise LogonRefusedError(f"SenderCompID (49) {quoted(comp_id)} is not for this port")
        if not password_matches(port, logon.get(tags.PASSWORD, b"").decode("latin-1")):
            raise LogonRefusedError("this port has a password, and Password (554) does not match")
        if closed := self.why_closed(port):
            raise LogonRefusedError(closed)
        application = self.open_account(port, login := comp_id.decode().upper())
        if application.state.wake is not None:
            raise LogonRefusedError(f"{login} is already logged on")
        application.state.record_change()  # even a Logon that is refused may reset the numbers
        if self.sequencer.storage is not None:
            self.sequencer.storage.logged_in(port, login)
        return application

    def open_account(self, port: PortSettings, login: str) -> Application:
        key = account_key(port, login)
        if (key, port.name) not in self._applications:
            state = self._states[key] = self._states.get(key) or self._new_state()
            if port.night:
                self._night_states[state] = None
            self.services.limiter.record_account(port, login)
            if self.on_open is not None:
                self.on_open(port, login, state)
            self._applications[key, port.name] = self.open_application(port, login, state)
        return self._applications[key, port.name]
