"""The outputs of the core that are about a market, and not about one order."""

from dataclasses import dataclass
from enum import StrEnum, auto

from exchange.core.rulebook import Security
from exchange.core.terms import Cross
from exchange.core.trading_day.schedule import Phase


class TradingState(StrEnum):
    TRADING = auto()
    HALTED = auto()
    PAUSED = auto()  # under Limit Up-Limit Down
    QUOTING = auto()  # a halt's last minutes, before its cross


@dataclass(slots=True)
class MarketEvent:
    time: int

    @property
    def order(self) -> None:
        return None


@dataclass(slots=True)
class PhaseChanged(MarketEvent):
    """The trading day entered a new phase. It begins with PRE_MARKET and ends with CLOSED.

    A Night Session begins with NIGHT, and ends with `NightEnded`.
    """

    phase: Phase


@dataclass(slots=True)
class NightEnded(MarketEvent):
    """The Night Session ended, and the market is closed until the day begins."""


@dataclass(slots=True)
class SymbolListed(MarketEvent):
    security: Security


@dataclass(slots=True)
class TradingStateChanged(MarketEvent):
    symbol: str
    state: TradingState
    code: str  # Nasdaq's trading action reason, such as T1 or LUDP


@dataclass(slots=True)
class IpoAnnounced(TradingStateChanged):
    """A symbol is halted for its IPO, which was scheduled, rescheduled or postponed."""

    price: int  # the offering price
    quoting_time: int  # when quoting will begin; 0 if it is postponed


@dataclass(slots=True)
class ImbalancePublished(MarketEvent):
    """The Net Order Imbalance Indicator. A price is 0 where market orders would go unfilled."""

    symbol: str
    cross: Cross
    paired_shares: int
    imbalance_shares: int  # positive for buyers, negative for sellers
    reference_price: int  # 0 if there are too few orders to tell
    near_price: int
    far_price: int
    early: bool = False  # an Early Order Imbalance Indicator, which has no near or far price
    extended_close: bool = False  # of the Extended Trading Close: the paired shares have executed
    paused: bool = False  # the Extended Trading Close is suspended


@dataclass(slots=True)
class Crossed(MarketEvent):
    """A cross ran. This follows its executions, and has a match number even for no shares."""

    symbol: str
    cross: Cross
    shares: int
    price: int
    match_number: int


@dataclass(slots=True)
class AuctionCollarsSet(MarketEvent):
    """The price collars for reopening a halted or paused symbol were set or widened."""

    symbol: str
    reference_price: int
    upper: int
    lower: int
    extensions: int


@dataclass(slots=True)
class ShortSaleTestChanged(MarketEvent):
    symbol: str
    days_left: int  # 2 on the day that it is triggered, 1 on the next, then 0


@dataclass(slots=True)
class CircuitBreakerTripped(MarketEvent):
    level: int


@dataclass(slots=True)
class TradeBroken(MarketEvent):
    """A trade on Nasdaq's own book was broken. Each order's Broken comes first."""

    symbol: str
    match_number: int
