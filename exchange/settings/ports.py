"""A port's settings, and which protocols can have which."""

import re
from dataclasses import fields
from decimal import Decimal
from typing import Annotated, Final, NamedTuple, Self

from pydantic import (
    BeforeValidator,
    Field,
    SecretStr,
    ValidationInfo,
    field_validator,
    model_validator,
)

from exchange.core.policy import AfterSlide, MinimumQuantityMode, Policy, Protocol
from exchange.core.terms import SelfMatch
from exchange.inputs.problems import KeyedError, Table
from exchange.inputs.values import TcpPort, name_like, one_of, read_choice, read_number
from exchange.settings.feeds import FEED_PROTOCOLS

_SOUP_LOGIN_LENGTHS: Final = (6, 10)  # of the username and the password
_FIX_LOGIN_LENGTHS: Final = (32, 32)


class PortProtocol(NamedTuple):
    rulebook_name: Protocol
    default_port: int
    versions: tuple[str, ...] = ()
    login_lengths: tuple[int, int] = _SOUP_LOGIN_LENGTHS


PROTOCOLS: Final = {
    "ouch42": PortProtocol(Protocol.OUCH, 9401, ("2018", "2025")),
    "ouch50": PortProtocol(Protocol.OUCH, 9402),
    "rash": PortProtocol(Protocol.RASH, 9403, ("1.1", "1.0")),
    "fix": PortProtocol(Protocol.FIX, 9404, login_lengths=_FIX_LOGIN_LENGTHS),
    "flite": PortProtocol(Protocol.FLITE, 9405),
    "flite-fix": PortProtocol(Protocol.FLITE, 9406, login_lengths=_FIX_LOGIN_LENGTHS),
    "qix": PortProtocol(Protocol.QIX, 9407),
}
DROP_COPY: Final = "drop-copy"

# Any other setting is for every protocol, and so is any setting left at its default.
ONLY_ON: Final = {
    "after_cross": ("ouch42", "ouch50", "flite", "flite-fix"),
    "after_lock": ("ouch42", "ouch50", "flite", "flite-fix"),
    "self_match_details": ("ouch42", "ouch50", "flite"),
    "trade_now": ("rash", "fix"),
    "midpoint_trade_now": tuple(name for name in PROTOCOLS if name != "qix"),
    "version": ("ouch42", "rash"),
    "silence_timeout_s": (*FEED_PROTOCOLS, "ouch42", "ouch50", "rash", "flite", "qix"),
    "comp_id": ("fix", "flite-fix", DROP_COPY),
    "honor_reset_seq_num": ("fix", "flite-fix", DROP_COPY),
}
_ON_FEEDS: Final = (
    "name",
    "protocol",
    "port",
    "username",
    "password",
    "silence_timeout_s",
    "login_timeout_s",
)
_ON_DROP_COPY: Final = (*_ON_FEEDS, "firm", "firms", "comp_id", "honor_reset_seq_num")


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
    self_match_details: bool = True
    nbbo_liquidity_flags: bool = False
    adjust_for_corporate_actions: bool = False
    cancel_on_disconnect: bool = False
    version: str = Field(
        default="", validate_default=True
    )  # by default the first of its `versions`
    comp_id: _Login = "INET"
    honor_reset_seq_num: bool = True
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
        protocol = PROTOCOLS.get(self.protocol)
        others = _FIX_LOGIN_LENGTHS if self.protocol == DROP_COPY else _SOUP_LOGIN_LENGTHS
        lengths = protocol.login_lengths if protocol else others
        for name, most in zip(login, lengths, strict=True):
            if len(login[name]) > most:
                why = f"{self.protocol} has room for {most} characters; shorten it"
                raise KeyedError((name,), why)
        if self.firms and self.firm is None:
            raise KeyedError(("firms",), 'lists further MPIDs; name the default one in "firm"')
        return self
