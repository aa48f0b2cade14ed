"""Provides the session layer of every FIX dialect: connections, logons and account state."""

from exchange.gateways.fix.session.account import Application, FixAccountState
from exchange.gateways.fix.session.gateway import FixSessionGateway

__all__ = ["Application", "FixAccountState", "FixSessionGateway"]
