"""Serves OUCH 5.0 on SoupBinTCP."""

from exchange.gateways.ouch50.entry import Ouch50Handler
from exchange.gateways.soup import SoupOrderGateway

__all__ = ["Ouch50Gateway"]


class Ouch50Gateway(SoupOrderGateway):
    handler_class = Ouch50Handler
