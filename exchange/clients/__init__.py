"""Provides asyncio clients of the exchange, which docs/clients.md and docs/itch.md describe."""

from exchange.clients.base import Client, ClientError, NotEncodableError, Order, Report, ReportKind
from exchange.clients.drop_copy import DropCopyClient
from exchange.clients.fix import FixClient
from exchange.clients.flite import FliteClient
from exchange.clients.flite_fix import FliteFixClient
from exchange.clients.itch import ItchClient
from exchange.clients.itch_book import Level
from exchange.clients.login import connect
from exchange.clients.ouch42 import OuchClient
from exchange.clients.ouch50 import Ouch50Client
from exchange.clients.qix import QixClient, QuoteSide
from exchange.clients.rash import RashClient

__all__ = [
    "Client",
    "ClientError",
    "DropCopyClient",
    "FixClient",
    "FliteClient",
    "FliteFixClient",
    "ItchClient",
    "Level",
    "NotEncodableError",
    "Order",
    "Ouch50Client",
    "OuchClient",
    "QixClient",
    "QuoteSide",
    "RashClient",
    "Report",
    "ReportKind",
    "connect",
]
