"""Serves OUCH 5.0 on SoupBinTCP."""

from exchange.gateways.ouch50.gateway import Ouch50Gateway

__all__ = ["Ouch50Gateway"]
