"""RASH 1.1 and 1.0, on SoupTCP and SoupBinTCP."""

from exchange.gateways.rash.entry import RashEntry
from exchange.gateways.soup import OrderEntryGateway

__all__ = ["RashGateway"]


class RashGateway(OrderEntryGateway):
    order_entry = RashEntry
    allow_text = True
