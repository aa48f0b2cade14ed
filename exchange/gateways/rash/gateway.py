"""Serves RASH 1.1 and 1.0, on SoupTCP and SoupBinTCP."""

from exchange.gateways.rash.entry import RashHandler
from exchange.gateways.soup import SoupOrderGateway

__all__ = ["RashGateway"]


class RashGateway(SoupOrderGateway):
    handler_class = RashHandler
    allow_text = True
