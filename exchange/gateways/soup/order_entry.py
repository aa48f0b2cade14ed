"""What the order-entry protocols on Soup share: accounts, tokens, logins and mirror ports."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import ClassVar

import structlog

from exchange import eastern
from exchange.core.commands import CancelOnDisconnect
from exchange.core.order import Order
from exchange.core.policy import Account
from exchange.gateways.accounts import Firms, account_key, password_matches
from exchange.gateways.base import Gateway
from exchange.gateways.soup.connection import LoginRefusedError, SoupConnection
from exchange.gateways.soup.stream import Stream
from exchange.sequencer import Handlers, Sequencer
from exchange.settings import PortSettings
from protocols.soup import NOT_AUTHORIZED, SESSION_NOT_AVAILABLE, LoginRequest

log = structlog.get_logger()


@dataclass(slots=True)
class AccountState:
    """All that an account keeps between connections. Its mirror ports share it."""

    stream: Stream
    # Every token used, and its order's id: 0 once the token was rejected or replaced.
    tokens: dict[bytes, int] = field(default_factory=dict)


class OrderEntry(ABC):
    """One account on one port. A subclass turns messages into commands and events into messages."""

    def __init__(
        self, sequencer: Sequencer, port: PortSettings, login: str, state: AccountState
    ) -> None:
        self.sequencer = sequencer
        self.port = port
        self.stream = state.stream
        self.tokens = state.tokens
        self.account = Account(login, port.name, port.policy())
        self.firms = Firms(port, login)
        self.log = log.bind(port=port.name, account=login)
        self.connected = False

    @abstractmethod
    def start_of_day(self, time: int) -> bytes:
        """The System Event that is message 1."""

    @abstractmethod
    def handlers(self) -> Handlers:
        """They append to `stream`, for the orders entered on this port."""

    @abstractmethod
    def receive(self, message: bytes) -> None:
        """Handle an application message. ProtocolError closes the connection."""

    def live_order(self, token: bytes) -> Order | None:
        return self.sequencer.engine.orders.get(self.tokens.get(token, 0))

    def leave(self) -> None:
        self.connected = False
        if self.port.cancel_on_disconnect:
            self.sequencer.submit(CancelOnDisconnect(self.sequencer.now, self.account))


class OrderEntryGateway(Gateway):
    """A protocol's gateway is a subclass that sets these two."""

    order_entry: ClassVar[type[OrderEntry]]
    allow_text: ClassVar[bool] = False  # SoupTCP as well as SoupBinTCP

    def __init__(self, sequencer: Sequencer) -> None:
        super().__init__(sequencer)
        self._day_start = sequencer.now
        # A full 10 characters, so that no client has to guess at the padding.
        self.session = f"00{eastern.to_datetime(self._day_start):%Y%m%d}"
        self._states: dict[Hashable, AccountState] = {}
        self._entries: dict[tuple[Hashable, str], OrderEntry] = {}

    def connect(self, port: PortSettings) -> SoupConnection:
        return SoupConnection(self, port, self._log_in, allow_text=self.allow_text)

    def _log_in(self, port: PortSettings, request: LoginRequest) -> OrderEntry:
        key, login = _authenticate(port, request), request.username.upper()
        if request.session not in ("", self.session):
            why = f"no session {request.session!a}; the current one is {self.session}"
            raise LoginRefusedError(SESSION_NOT_AVAILABLE, why)
        entry = self._entries.get((key, port.name)) or self._open(key, port, login)
        if entry.connected:
            why = f"{login} is already logged in on this port"
            raise LoginRefusedError(SESSION_NOT_AVAILABLE, why)
        entry.connected = True
        return entry

    def _open(self, key: Hashable, port: PortSettings, login: str) -> OrderEntry:
        state = self._states.setdefault(key, AccountState(Stream(self.sequencer, self.session)))
        entry = self._entries[key, port.name] = self.order_entry(self.sequencer, port, login, state)
        self.sequencer.subscribe(entry.account, entry.handlers())
        if not state.stream.messages:
            state.stream.append(entry.start_of_day(self._day_start))
        return entry


def _authenticate(port: PortSettings, request: LoginRequest) -> Hashable:
    if not (request.username.isascii() and request.username.isprintable()):
        raise LoginRefusedError(NOT_AUTHORIZED, "the username is not printable ASCII")
    key = account_key(port, request.username)
    if key is None or not password_matches(port, request.password):
        raise LoginRefusedError(NOT_AUTHORIZED, "wrong username or password")
    return key
