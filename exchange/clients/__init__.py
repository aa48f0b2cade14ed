"""asyncio clients of the order-entry protocols, which docs/clients.md describes."""

from exchange.clients.base import Client, ClientError, NotEncodableError, Order, Report, ReportKind
from exchange.clients.fix import FixClient
from exchange.clients.ouch42 import OuchClient
from exchange.clients.rash import RashClient

__all__ = [
    "Client",
    "ClientError",
    "FixClient",
    "NotEncodableError",
    "Order",
    "OuchClient",
    "RashClient",
    "Report",
    "ReportKind",
]
