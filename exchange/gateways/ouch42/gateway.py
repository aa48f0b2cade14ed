"""OUCH 4.2 on SoupBinTCP."""

from exchange.gateways.ouch42.entry import BinaryEntry
from exchange.gateways.soup import OrderEntryGateway

__all__ = ["Ouch42Gateway"]


class Ouch42Gateway(OrderEntryGateway):
    order_entry = BinaryEntry
