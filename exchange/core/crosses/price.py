"""Finds the price of a cross: 4752(d)(2), 4753(b)(2) and 4754(b)(2).

The price that executes the most shares wins. Each later step only breaks ties.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

from exchange.core.crosses.interest import Interest, Role
from exchange.core.prices import Increments


class Match(NamedTuple):
    """What a cross would execute, and leave over, at one price."""

    price: int
    shares: int
    imbalance: int  # on-cross shares left: positive for buyers, negative for sellers
    market_left: int  # likewise, of market orders


# All that a price depends on: sign, role, price and shares.
Sizes = tuple[tuple[int, Role, int, int], ...]


def sizes_of(interest: Iterable[Interest]) -> Sizes:
    return tuple((each.sign, each.role, each.price, each.shares) for each in interest)


class _Curve:
    """The cumulative shares of one side and role that would trade at each price."""

    def __init__(self, sign: int, role: Role, interest: Sizes) -> None:
        sizes: Counter[int] = Counter()
        for its_sign, its_role, price, shares in interest:
            if its_sign == sign and its_role is role:
                sizes[sign * price] += shares
        self.market = sizes.pop(0, 0)
        self._sign, self._keys = sign, sorted(sizes)
        self._from_best = [0, *accumulate(sizes[key] for key in reversed(self._keys))]

    def at(self, price: int) -> int:
        willing = len(self._keys) - bisect_left(self._keys, self._sign * price)
        return self.market + self._from_best[willing]


class Auction:
    """The supply and demand in one cross, from which its price is chosen."""

    def __init__(self, interest: Sizes, increments: Increments) -> None:
        self._increments = increments
        self._limits = {(sign, price) for sign, _, price, _ in interest if price}
        self._curves = {
            (sign, role): _Curve(sign, role, interest) for sign in (1, -1) for role in Role
        }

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
        """Give the key by which prices are compared, in the order of the rule's steps."""
        match = self._match(price)
        leaves_limit_order = any(self._leaves_limit_order(sign, match) for sign in (1, -1))
        distance = abs(price - anchor) if anchor else 0
        return match.shares, -abs(match.imbalance), leaves_limit_order, -distance, price

    def _leaves_limit_order(self, sign: int, match: Match) -> bool:
        """Whether an order with its limit at the cross price would have shares left.

        Orders at the cross price come last, so any shares too many are theirs.
        """
        price = match.price
        if (sign, price) not in self._limits:
            return False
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
