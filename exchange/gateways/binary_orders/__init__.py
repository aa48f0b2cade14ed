"""The OUCH 4.2 message set, which the `ouch42` and `flite` gateways both speak."""

from exchange.gateways.binary_orders.entry import BinaryEntry

__all__ = ["BinaryEntry"]
