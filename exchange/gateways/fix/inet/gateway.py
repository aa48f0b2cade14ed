"""The ports of INET FIX."""

from exchange.gateways.fix.inet.entry import FixEntry
from exchange.gateways.fix.inet.replies import InetReplies
from exchange.gateways.fix.orders.gateway import OrderEntryGateway
from exchange.gateways.fix.session import AccountState
from exchange.settings import PortSettings


class FixGateway(OrderEntryGateway):
    def open_application(self, port: PortSettings, login: str, state: AccountState) -> FixEntry:
        replies = self.replies.setdefault(state, InetReplies(state))
        return FixEntry(self.services, port, login, replies)
