"""Defines an injected fault, as the settings, the control API and scenarios all write it."""

from collections.abc import Sequence
from decimal import Decimal
from enum import StrEnum, auto
from typing import Annotated, Final, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from exchange.inputs.problems import KeyedError, Table, suggest
from exchange.inputs.values import name_like, one_of, quoted, read_number, whole
from exchange.settings.feeds import ItchSettings
from exchange.settings.ports import DROP_COPY, FIX_PROTOCOLS, PortSettings


class FaultKind(StrEnum):
    DELAY = auto()
    CUT = auto()
    FRAGMENT = auto()
    WITHHOLD_HEARTBEATS = auto()
    REFUSE_LOGINS = auto()
    REJECT = auto()
    THROTTLE = auto()
    GAP = auto()
    DUPLICATE = auto()
    TEST_REQUEST = auto()
    LOSE_PACKETS = auto()


_WHO: Final = ("port", "account")
_KEYS: Final = {
    FaultKind.DELAY: (*_WHO, "delay_ms", "jitter_ms"),
    FaultKind.CUT: (*_WHO, "after", "mid_packet", "count"),
    FaultKind.FRAGMENT: (*_WHO, "max_bytes"),
    FaultKind.WITHHOLD_HEARTBEATS: _WHO,
    FaultKind.REFUSE_LOGINS: (*_WHO, "count"),
    FaultKind.REJECT: (*_WHO, "count", "reason"),
    FaultKind.THROTTLE: (*_WHO, "per_second"),
    FaultKind.GAP: (*_WHO, "after", "count"),
    FaultKind.DUPLICATE: (*_WHO, "after", "count"),
    FaultKind.TEST_REQUEST: _WHO,
    FaultKind.LOSE_PACKETS: ("after", "count", "percent"),
}
_ONCE: Final = (FaultKind.CUT, FaultKind.REJECT, FaultKind.GAP, FaultKind.DUPLICATE)
_FIX_ONLY: Final = (FaultKind.GAP, FaultKind.DUPLICATE, FaultKind.TEST_REQUEST)
FIX_SESSIONS: Final = (*FIX_PROTOCOLS, DROP_COPY)
_MOST: Final = 1_000_000_000

_Name = Annotated[str, name_like(r"[!-~]{1,40}", "a name with no spaces")]
_Milliseconds = Annotated[int, whole(0, 60_000)]
_Percent = Annotated[
    float, BeforeValidator(lambda value: float(read_number(value, Decimal("0.001"), 100)))
]


class Fault(Table):
    kind: Annotated[FaultKind, one_of(FaultKind), WithJsonSchema({"enum": list(FaultKind)})]
    port: _Name | None = Field(default=None, description="a port's name; by default, every port")
    account: _Name | None = Field(default=None, description="a login; by default, every one")
    count: Annotated[int, whole(1, _MOST)] | None = Field(
        default=None, description="how many times it strikes"
    )
    after: Annotated[int, whole(0, _MOST)] = Field(default=0, description="messages that pass")
    mid_packet: bool = False
    delay_ms: _Milliseconds = 0
    jitter_ms: _Milliseconds = 0
    max_bytes: Annotated[int, whole(1, 65_535)] = 8
    reason: Annotated[str, one_of(("other", "halted", "closed"))] = "other"
    per_second: Annotated[int, whole(1, 1000)] = 10
    percent: _Percent | None = None

    @property
    def times(self) -> int | None:
        """Return how many times the fault is injected, or None if it lasts until it is removed."""
        once = self.kind in _ONCE or (self.kind is FaultKind.LOSE_PACKETS and not self.percent)
        return self.count or (1 if once else None)

    @property
    def is_instant(self) -> bool:
        """Say whether the fault acts once, on the clients connected now, and is then dropped."""
        cuts_now = self.kind is FaultKind.CUT and not (self.after or self.mid_packet)
        return cuts_now or self.kind is FaultKind.TEST_REQUEST

    def own_keys(self) -> dict[str, object]:
        return {key: getattr(self, key) for key in ("kind", *_KEYS[self.kind])}

    def covers(self, port: str, account: str) -> bool:
        on_port = self.port is None or self.port.lower() == port.lower()
        return on_port and (self.account is None or self.account.upper() == account)

    def check_place(self, ports: Sequence[PortSettings], itch: ItchSettings) -> None:
        """Raise KeyedError if this exchange has no port or feed that the fault could act on."""
        if self.kind is FaultKind.LOSE_PACKETS:
            if not itch.mold_addresses:
                raise KeyedError(("kind",), "needs a MoldUDP64 feed; set itch.mold_addresses")
            return
        named = [each for each in ports if (self.port or each.name).lower() == each.name.lower()]
        if self.port and not named:
            fix = suggest(self.port, (each.name for each in ports)) if ports else "add it"
            raise KeyedError(("port",), f"there is no port {quoted(self.port)}; {fix}")
        if self.kind is FaultKind.REJECT and not any(each.takes_orders for each in named):
            raise KeyedError(("port",), "reject is for a port that takes orders")
        on_fix = any(each.protocol in FIX_SESSIONS for each in named)
        if self.kind in _FIX_ONLY and not on_fix:
            raise KeyedError(("port",), f"{self.kind} is for a port that speaks FIX")

    @model_validator(mode="after")
    def _fit_kind(self) -> Self:
        own = self.own_keys()
        for name, field in Fault.model_fields.items():
            if name not in own and getattr(self, name) != field.default:
                keys = ", ".join(_KEYS[self.kind])
                raise KeyedError((name,), f"is not for {self.kind}, which takes: {keys}")
        if self.kind is FaultKind.DELAY and not (self.delay_ms or self.jitter_ms):
            raise KeyedError(("delay_ms",), "is missing; give it, jitter_ms or both")
        if self.is_instant and self.count is not None:
            raise KeyedError(("count",), 'a cut that is now happens once; add "after" to repeat it')
        return self
