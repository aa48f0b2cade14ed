"""A symbol's state under the halt, price band, short sale and Extended Trading Close rules."""

from collections import deque
from dataclasses import dataclass, field

from exchange.core.events.market import TradingState
from exchange.core.order import Order, Wait


@dataclass(slots=True)
class Halt:
    """A symbol's trading state, and the progress of its reopening."""

    state: TradingState = TradingState.TRADING
    code: str = ""
    reopens: int = 0  # when the Halt Cross is due; 0 until further notice
    next_look: int = 0
    extensions: int = 0
    collar_reference: int = 0  # the Auction Reference Price; in a pause, the band that was hit
    collars: dict[int, int] = field(default_factory=dict)  # by sign: 1 is the upper
    recent_prices: list[int] = field(default_factory=list)  # of the last imbalance messages
    widened: int = 0  # the sign of the collar that moved last, for a LULD Closing Cross
    ipo_price: int = 0  # the offering price, until the IPO is released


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
    evening_sale: int = 0  # the last sale before 19:30, for the Night Session's static bands


@dataclass(slots=True)
class ShortSaleTest:
    """Whether a symbol is under the short sale price test, and what would trigger it."""

    days_left: int = 0
    changed: int = -1  # when that last changed
    trigger: int = 0  # a trade at this price or lower sets it off; 0 if none can


@dataclass(slots=True)
class ExtendedClose:
    """A symbol's Extended Trading Close."""

    price: int = 0  # 0 unless it is under way
    shares: int = 0  # matched so far
    # An index of its orders in `Book.waiting`, by side. It is rebuilt after a restart.
    buys: deque[tuple[Order, Wait]] = field(default_factory=deque)
    sells: deque[tuple[Order, Wait]] = field(default_factory=deque)
    queued_until: int = 0  # a timestamp
