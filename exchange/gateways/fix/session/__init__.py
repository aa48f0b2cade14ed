"""What every FIX dialect shares: connections, logons and the state of an account."""

from exchange.gateways.fix.session.account import Application, FixAccountState
from exchange.gateways.fix.session.gateway import FixSessionGateway

__all__ = ["Application", "FixAccountState", "FixSessionGateway"]
