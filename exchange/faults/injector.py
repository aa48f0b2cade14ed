"""Holds the faults in force, and applies them to connections, orders and feed packets."""

from itertools import count
from typing import Final, Protocol

from exchange.core.commands import Command, Enter
from exchange.core.supervision import REFUSALS, RejectOrder
from exchange.faults.active import ActiveFault
from exchange.faults.line import Line, Wire
from exchange.inputs.problems import KeyedError, name_key
from exchange.log import log
from exchange.monitoring.logins import Logins
from exchange.settings import PortSettings, Settings
from exchange.settings.faults import FIX_SESSIONS, Fault, FaultKind
from protocols import mold

MAX_FAULTS: Final = 1000
_OFF_THE_LINE: Final = (FaultKind.REFUSE_LOGINS, FaultKind.REJECT, FaultKind.LOSE_PACKETS)
_MOLD_HEADER_SIZE: Final = len(mold.Header(b"", 0, 0).encode())


class Peer(Wire, Protocol):
    """A connection. Its `login` is empty until it has logged in."""

    port: PortSettings
    login: str
    line: Line | None

    def cut(self) -> None: ...

    def send_test_request(self) -> None: ...


class Injector:
    def __init__(self, settings: Settings, logins: Logins[Peer]) -> None:
        self.settings = settings
        self.busy_lines: set[Line] = set()
        self._logins = logins
        self.reset()

    def reset(self) -> None:
        """Go back to the faults of the settings."""
        self.drop_lines()
        self.active: dict[int, ActiveFault] = {}
        self.rejects = False  # whether `screen` has anything to do
        self._ids = count(1)
        for fault in self.settings.faults:
            self.add(fault)

    def drop_lines(self) -> None:
        for line in tuple(self.busy_lines):
            line.drop()

    def add(self, fault: Fault) -> ActiveFault:
        """Put a fault in force, or raise ValueError. Call it outside a batch."""
        try:
            fault.check_place(self.settings.ports, self.settings.itch)
        except KeyedError as error:
            raise ValueError(f"{name_key(error.key)}: {error}") from None
        if len(self.active) >= MAX_FAULTS:
            raise ValueError(f"{MAX_FAULTS} faults are in force; remove some first")
        active = ActiveFault(next(self._ids), fault, self.settings.seed, self.remove)
        if fault.is_instant:
            self._strike_now(active)
        else:
            self.active[active.id] = active
            self._impair_all()
        log.info(
            "fault injected", id=active.id, **fault.model_dump(mode="json", exclude_defaults=True)
        )
        return active

    def remove(self, fault_id: int) -> None:
        if self.active.pop(fault_id, None) is None:
            raise ValueError(f"no fault {fault_id} is in force; one that is spent removes itself")
        self._impair_all()

    def clear(self) -> None:
        self.active.clear()
        self._impair_all()

    def refuses_login(self, port: str, account: str) -> bool:
        return self._striking(FaultKind.REFUSE_LOGINS, port, account) is not None

    def screen(self, command: Command) -> Command:
        """Turn a client's order into its reject, if a reject fault fires."""
        if isinstance(command, Enter) and command.account.port:  # not the market's own
            account = command.account
            if fault := self._striking(FaultKind.REJECT, account.port, account.name):
                return RejectOrder(command.time, command, REFUSALS[fault.reason])
        return command

    def loses(self, packet: bytes) -> bool:
        """Return whether to drop this MoldUDP64 packet.

        Heartbeats go by real time, so counting them would make the losses unrepeatable.
        """
        has_messages = len(packet) > _MOLD_HEADER_SIZE
        return has_messages and self._striking(FaultKind.LOSE_PACKETS, "", "") is not None

    def _striking(self, kind: FaultKind, port: str, account: str) -> Fault | None:
        for active in self.active.values():
            if active.fault.kind is kind and active.fault.covers(port, account):
                return active.fault if active.strikes() else None
        return None

    def _strike_now(self, active: ActiveFault) -> None:
        cuts = active.fault.kind is FaultKind.CUT
        on_fix = [it for it in self._logins.logged_in() if it.port.protocol in FIX_SESSIONS]
        peers = list(self._logins.connections) if cuts else on_fix
        if not (peers := [it for it in peers if active.fault.covers(it.port.name, it.login)]):
            raise ValueError(f"no such client is connected, and this {active.fault.kind} is now")
        active.remaining = 0
        for peer in peers:
            if cuts:
                peer.cut()
            else:
                peer.send_test_request()

    def _impair_all(self) -> None:
        self.rejects = any(each.fault.kind is FaultKind.REJECT for each in self.active.values())
        for peer in self._logins.logged_in():
            self.impair(peer)

    def impair(self, peer: Peer) -> None:
        """Give a logged-in connection the faults that cover it."""
        faults: dict[FaultKind, ActiveFault] = {
            each.fault.kind: each
            for each in reversed(self.active.values())
            if each.fault.kind not in _OFF_THE_LINE
            and each.fault.covers(peer.port.name, peer.login)
        }
        if faults and peer.line is None:
            peer.line = Line(peer, self.busy_lines)
        if peer.line is not None:
            peer.line.faults = faults
