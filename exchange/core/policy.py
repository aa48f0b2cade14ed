"""The protocols, port settings and accounts, as far as the rules depend on them."""

from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Final

from exchange.core.terms import SelfMatch, SelfMatchLevel


class Protocol(StrEnum):
    """The protocols of 4702(a)."""

    OUCH = "OUCH"
    FLITE = "FLITE"
    RASH = "RASH"
    QIX = "QIX"
    FIX = "FIX"


# The System keeps repricing a managed order. A fixed one is priced on entry, then left or canceled.
FIXED: Final = frozenset({Protocol.OUCH, Protocol.FLITE})
MANAGED: Final = frozenset({Protocol.RASH, Protocol.QIX, Protocol.FIX})


class AfterSlide(StrEnum):
    """A fixed port's choice for a slid order, once the market has moved away from it."""

    CANCEL = auto()
    REMAIN = auto()
    DISPLAY = auto()


class MinimumQuantityMode(StrEnum):
    """Whether contra orders may add up to an order's minimum, or each must meet it: 4703(e)."""

    AGGREGATE = auto()
    EACH = auto()


class LateLimit(StrEnum):
    """A port's choice for a late on-open or on-close order beyond its reference prices."""

    REPRICE = auto()
    REJECT = auto()


@dataclass(frozen=True, slots=True, eq=False)
class Policy:
    """The choices that are set in advance for a port."""

    protocol: Protocol
    market_maker: bool = False
    after_cross: AfterSlide = AfterSlide.CANCEL
    after_lock: AfterSlide = AfterSlide.CANCEL
    trade_now: bool = False
    midpoint_trade_now: bool = False
    minimum_quantity_mode: MinimumQuantityMode = MinimumQuantityMode.AGGREGATE
    post_only_cancel_on_away: bool = False
    post_only_cancel_on_book: bool = False
    self_match: SelfMatch | None = None
    self_match_group: str = ""
    nbbo_liquidity_flags: bool = False
    adjust_for_corporate_actions: bool = False
    trade_now_attribute: bool = False  # even on a fixed port: OUCH 5.0 has no instruction
    self_match_level: SelfMatchLevel = SelfMatchLevel.FIRM
    organization: str = ""  # ports with the same name are under Common Ownership
    affiliate: str = ""  # ports with the same name are one member's, direct or sponsored
    late_limit: LateLimit = LateLimit.REPRICE
    joins_extended_close: bool = True  # what is left of its Limit On Close Orders: 4755


@dataclass(frozen=True, slots=True, eq=False)
class Account:
    """One login on one port."""

    name: str
    port: str
    policy: Policy
