"""QIX on SoupTCP, in a layout that is this project's own: Nasdaq's is not public."""

from exchange.gateways.qix.gateway import QixGateway

__all__ = ["QixGateway"]
