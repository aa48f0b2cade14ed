"""Opens FLITE's accounts, and announces the start and end of its day."""

from typing import ClassVar

from exchange.core.trading_day.schedule import Phase
from exchange.gateways.fix.flite.entry import FliteFixHandler
from exchange.gateways.fix.flite.replies import FliteReplies
from exchange.gateways.fix.orders.gateway import FixOrderGateway
from exchange.gateways.fix.session import FixAccountState
from exchange.settings import PortSettings
from protocols.fix import Dialect, codes, tags
from protocols.fix.dialect import FLITE
from protocols.fix.message import encode


class FliteFixGateway(FixOrderGateway):
    """Serves the `flite-fix` ports.

    A System Event goes only to a client that is logged on, so that none is ever stale.
    """

    dialect: ClassVar[Dialect] = FLITE

    def open_application(
        self, port: PortSettings, login: str, state: FixAccountState
    ) -> FliteFixHandler:
        replies = self.replies.setdefault(state, FliteReplies(state))
        return FliteFixHandler(self.services, port, login, replies)

    def on_logon(self, state: FixAccountState) -> None:
        """Announces the start of day to a new session.

        Start of day is a session's first message, and a reset begins a session.
        """
        new_session = len(state.journal.sent) == 1 or not state.day_announced
        if new_session and self.sequencer.engine.state.phase is not Phase.CLOSED:
            _announce(state, codes.DAY_STARTED)
            state.journal.put_last_first()

    def begin_day(self) -> None:
        for state in self.replies:
            _announce(state, codes.DAY_STARTED)

    def end_day(self) -> None:
        for state in self.replies:
            _announce(state, codes.DAY_ENDED)
        super().end_day()


def _announce(state: FixAccountState, status: bytes) -> None:
    logged_on = state.wake is not None
    state.day_announced = logged_on and status == codes.DAY_STARTED
    if logged_on:
        state.send(codes.SYSTEM_EVENT, encode([(tags.TRAD_SES_STATUS, status)]))
