"""A symbol's state under the halt, price band and short sale rules."""

from collections import deque
from dataclasses import dataclass, field

from exchange.core.events.market import TradingState


@dataclass(slots=True)
class Halt:
    """A symbol's trading state, and the progress of its reopening."""

    state: TradingState = TradingState.TRADING
    code: str = ""
    reopens: int = 0  # when the Halt Cross is due; 0 until further notice
    next_look: int = 0
    extensions: int = 0
    collar_reference: int = 0  # the band that was hit
    collars: dict[int, int] = field(default_factory=dict)  # by sign: 1 is the upper
    recent_prices: list[int] = field(default_factory=list)  # of the last imbalance messages


@dataclass(slots=True)
class Bands:
    """A symbol's Limit Up-Limit Down bands, and the recent trades that move them."""

    reference: int = 0
    limits: dict[int, int] = field(default_factory=lambda: {1: 0, -1: 0})  # 1 is the upper
    changed: int = 0
    next_look: int = 0
    pauses: int = 0  # when the Limit State will have lasted long enough; 0 outside one
    touched: bool = False  # a quote may be at a band
    trades: deque[list[int]] = field(default_factory=deque)  # second, sum of prices, count


@dataclass(slots=True)
class ShortSaleTest:
    """Whether a symbol is under the short sale price test, and what would trigger it."""

    days_left: int = 0
    changed: int = -1  # when that last changed
    trigger: int = 0  # a trade at this price or lower sets it off; 0 if none can
