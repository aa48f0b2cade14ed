"""Tracks the open connections, and the accounts that have logged in."""

from typing import Generic, TypeVar

from exchange.settings import PortSettings

C = TypeVar("C")  # a connection


class Logins(Generic[C]):
    def __init__(self) -> None:
        self.connections: dict[C, None] = {}  # logged in or not
        # Every account since the start or a reset, by port and name, with its present connections.
        self.accounts: dict[tuple[PortSettings, str], list[C]] = {}

    def add_account(self, port: PortSettings, login: str) -> list[C]:
        return self.accounts.setdefault((port, login), [])

    def log_in(self, connection: C, port: PortSettings, login: str) -> None:
        self.add_account(port, login).append(connection)

    def disconnect(self, connection: C, port: PortSettings, login: str) -> None:
        self.connections.pop(connection, None)
        if connection in (connections := self.accounts.get((port, login), [])):
            connections.remove(connection)

    def logged_in(self) -> list[C]:
        return [connection for connections in self.accounts.values() for connection in connections]
