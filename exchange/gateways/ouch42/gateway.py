"""Serves OUCH 4.2 on SoupBinTCP."""

from exchange.gateways.ouch42.entry import Ouch42Handler
from exchange.gateways.soup import SoupOrderGateway

__all__ = ["Ouch42Gateway"]


class Ouch42Gateway(SoupOrderGateway):
    handler_class = Ouch42Handler
