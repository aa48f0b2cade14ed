"""Lists the order-entry protocols, and defines a port's settings and which protocols take them."""

import re
from dataclasses import fields
from decimal import Decimal
from enum import Enum, auto
from types import ModuleType
from typing import Annotated, Final, NamedTuple, Self

from pydantic import (
    BeforeValidator,
    Field,
    SecretStr,
    ValidationInfo,
    field_validator,
    model_validator,
)

from exchange.core.policy import FIXED, AfterSlide, LateLimit, MinimumQuantityMode, Policy, Protocol
from exchange.core.terms import SelfMatch, SelfMatchLevel
from exchange.inputs.problems import KeyedError, Table
from exchange.inputs.values import TcpPort, name_like, one_of, read_choice, read_number
from exchange.settings.feeds import FEED_PROTOCOLS
from protocols import ouch42, ouch50_codes, qix, rash
from protocols.fix import codes as fix_codes


class SessionLayer(Enum):
    """Names the layer that logs a client in and numbers its messages."""

    SOUP = auto()
    FIX = auto()


class PortProtocol(NamedTuple):
    """Describes one order-entry protocol."""

    rulebook_name: Protocol
    session_layer: SessionLayer
    default_port: int
    reply_codes: ModuleType  # has its REJECT_REASONS and CANCEL_REASONS
    versions: tuple[str, ...] = ()

    @property
    def family(self) -> str:
        """Say whether its orders are priced once ("fixed") or kept repriced ("managed")."""
        return "fixed" if self.rulebook_name in FIXED else "managed"


PROTOCOLS: Final = {
    "ouch42": PortProtocol(Protocol.OUCH, SessionLayer.SOUP, 9401, ouch42, ("2018", "2025")),
    "ouch50": PortProtocol(Protocol.OUCH, SessionLayer.SOUP, 9402, ouch50_codes),
    "rash": PortProtocol(Protocol.RASH, SessionLayer.SOUP, 9403, rash, ("1.1", "1.0")),
    "fix": PortProtocol(Protocol.FIX, SessionLayer.FIX, 9404, fix_codes),
    "flite": PortProtocol(Protocol.FLITE, SessionLayer.SOUP, 9405, ouch42),
    "flite-fix": PortProtocol(Protocol.FLITE, SessionLayer.FIX, 9406, ouch42),
    "qix": PortProtocol(Protocol.QIX, SessionLayer.SOUP, 9407, qix),
}
SOUP_PROTOCOLS: Final = tuple(
    name for name, it in PROTOCOLS.items() if it.session_layer is SessionLayer.SOUP
)
FIX_PROTOCOLS: Final = tuple(
    name for name, it in PROTOCOLS.items() if it.session_layer is SessionLayer.FIX
)
FIXED_PROTOCOLS: Final = tuple(name for name, it in PROTOCOLS.items() if it.family == "fixed")
MANAGED_PROTOCOLS: Final = tuple(name for name, it in PROTOCOLS.items() if it.family == "managed")
DROP_COPY: Final = "drop-copy"

_ON_FIX: Final = (*FIX_PROTOCOLS, DROP_COPY)
_SOUP_LOGIN_LENGTHS: Final = (6, 10)  # of the username and the password
_FIX_LOGIN_LENGTHS: Final = (32, 32)

# Only these protocols may change these settings from their defaults.
ONLY_ON: Final = {
    "after_cross": FIXED_PROTOCOLS,
    "after_lock": FIXED_PROTOCOLS,
    "self_match_details": ("ouch42", "ouch50", "flite"),
    "trade_now": tuple(name for name in PROTOCOLS if name != "qix"),
    "joins_extended_close": ("rash", "fix"),
    "midpoint_trade_now": tuple(name for name in PROTOCOLS if name != "qix"),
    "version": tuple(name for name, it in PROTOCOLS.items() if it.versions),
    "silence_timeout_s": (*FEED_PROTOCOLS, *SOUP_PROTOCOLS),
    "comp_id": _ON_FIX,
    "honor_reset_seq_num": _ON_FIX,
    "strict": _ON_FIX,
    "order_events": (DROP_COPY,),
    "night": ("ouch50", "fix", *FEED_PROTOCOLS),
}
_ON_FEEDS: Final = (
    "name",
    "protocol",
    "port",
    "username",
    "password",
    "silence_timeout_s",
    "login_timeout_s",
    "night",
)
_ON_DROP_COPY: Final = (
    *_ON_FEEDS,
    "firm",
    "firms",
    "comp_id",
    "honor_reset_seq_num",
    "strict",
    "order_events",
)


def _read_secret(value: object) -> str:
    text = value.get_secret_value() if isinstance(value, SecretStr) else value
    if not isinstance(text, str) or not re.fullmatch(r"[!-~]+", text.strip()):
        raise ValueError("must be ASCII text in quotes, with no spaces; leave it out for none")
    return text.strip()


Secret = Annotated[SecretStr, BeforeValidator(_read_secret)]
_Name = Annotated[str, name_like(r"[\w.-]{1,40}", "1 to 40 ASCII letters, digits or . - _")]
_Login = Annotated[str, name_like(r"[!-~]{1,32}", "1 to 32 ASCII characters, with no spaces")]
_Firm = Annotated[str, name_like(r"[A-Za-z]{4}", "an MPID of 4 letters", capitals=True)]
_Group = Annotated[str, name_like(r"\w{0,8}", "at most 8 letters or digits", capitals=True)]
_Timeout = Annotated[
    float, BeforeValidator(lambda value: float(read_number(value, Decimal("0.01"), 86_400)))
]


class PortSettings(Table):
    name: _Name
    protocol: Annotated[str, one_of([*PROTOCOLS, *FEED_PROTOCOLS, DROP_COPY])]
    port: TcpPort
    username: _Login | None = None
    password: Secret | None = None
    firm: _Firm | None = None
    firms: tuple[_Firm, ...] = ()
    night: bool = False
    market_maker: bool = False
    after_cross: Annotated[AfterSlide, one_of(("cancel", "remain"))] = AfterSlide.CANCEL
    after_lock: Annotated[AfterSlide, one_of(AfterSlide)] = AfterSlide.CANCEL
    trade_now: bool = False
    midpoint_trade_now: bool = False
    minimum_quantity_mode: Annotated[MinimumQuantityMode, one_of(MinimumQuantityMode)] = (
        MinimumQuantityMode.AGGREGATE
    )
    post_only_cancel_on_away: bool = False
    post_only_cancel_on_book: bool = False
    self_match: Annotated[SelfMatch, one_of(SelfMatch)] | None = None
    self_match_group: _Group = ""
    self_match_level: Annotated[SelfMatchLevel, one_of(SelfMatchLevel)] = SelfMatchLevel.FIRM
    organization: _Group = ""
    affiliate: _Group = ""
    self_match_details: bool = True
    late_limit: Annotated[LateLimit, one_of(LateLimit)] = LateLimit.REPRICE
    joins_extended_close: bool = True
    nbbo_liquidity_flags: bool = False
    adjust_for_corporate_actions: bool = False
    cancel_on_disconnect: bool = False
    version: str = Field(default="", validate_default=True)  # by default, the protocol's first
    comp_id: _Login = "INET"
    honor_reset_seq_num: bool = True
    strict: bool = False
    order_events: bool = False
    silence_timeout_s: _Timeout = 30.0
    login_timeout_s: _Timeout = 30.0

    @property
    def takes_orders(self) -> bool:
        return self.protocol in PROTOCOLS

    @property
    def trade_now_attribute(self) -> bool:
        return self.protocol == "ouch50"

    def policy(self) -> Policy:
        choices = {each.name: getattr(self, each.name) for each in fields(Policy)}
        choices["protocol"] = PROTOCOLS[self.protocol].rulebook_name
        return Policy(**choices)

    @field_validator("version", mode="before")
    @classmethod
    def _read_version(cls, value: object, info: ValidationInfo) -> str:
        protocol = PROTOCOLS.get(info.data.get("protocol", ""))
        if protocol is None or not protocol.versions:
            return str(value)
        return read_choice(value, protocol.versions) if value != "" else protocol.versions[0]

    @model_validator(mode="after")
    def _fit_protocol(self) -> Self:
        for name, protocols in ONLY_ON.items():
            is_set = getattr(self, name) != PortSettings.model_fields[name].default
            if is_set and self.protocol not in protocols:
                only = " and ".join(", ".join(protocols).rsplit(", ", 1))
                raise KeyedError((name,), f"is for {only} ports, not {self.protocol}; remove it")
        return self

    @model_validator(mode="after")
    def _fit_feed(self) -> Self:
        allowed = _ON_DROP_COPY if self.protocol == DROP_COPY else _ON_FEEDS
        for name, field in () if self.takes_orders else PortSettings.model_fields.items():
            if name not in allowed and getattr(self, name) != field.default:
                why = f"is for ports that take orders, not {self.protocol}; remove it"
                raise KeyedError((name,), why)
        return self

    @model_validator(mode="after")
    def _fit_login(self) -> Self:
        password = self.password.get_secret_value() if self.password else ""
        login = {"username": self.username or "", "password": password}
        lengths = _FIX_LOGIN_LENGTHS if self.protocol in _ON_FIX else _SOUP_LOGIN_LENGTHS
        for name, most in zip(login, lengths, strict=True):
            if len(login[name]) > most:
                why = f"{self.protocol} has room for {most} characters; shorten it"
                raise KeyedError((name,), why)
        if self.firms and self.firm is None:
            raise KeyedError(("firms",), 'lists further MPIDs; name the default one in "firm"')
        return self
