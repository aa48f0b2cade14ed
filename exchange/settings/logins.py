"""Decides who may log in on a port, and for which firms they may trade."""

import hmac
import re
from collections.abc import Hashable
from typing import Final

from exchange.settings import PortSettings

_MPID: Final = re.compile(r"[A-Z]{4}")


def account_key(port: PortSettings, login: str) -> Hashable | None:
    """Return a key that logins to one account share, or None if the port has another username."""
    name = login.strip().upper()
    if port.username is None:
        return port.protocol, name, port.name
    return (port.protocol, name) if login.isascii() and name == port.username.upper() else None


def password_matches(port: PortSettings, password: str) -> bool:
    if port.password is None:
        return True
    given = password.strip().encode(errors="backslashreplace").upper()
    return hmac.compare_digest(given, port.password.get_secret_value().encode().upper())


class Firms:
    """Decides which MPIDs one login may put on its orders."""

    __slots__ = ("_allowed", "_default")

    def __init__(self, port: PortSettings, login: str) -> None:
        self._default = port.firm or re.sub(r"[^A-Z]", "", login.upper())[:4].ljust(4, "X")
        self._allowed = frozenset((port.firm, *port.firms)) if port.firm else None

    def resolve(self, entered: str) -> str | None:
        """Return the order's MPID, or None if it is not allowed. Blank means the default firm."""
        if not entered.strip(" "):
            return self._default
        if self._allowed is not None:
            return entered if entered in self._allowed else None
        return entered if _MPID.fullmatch(entered) else None
