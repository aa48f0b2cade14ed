"""RASH 1.1 and 1.0, on SoupTCP and SoupBinTCP."""

from exchange.gateways.rash.gateway import RashGateway

__all__ = ["RashGateway"]
