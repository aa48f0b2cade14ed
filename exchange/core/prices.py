"""Price arithmetic, in 1/10,000 dollar. `sign` is 1 for a buy and -1 for a sell.

The comparisons do not multiply by `sign`, since a compiled product of a negative `int` is slow.
"""

from dataclasses import dataclass
from typing import Final

DOLLAR: Final = 10_000
CENT: Final = 100
MAX_PRICE: Final = 1_999_999_900  # 4703(c)


def less_aggressive(sign: int, price: int, other: int) -> int:
    """Give the lower price for a buy and the higher for a sell. An `other` of 0 is no bound."""
    return other if crosses(sign, price, other) else price


def more_aggressive(sign: int, price: int, other: int) -> int:
    """Give the higher price for a buy and the lower for a sell. Either may be 0, for none."""
    return other if other and (not price or crosses(sign, other, price)) else price


def locks(sign: int, price: int, contra: int) -> bool:
    """Whether `price` locks or crosses `contra`, which is 0 if there is none."""
    return contra != 0 and (price >= contra if sign > 0 else price <= contra)


def crosses(sign: int, price: int, contra: int) -> bool:
    """Whether `price` is strictly through `contra`, which is 0 if there is none."""
    return contra != 0 and (price > contra if sign > 0 else price < contra)


def divide(sign: int, numerator: int, denominator: int) -> int:
    """Divide, rounding to the passive side."""
    return sign * (sign * numerator // denominator)


class BidAndOffer:
    """A bid and an offer price, indexed by sign. Compiled, this is far faster than a dict."""

    __slots__ = ("bid", "offer")

    def __init__(self, bid: int = 0, offer: int = 0) -> None:
        self.bid = bid
        self.offer = offer

    def __getitem__(self, sign: int) -> int:
        return self.bid if sign > 0 else self.offer

    def put(self, sign: int, price: int) -> None:
        if sign > 0:
            self.bid = price
        else:
            self.offer = price

    def copy(self) -> "BidAndOffer":
        return BidAndOffer(self.bid, self.offer)


@dataclass(frozen=True, slots=True)
class Increments:
    """Minimum price increments; by default those of Regulation NMS Rule 612."""

    from_one_dollar: int = CENT
    under_one_dollar: int = 1

    def at(self, price: int) -> int:
        """Give the minimum increment at a price."""
        return self.from_one_dollar if price >= DOLLAR else self.under_one_dollar

    def round(self, sign: int, price: int) -> int:
        """Give the nearest valid price that is no more aggressive."""
        increment = self.at(price)
        return divide(sign, price, increment) * increment

    def behind(self, sign: int, price: int) -> int:
        """Give the nearest valid price that is less aggressive."""
        return self.round(sign, price - sign)
