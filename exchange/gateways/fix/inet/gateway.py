"""Serves the ports of INET FIX."""

from exchange.gateways.fix.inet.entry import InetHandler
from exchange.gateways.fix.inet.replies import InetReplies
from exchange.gateways.fix.orders.gateway import FixOrderGateway
from exchange.gateways.fix.session import FixAccountState
from exchange.settings import PortSettings


class FixGateway(FixOrderGateway):
    def open_application(
        self, port: PortSettings, login: str, state: FixAccountState
    ) -> InetHandler:
        replies = self.replies.setdefault(state, InetReplies(state))
        return InetHandler(self.services, port, login, replies)
