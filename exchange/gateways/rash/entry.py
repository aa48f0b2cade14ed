"""Chooses the messages that a RASH port takes, by its version."""

from typing import Final

from exchange.gateways.rash.template import Dialect, Form
from exchange.gateways.rash.text_entry import TextOrderHandler
from exchange.gateways.services import Services
from exchange.gateways.soup import SoupAccountState
from exchange.settings import PortSettings
from protocols import rash

_DIALECTS: Final = {
    name: Dialect(
        f"RASH {name}",
        version.inbound,
        Form(version.enter_order, version.accepted),
        Form(version.enter_order_with_cross, version.accepted_with_cross),
    )
    for name, version in rash.VERSIONS.items()
}


class RashHandler(TextOrderHandler):
    def __init__(
        self, services: Services, port: PortSettings, login: str, state: SoupAccountState
    ) -> None:
        super().__init__(services, port, login, state, _DIALECTS[port.version])
