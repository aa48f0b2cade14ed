"""The price of a cross: 4752(d)(2), 4753(b)(2) and 4754(b)(2). Each step only breaks ties."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from exchange.core.crosses.interest import Interest, Role
from exchange.core.prices import Increments


class Match(NamedTuple):
    price: int
    shares: int
    imbalance: int  # on-cross shares left: positive for buyers, negative for sellers
    market_left: int  # likewise, of market orders


class _Curve:
    """The shares of one side and role that are willing at a price."""

    def __init__(self, sign: int, interest: Iterable[Interest]) -> None:
        sizes: Counter[int] = Counter()
        for each in interest:
            sizes[sign * each.price] += each.shares
        self.market = sizes.pop(0, 0)
        self._sign, self._keys = sign, sorted(sizes)
        self._from_best = [0, *accumulate(sizes[key] for key in reversed(self._keys))]

    def at(self, price: int) -> int:
        willing = len(self._keys) - bisect_left(self._keys, self._sign * price)
        return self.market + self._from_best[willing]


class Auction:
    def __init__(self, interest: Sequence[Interest], increments: Increments) -> None:
        self._increments = increments
        self._limits = {(each.sign, each.price) for each in interest if each.price}
        self._curves = {
            (sign, role): _Curve(sign, (i for i in interest if i.sign == sign and i.role is role))
            for sign in (1, -1)
            for role in Role
        }

    def on_cross(self, sign: int, price: int) -> int:
        return self._curves[sign, Role.ON_CROSS].at(price)

    def best(self, anchor: int, lowest: int = 0, highest: int = 0) -> Match | None:
        """`anchor` is the price that breaks the last tie. A bound or anchor of 0 is none."""
        prices = self._candidates(anchor, lowest, highest)
        if not prices:
            return None
        return self._match(max(prices, key=lambda price: self._merit(price, anchor)))

    def _willing(self, sign: int, price: int) -> int:
        offsetting = self._curves[sign, Role.IMBALANCE_ONLY].at(price)
        resting = self._curves[sign, Role.BOOK].at(price)
        return self.on_cross(sign, price) + resting + min(offsetting, self.on_cross(-sign, price))

    def _match(self, price: int) -> Match:
        willing = {sign: self._willing(sign, price) for sign in (1, -1)}
        imbalance = market_left = 0
        for sign in (1, -1):
            imbalance += sign * max(self.on_cross(sign, price) - willing[-sign], 0)
            market_left += sign * max(self._curves[sign, Role.ON_CROSS].market - willing[-sign], 0)
        return Match(price, min(willing.values()), imbalance, market_left)

    def _merit(self, price: int, anchor: int) -> tuple[int, int, bool, int, int]:
        match = self._match(price)
        leaves_limit_order = any(
            (sign, price) in self._limits and self._willing(sign, price) > match.shares
            for sign in (1, -1)
        )
        distance = abs(price - anchor) if anchor else 0
        return match.shares, -abs(match.imbalance), leaves_limit_order, -distance, price

    def _candidates(self, anchor: int, lowest: int, highest: int) -> set[int]:
        """Nothing changes between one limit and the next, so only the ends of each gap count."""
        limits, grid = {price for _, price in self._limits}, self._increments
        ends = {grid.behind(sign, price) for price in limits for sign in (1, -1)}
        ends |= {grid.round(-1, lowest), grid.round(1, highest)}
        low, high = min(limits, default=0), max(limits, default=0)
        prices = limits | {price for price in ends if low <= price <= high} | {anchor}
        return {p for p in prices if p > 0 and p >= lowest and (not highest or p <= highest)}
