"""SoupBinTCP 3.00 and SoupTCP 2.00, with no sockets: bytes and the time go in, messages out."""

from protocols.soup.client import ClientSession
from protocols.soup.framing import Framing, ProtocolError
from protocols.soup.liveness import Liveness
from protocols.soup.packets import (
    NOT_AUTHORIZED,
    SESSION_NOT_AVAILABLE,
    Debug,
    EndOfSession,
    LoginAccepted,
    LoginRejected,
    LoginRequest,
    Logout,
    printable,
)
from protocols.soup.server import ServerSession

__all__ = [
    "NOT_AUTHORIZED",
    "SESSION_NOT_AVAILABLE",
    "ClientSession",
    "Debug",
    "EndOfSession",
    "Framing",
    "Liveness",
    "LoginAccepted",
    "LoginRejected",
    "LoginRequest",
    "Logout",
    "ProtocolError",
    "ServerSession",
    "printable",
]
