"""Defines the settings as a whole, and the checks that span more than one table."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Final, Self

from pydantic import BeforeValidator, model_validator

from exchange.core.rulebook import EDITIONS, ChangeLimits, Fees, Protections, Rulebook, Security
from exchange.inputs.problems import KeyedError, Table
from exchange.inputs.values import (
    Moment,
    Speed,
    TcpPort,
    name_like,
    one_of,
    read_number,
    whole,
)
from exchange.settings.data import DataSettings
from exchange.settings.editions import check_edition
from exchange.settings.faults import Fault
from exchange.settings.feeds import ITCH_PORT, ItchSettings
from exchange.settings.fees import FeeSettings
from exchange.settings.limits import LimitSettings
from exchange.settings.night import NightSettings
from exchange.settings.ports import PROTOCOLS, PortSettings, Secret
from exchange.settings.replay import ReplaySettings
from exchange.settings.risk import RiskSettings, check_risk_tables
from exchange.settings.symbols import SymbolSettings
from exchange.settings.venues import DEFAULT_VENUES, VenueSettings

TEST_SYMBOLS: Final = ("ZVZZT", "ZWZZT", "ZXZZT")
_EMPTY_SYMBOL: Final = "ZXZZT"  # has no background activity, so that users can experiment
LOG_LEVELS: Final = ("debug", "info", "warning", "error")

_MILLISECOND_NS: Final = 1_000_000
_LIMITS: Final = ChangeLimits()
_Host = Annotated[str, name_like(r"[\w.:%-]{1,253}", 'an address or name, such as "127.0.0.1"')]
_ChangeLimit = Annotated[int, whole(1, 1_000_000_000)]
_HoldingPeriod = Annotated[
    Decimal, BeforeValidator(lambda value: read_number(value, Decimal("0.25"), 12))
]


class ClockSettings(Table):
    schedule: Annotated[str, one_of(["always-open", "nasdaq"])] = "always-open"
    daily_roll: bool = False  # where the market never closes, new sessions at midnight
    start: Moment | None = None
    speed: Speed = 1.0


class ControlSettings(Table):
    port: TcpPort = 9400
    token: Secret | None = None
    allowed_hosts: tuple[_Host, ...] = ()


class LogSettings(Table):
    format: Annotated[str, one_of(["text", "json"])] = "text"
    level: Annotated[str, one_of(LOG_LEVELS)] = "info"


class ChangeLimitSettings(Table):
    primary_peg: _ChangeLimit = _LIMITS.primary_peg
    market_maker_peg: _ChangeLimit = _LIMITS.market_maker_peg
    other: _ChangeLimit = _LIMITS.other


class ProtectionSettings(Table):
    price_bands: bool = True
    short_sale_test: bool = True
    limit_order_protection: bool = True
    cross_price_tests: bool = True


class Settings(Table):
    """Holds all the settings. The defaults open a port for each protocol, and list test symbols."""

    rulebook: Annotated[str, one_of(EDITIONS)] = "2019"
    holding_period_ms: _HoldingPeriod = Decimal(Rulebook().holding_period_ns) / _MILLISECOND_NS
    seed: Annotated[int, whole(0, 2**63 - 1)] = 1
    host: _Host = "127.0.0.1"
    clock: ClockSettings = ClockSettings()
    control: ControlSettings = ControlSettings()
    data: DataSettings = DataSettings()
    log: LogSettings = LogSettings()
    change_limits: ChangeLimitSettings = ChangeLimitSettings()
    fees: FeeSettings = FeeSettings()
    protections: ProtectionSettings = ProtectionSettings()
    limits: LimitSettings = LimitSettings()
    itch: ItchSettings = ItchSettings()
    replay: ReplaySettings = ReplaySettings()
    venues: tuple[VenueSettings, ...] = DEFAULT_VENUES
    symbols: tuple[SymbolSettings, ...] = tuple(
        SymbolSettings(
            symbol=symbol, previous_close=11, activity="none" if symbol == _EMPTY_SYMBOL else "calm"
        )
        for symbol in TEST_SYMBOLS
    )
    ports: tuple[PortSettings, ...] = (
        *(
            PortSettings(name=name, protocol=name, port=protocol.default_port)
            for name, protocol in PROTOCOLS.items()
        ),
        PortSettings(name="itch", protocol="itch", port=ITCH_PORT),
    )
    faults: tuple[Fault, ...] = ()
    risk: tuple[RiskSettings, ...] = ()
    night_session: NightSettings = NightSettings()

    def rules(self) -> Rulebook:
        limits = ChangeLimits(**self.change_limits.model_dump())
        fees = Fees(Fraction(self.fees.take), Fraction(self.fees.rebate))
        protections = Protections(**self.protections.model_dump())
        if self.replay.files:  # a recording has its own pauses, and bands would reprice it
            protections = replace(protections, price_bands=False)
        routing_table = tuple(each.venue() for each in self.venues)
        hold = int(self.holding_period_ms * _MILLISECOND_NS)
        edition, night = EDITIONS[self.rulebook], self.night_session.session(self.ports)
        return Rulebook(edition, limits, fees, protections, routing_table, hold, night)

    def with_symbols(self, symbols: Iterable[SymbolSettings]) -> Self:
        """Return these settings with other symbols, or raise ValueError if they do not fit."""
        listed = tuple(symbols)
        _refuse_repeats("symbols", "symbol", (each.symbol for each in listed))
        check_edition(self.rulebook, (), listed)
        return self.model_copy(update={"symbols": listed})

    def securities(self) -> list[Security]:
        edition, recorded = EDITIONS[self.rulebook], self.replay.round_lots()
        return [each.security(edition, recorded.get(each.symbol)) for each in self.symbols]

    @model_validator(mode="before")
    @classmethod
    def _leave_out_qix(cls, data: object) -> object:
        """Drop QIX from the default ports, under an edition that does not have it."""
        if not isinstance(data, dict) or "ports" in data:
            return data
        edition = EDITIONS.get(str(data.get("rulebook")).strip())
        if edition is None or edition.qix:
            return data
        ports = cls.model_fields["ports"].default
        return data | {"ports": [port for port in ports if port.protocol != "qix"]}

    @model_validator(mode="after")
    def _refuse_duplicates(self) -> Self:
        _refuse_repeats("symbols", "symbol", (each.symbol for each in self.symbols))
        _refuse_repeats("venues", "mic", (each.mic for each in self.venues))
        _refuse_repeats("ports", "name", (each.name.lower() for each in self.ports))
        _refuse_repeats("ports", "port", (each.port for each in self.ports))
        for index, port in enumerate(self.ports):
            if port.port and port.port == self.control.port:
                why = f"{port.port} is the control port; change one of them"
                raise KeyedError(("ports", index, "port"), why)
        return self

    @model_validator(mode="after")
    def _fit_rulebook(self) -> Self:
        check_edition(self.rulebook, self.ports, self.symbols)
        self.night_session.check(self.rulebook, self.clock.schedule, self.ports)
        return self

    @model_validator(mode="after")
    def _match_mirrors(self) -> Self:
        """Require one version of ports that share a username, since they send the same stream."""
        firsts: dict[tuple[str, str], PortSettings] = {}
        for index, port in enumerate(self.ports):
            if port.username is not None:
                first = firsts.setdefault((port.protocol, port.username.upper()), port)
                if first.version != port.version:
                    why = f'"{first.name}" has the same username; give both the same version'
                    raise KeyedError(("ports", index, "version"), why)
        return self

    @model_validator(mode="after")
    def _place_risk(self) -> Self:
        check_risk_tables(self.risk, self.ports)
        return self

    @model_validator(mode="after")
    def _place_faults(self) -> Self:
        for index, fault in enumerate(self.faults):
            try:
                fault.check_place(self.ports, self.itch)
            except KeyedError as error:
                raise KeyedError(("faults", index, *error.key), str(error)) from None
            if fault.is_instant:
                why = (
                    "would strike at the start, with no client; a cut can have after or mid_packet"
                )
                raise KeyedError(("faults", index, "kind"), why)
        return self


def _refuse_repeats(table: str, key: str, values: Iterable[Hashable]) -> None:
    firsts: dict[Hashable, int] = {}
    for index, value in enumerate(values):
        if value and (first := firsts.setdefault(value, index)) != index:
            why = f"{value} is already used by {table}[{first + 1}]; change or remove one"
            raise KeyedError((table, index, key), why)
