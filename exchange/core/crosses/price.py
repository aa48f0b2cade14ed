"""Finds the price of a cross: 4752(d)(2), 4753(b)(2) and 4754(b)(2).

The price that executes the most shares wins. Each later step only breaks ties.
"""

from bisect import bisect_left
from itertools import accumulate
from typing import NamedTuple

from exchange.core.crosses.interest import Role, Sizes
from exchange.core.prices import Increments


class Match(NamedTuple):
    """What a cross would execute, and leave over, at one price."""

    price: int
    shares: int
    imbalance: int  # on-cross shares left: positive for buyers, negative for sellers
    market_left: int  # likewise, of market orders


class _Curve:
    """The cumulative shares of one side and role that would trade at each price."""

    def __init__(self, sign: int, sizes: dict[int, int]) -> None:
        """`sizes` has the shares at each `sign * price`, with market orders at 0."""
        self.market = sizes.pop(0, 0)
        self._sign, self._keys = sign, sorted(sizes)
        self._from_best = [0, *accumulate(sizes[key] for key in reversed(self._keys))]

    def along(self, prices: list[int]) -> list[int]:
        """Give `at` for each of many prices."""
        sign, keys, from_best, count = self._sign, self._keys, self._from_best, len(self._keys)
        if not keys:
            return [self.market] * len(prices)
        return [self.market + from_best[count - bisect_left(keys, sign * it)] for it in prices]

    def at(self, price: int) -> int:
        willing = len(self._keys) - bisect_left(self._keys, self._sign * price)
        return self.market + self._from_best[willing]


class Auction:
    """The supply and demand in one cross, from which its price is chosen."""

    def __init__(self, interest: Sizes, increments: Increments) -> None:
        self._increments = increments
        self._limits = {(sign, price) for sign, _, price, _ in interest if price}
        sizes: dict[tuple[int, Role], dict[int, int]] = {
            (sign, role): {} for sign in (1, -1) for role in Role
        }
        for sign, role, price, shares in interest:
            curve = sizes[sign, role]
            curve[sign * price] = curve.get(sign * price, 0) + shares
        self._curves = {key: _Curve(key[0], curve) for key, curve in sizes.items()}

    def on_cross(self, sign: int, price: int) -> int:
        """Count the on-cross shares of one side that would trade at a price."""
        return self._curves[sign, Role.ON_CROSS].at(price)

    def best(self, anchor: int, lowest: int = 0, highest: int = 0) -> Match | None:
        """Give the match at the best price within the bounds, or None if there is no price.

        `anchor` is the price that breaks the last tie. A bound or anchor of 0 is none.
        """
        prices = self._candidates(anchor, lowest, highest)
        if not prices:
            return None
        tied = self._most_shares_least_imbalance(list(prices))
        tied.sort(key=lambda price: (abs(price - anchor) if anchor else 0, -price))
        return self._match(next((it for it in tied if self._leaves_any_limit_order(it)), tied[0]))

    def _most_shares_least_imbalance(self, prices: list[int]) -> list[int]:
        """Give the prices that are still tied after the first two steps."""
        buys, sells = (self._curves[sign, Role.ON_CROSS].along(prices) for sign in (1, -1))
        bid = self._willing_along(1, prices, buys, sells)
        offered = self._willing_along(-1, prices, sells, buys)
        most = max(map(min, bid, offered))
        left = {
            prices[at]: abs(max(buys[at] - offered[at], 0) - max(sells[at] - bid[at], 0))
            for at in range(len(prices))
            if bid[at] >= most and offered[at] >= most
        }
        least = min(left.values())
        return [price for price, imbalance in left.items() if imbalance == least]

    def _willing_along(
        self, sign: int, prices: list[int], own: list[int], contra: list[int]
    ) -> list[int]:
        """Count one side's shares at each price, given both sides' on-cross shares there."""
        offsetting = self._curves[sign, Role.IMBALANCE_ONLY].along(prices)
        resting = self._curves[sign, Role.BOOK].along(prices)
        return [own[i] + resting[i] + min(offsetting[i], contra[i]) for i in range(len(prices))]

    def _willing(self, sign: int, price: int) -> int:
        own, contra = self.on_cross(sign, price), self.on_cross(-sign, price)
        return self._willing_along(sign, [price], [own], [contra])[0]

    def _match(self, price: int) -> Match:
        willing = {sign: self._willing(sign, price) for sign in (1, -1)}
        imbalance = market_left = 0
        for sign in (1, -1):
            imbalance += sign * max(self.on_cross(sign, price) - willing[-sign], 0)
            market_left += sign * max(self._curves[sign, Role.ON_CROSS].market - willing[-sign], 0)
        return Match(price, min(willing.values()), imbalance, market_left)

    def _leaves_any_limit_order(self, price: int) -> bool:
        signs = [sign for sign in (1, -1) if (sign, price) in self._limits]
        return any(self._leaves_limit_order(sign, self._match(price)) for sign in signs)

    def _leaves_limit_order(self, sign: int, match: Match) -> bool:
        """Whether an order with its limit at the cross price would have shares left.

        Orders at the cross price come last, so any shares too many are theirs.
        """
        price = match.price
        offsetting = self._curves[sign, Role.IMBALANCE_ONLY]
        unneeded = offsetting.at(price) > max(
            offsetting.at(price + sign), self.on_cross(-sign, price)
        )
        return unneeded or self._willing(sign, price) > match.shares

    def _candidates(self, anchor: int, lowest: int, highest: int) -> set[int]:
        """Give the prices that are worth trying.

        Nothing changes between one limit and the next, so only the ends of each gap count.
        """
        limits, grid = {price for _, price in self._limits}, self._increments
        ends = {grid.behind(sign, price) for price in limits for sign in (1, -1)}
        ends |= {grid.round(-1, lowest), grid.round(1, highest)}
        low, high = min(limits, default=0), max(limits, default=0)
        prices = limits | {price for price in ends if low <= price <= high} | {anchor}
        return {p for p in prices if p > 0 and p >= lowest and (not highest or p <= highest)}
