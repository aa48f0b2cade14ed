"""Defines the base of every order handler on Soup."""

from abc import abstractmethod

from mypy_extensions import mypyc_attr

from exchange.core.commands import Modify
from exchange.core.order import Order
from exchange.core.policy import Account
from exchange.core.terms import Side
from exchange.event_handlers import Handlers
from exchange.gateways.client_mistakes import Mistakes, token_name
from exchange.gateways.services import Services
from exchange.gateways.soup.account import SoupAccountState
from exchange.log import log
from exchange.settings import PortSettings
from exchange.settings.logins import Firms


@mypyc_attr(allow_interpreted_subclasses=True)
class SoupOrderHandler:
    """Handles one account on one port.

    A subclass turns messages into commands and events into messages.
    """

    def __init__(
        self, services: Services, port: PortSettings, login: str, state: SoupAccountState
    ) -> None:
        self.services = services
        self.sequencer = services.sequencer
        self.port = port
        self.state = state
        self.stream = state.stream
        self.tokens = state.tokens
        self.account = Account(login, port.name, port.policy())
        self.mistakes = Mistakes(services, self.account)
        self.firms = Firms(port, login)
        self.log = log.bind(port=port.name, account=login)
        self.connected = False

    @abstractmethod
    def system_event(self, time: int, code: bytes) -> bytes: ...

    @abstractmethod
    def handlers(self) -> Handlers:
        """Returns the handlers of the core's events.

        They append to `stream`, for the orders entered on this port.
        """

    @abstractmethod
    def receive(self, message: bytes) -> None:
        """Handle an application message. ProtocolError closes the connection."""

    def live_order(self, token: bytes) -> Order | None:
        return self.sequencer.engine.orders.get(self.tokens.get(token) or 0)

    def modify(self, name: str, order_id: int, side: Side | None, shares: int) -> None:
        """Submits a modify, or warns of an invalid one, since no protocol can reject it."""
        sequencer = self.sequencer
        answered = side and sequencer.submit(Modify(sequencer.now, order_id, side, shares))
        if not answered and order_id in sequencer.engine.orders:
            why = "its side or size is not allowed, or the order is locked into a cross"
            self.mistakes.invalid("modify", name, why)

    def warn_if_unknown(self, request: str, token: bytes) -> None:
        """Warns of a request that names a token never used.

        A request for an order that has finished only lost a race, and is no mistake.
        """
        if token not in self.tokens:
            self.mistakes.unknown_order(request, token_name(token))

    def warn_if_token_reused(self, token: bytes) -> None:
        """Warns of an invalid order under a used token.

        It is no resend if that token's order was valid.
        """
        if (order_id := self.tokens[token]) > 0:
            self.mistakes.reused(token_name(token), f"order {order_id}")

    def leave(self) -> None:
        lost, self.connected = self.connected, False
        if lost and self.port.cancel_on_disconnect:
            self.sequencer.cancel_on_disconnect(self.account)
