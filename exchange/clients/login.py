"""Logs in to an order-entry port, given the name of its protocol."""

from collections.abc import Awaitable, Callable
from inspect import signature
from time import time_ns
from typing import Final

from exchange.clients.base import Client
from exchange.clients.fix import FixClient
from exchange.clients.flite import FliteClient
from exchange.clients.flite_fix import FliteFixClient
from exchange.clients.ouch42 import OuchClient
from exchange.clients.ouch50 import Ouch50Client
from exchange.clients.qix import QixClient
from exchange.clients.rash import RashClient

# Each of the settings' `PROTOCOLS` has a row, which a test checks.
CONNECTORS: Final[dict[str, Callable[..., Awaitable[Client]]]] = {
    "ouch42": OuchClient.connect,
    "ouch50": Ouch50Client.connect,
    "rash": RashClient.connect,
    "fix": FixClient.connect,
    "flite": FliteClient.connect,
    "flite-fix": FliteFixClient.connect,
    "qix": QixClient.connect,
}


async def connect(
    protocol: str,
    host: str,
    port: int,
    username: str,
    password: str = "",
    *,
    sequence: int = 1,
    reset: bool = True,
    version: str = "1.1",
    comp_id: str = "INET",
    now: Callable[[], int] = time_ns,
    resume: Client | None = None,
) -> Client:
    """Log in with the client of `protocol`, which is spelled as in the settings.

    Each option goes to the clients whose own `connect` takes it, and the others ignore it. So one
    call serves every protocol.
    """
    if protocol not in CONNECTORS:
        raise ValueError(f"protocol {protocol!a} is not one of {', '.join(CONNECTORS)}")
    options = {
        "sequence": sequence,
        "reset": reset,
        "version": version,
        "comp_id": comp_id,
        "now": now,
        "resume": resume,
    }
    connector = CONNECTORS[protocol]
    taken = options.keys() & signature(connector).parameters
    return await connector(host, port, username, password, **{key: options[key] for key in taken})
