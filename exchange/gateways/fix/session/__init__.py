"""What every FIX dialect shares: connections, logons and the state of an account."""

from exchange.gateways.fix.session.account import AccountState, Application
from exchange.gateways.fix.session.gateway import FixSessionGateway

__all__ = ["AccountState", "Application", "FixSessionGateway"]
