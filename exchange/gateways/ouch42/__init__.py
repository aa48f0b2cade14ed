"""OUCH 4.2 on SoupBinTCP."""

from exchange.gateways.ouch42.gateway import Ouch42Gateway

__all__ = ["Ouch42Gateway"]
