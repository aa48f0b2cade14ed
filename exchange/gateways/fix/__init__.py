"""INET FIX, the rulebook's "FIX"."""

from exchange.gateways.fix.gateway import FixGateway

__all__ = ["FixGateway"]
