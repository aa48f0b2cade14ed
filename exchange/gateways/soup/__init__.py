"""The session layer of every gateway that speaks Soup."""

from exchange.gateways.soup.account import AccountState
from exchange.gateways.soup.connection import LoginRefusedError, Service, SoupConnection
from exchange.gateways.soup.entry import OrderEntry
from exchange.gateways.soup.gateway import OrderEntryGateway
from exchange.gateways.soup.stream import Stream

__all__ = [
    "AccountState",
    "LoginRefusedError",
    "OrderEntry",
    "OrderEntryGateway",
    "Service",
    "SoupConnection",
    "Stream",
]
