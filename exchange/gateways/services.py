"""Defines the services that the server hands to every gateway."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from exchange.core.rulebook import EDITIONS, Edition
from exchange.faults.injector import Injector, Peer
from exchange.limits import Limiter
from exchange.monitoring.client_warnings import Warnings
from exchange.monitoring.history import History
from exchange.monitoring.internal_errors import InternalErrors
from exchange.monitoring.logins import Logins
from exchange.monitoring.resend_check import ResendCheck
from exchange.sequencer import Sequencer
from exchange.settings import Settings
from exchange.spill.file import Spill

# Given a Connection, whether the bytes came from its client, and the bytes. When it ends there are
# none, and the flag says whether the client ended it.
Tap = Callable[[Any, bool, bytes], None]


@dataclass(slots=True)
class ExecIds:
    """Numbers the FIX reports that are not fills, over all sessions, so that none repeats."""

    last: int = 0


@dataclass(slots=True)
class Services:
    """The parts of an exchange that its gateways share. They outlast a reset; gateways do not."""

    settings: Settings
    sequencer: Sequencer
    limiter: Limiter
    spill: Spill
    faults: Injector
    logins: Logins[Peer]
    warnings: Warnings
    history: History
    resend_check: ResendCheck
    internal_errors: InternalErrors
    taps: list[Tap] = field(default_factory=list)
    exec_ids: ExecIds = field(default_factory=ExecIds)

    @property
    def edition(self) -> Edition:
        return EDITIONS[self.settings.rulebook]
