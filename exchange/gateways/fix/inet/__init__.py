"""INET FIX, the rulebook's "FIX"."""

from exchange.gateways.fix.inet.gateway import FixGateway

__all__ = ["FixGateway"]
