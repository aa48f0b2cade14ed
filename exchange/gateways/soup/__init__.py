"""The session layer of every gateway that speaks Soup."""

from exchange.gateways.soup.account import SoupAccountState
from exchange.gateways.soup.connection import LoginRefusedError, Service, SoupConnection
from exchange.gateways.soup.entry import SoupOrderHandler
from exchange.gateways.soup.gateway import SoupOrderGateway
from exchange.gateways.soup.stream import Stream

__all__ = [
    "LoginRefusedError",
    "Service",
    "SoupAccountState",
    "SoupConnection",
    "SoupOrderGateway",
    "SoupOrderHandler",
    "Stream",
]
