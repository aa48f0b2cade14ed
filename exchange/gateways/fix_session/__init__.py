"""What every FIX dialect shares: connections, logons and the state of an account."""

from exchange.gateways.fix_session.account import AccountState, Application
from exchange.gateways.fix_session.gateway import FixSessionGateway

__all__ = ["AccountState", "Application", "FixSessionGateway"]
