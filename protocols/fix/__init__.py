"""FIX 4.0, 4.1 and 4.2: framing, messages and the session layer. No sockets and no clock."""

from protocols.fix.dialect import Dialect
from protocols.fix.journal import Journal
from protocols.fix.logon import Acceptor, Initiator, LogonRefusedError
from protocols.fix.message import Fields, SessionRejectError
from protocols.fix.session import DisconnectError, Session
from protocols.fix.timers import Now

__all__ = [
    "Acceptor",
    "Dialect",
    "DisconnectError",
    "Fields",
    "Initiator",
    "Journal",
    "LogonRefusedError",
    "Now",
    "Session",
    "SessionRejectError",
]
