"""Warns of the client mistakes that the protocols let pass in silence."""

from typing import Final

from exchange.core.commands import Enter
from exchange.core.order import Order
from exchange.core.policy import Account
from exchange.core.terms import Cross
from exchange.gateways.services import Services
from exchange.monitoring.client_warnings import WarningKind
from protocols.prices import format_price
from protocols.soup import printable

NO_TRADE_NOW_INSTRUCTION: Final = (
    "this rulebook has no such instruction; enter the order with Display n or m, "
    "or set the port's trade_now"
)


def token_name(token: bytes, field: str = "token") -> str:
    return f"{field} '{printable(token.rstrip(b' '))}'"


class Mistakes:
    """Warns of one account's mistakes on one port.

    A `name` says how the protocol calls the order.
    """

    def __init__(self, services: Services, account: Account) -> None:
        self._services = services
        self._sequencer = services.sequencer
        self._account = account

    def unknown_order(self, request: str, name: str) -> None:
        self._warn(WarningKind.UNKNOWN_ORDER, f"a {request} is for {name}, which names no order")

    def invalid(self, request: str, name: str, why: str) -> None:
        self._warn(WarningKind.INVALID_REQUEST, f"a {request} for {name} is invalid: {why}")

    def reused(self, name: str, first_use: str) -> None:
        self._warn(WarningKind.REUSED_TOKEN, f"ignored, as {name} was used for {first_use}")

    def out_of_order(self, name: str, last: int) -> None:
        self._warn(WarningKind.REUSED_TOKEN, f"ignored, as {name} is not above the last, {last}")

    def entered_again(self, name: str, again: Enter, order_id: int = 0) -> None:
        """Warns if an order differs from the first that used its token.

        That one may be in this batch, so the check waits for the batch to end.
        """
        self._sequencer.on_commit(lambda: self._compare(name, again, order_id))

    def replaced_again(self, name: str, order: Order | None, price: int) -> None:
        """Warns if a replace is sent again with another price.

        `order` is the live one that has this replace's token. A resend has its price.
        """
        if order is None or order.terms.cross is Cross.CLOSING:  # whose limit a rule may change
            return
        if order.limit not in (0, price):
            self.reused(name, f"order {order.id} at {format_price(order.limit)}")

    def _compare(self, name: str, again: Enter, order_id: int) -> None:
        originals = self._services.resend_check
        first = originals.difference(again, order_id) if order_id else originals.first_use(again)
        if first:
            self.reused(name, first)

    def _warn(self, kind: WarningKind, text: str) -> None:
        account = self._account
        self._services.warnings.add(self._sequencer.now, account.port, account.name, kind, text)
