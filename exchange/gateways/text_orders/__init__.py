"""Fixed-width ASCII orders and their replies, which the `rash` and `qix` gateways share."""

from exchange.gateways.text_orders.entry import TextEntry
from exchange.gateways.text_orders.kinds import Dialect, Form

__all__ = ["Dialect", "Form", "TextEntry"]
