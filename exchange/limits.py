"""Counts connections, accounts and open orders, and says why one more is refused."""

import sys
from typing import Final

from exchange.core.commands import Command, Enter
from exchange.core.reasons import RejectCause, RejectReason
from exchange.core.state import ExchangeState
from exchange.core.supervision import RejectOrder
from exchange.log import log
from exchange.monitoring.client_warnings import WarningKind, Warnings
from exchange.settings import PortSettings
from exchange.settings.limits import LimitSettings
from exchange.spill.file import Spill

SPARE_CONNECTIONS: Final = 64  # past the limit, kept just long enough to have their login refused
GRACE_BYTES = 4_000_000  # of all clients' input, with no room to spill the replies
_OTHER_FILES: Final = 128  # listeners, data, recordings and the interpreter's own

TOO_MANY_ORDERS: Final = RejectReason(
    "limits.open_orders", "The account has as many open orders as it may.", RejectCause.OTHER
)
NO_ROOM: Final = RejectReason(
    "limits.spill_bytes", "There is no room on disk for more messages.", RejectCause.OTHER
)


class Limiter:
    def __init__(self, settings: LimitSettings, warnings: Warnings, stored: bool = False) -> None:
        self.settings = settings
        self.stored = stored  # each batch goes to a data folder
        self.spill = Spill(settings.spill_bytes)
        self.open_orders = settings.open_orders
        self.max_connections = _fit_descriptors(settings)
        self.connections = 0  # sockets that are within the limit
        self.surplus = 0  # and those that are not
        self.flooding = 0  # connections with input that waits for their next turn
        self.warnings = warnings
        self._logins: dict[str, set[str]] = {}  # by port
        self._grace = GRACE_BYTES

    def forget_accounts(self) -> None:
        self._logins.clear()

    def record_account(self, port: PortSettings, login: str) -> None:
        self._logins.setdefault(port.name, set()).add(login)

    def account_refusal(self, port: PortSettings, login: str) -> str:
        logins, most = self._logins.get(port.name, set()), self.settings.accounts
        if port.username is not None or login in logins or len(logins) < most:
            return ""
        return f"this port has {most:,} accounts (limits.accounts); log in as one of them"

    def connection_refusal(self) -> str:
        return f"the exchange has {self.max_connections:,} connections (limits.connections)"

    def takes_input(self, size: int) -> bool:
        """Return whether to accept client input while the spill file is full.

        Even a reject has to be kept somewhere, so only `GRACE_BYTES` more are accepted.
        """
        self._grace = GRACE_BYTES if self.spill.has_room() else self._grace - size
        return self._grace >= 0

    def screen(self, command: Command, state: ExchangeState) -> Command:
        """Turn a client's order into its reject if a limit is reached.

        Call it when the exchange has `open_orders` in all, or the spill file is in trouble.
        """
        if type(command) is not Enter or not (account := command.account).port:
            return command
        if not self.spill.has_room():
            reason = NO_ROOM
        elif len(state.orders) >= self.open_orders <= state.open_count(account):
            reason = TOO_MANY_ORDERS
        else:
            return command
        why = f"an order was rejected ({reason.rule}). {reason.why}"
        self.warnings.add(command.time, account.port, account.name, WarningKind.LIMIT, why)
        return RejectOrder(command.time, command, reason)


def _fit_descriptors(settings: LimitSettings) -> int:
    """Raise the process's limit on open files if need be. Gives the connections that fit."""
    if sys.platform == "win32":
        return settings.connections
    import resource

    others = settings.http_connections + SPARE_CONNECTIONS + _OTHER_FILES
    wanted = settings.connections + others
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= wanted:
        return settings.connections
    try:
        allowed = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
    except (OSError, ValueError):
        allowed = soft
    fitting = max(allowed - others, min(settings.connections, allowed // 4))
    if fitting < settings.connections:
        log.warning("limits.connections is lowered to fit `ulimit -n`", connections=fitting)
    return fitting
