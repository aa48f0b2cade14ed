"""A second book, as simple as can be, agrees with the real one on priority."""

from dataclasses import dataclass
from itertools import count
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from protocols.prices import format_price
from tests.support.market import RASH, Market


@dataclass
class Resting:
    token: str
    sign: int
    price: int
    hidden: bool
    floor: int
    shares: int
    time: int


class NaiveBook:
    """One list, sorted afresh for every look."""

    def __init__(self):
        self.resting = []
        self.clock = count()

    def side(self, sign):
        live = (r for r in self.resting if r.sign == sign and r.shares)
        return sorted(live, key=lambda r: (-sign * r.price, r.hidden, r.time))

    def enter(self, token, sign, shares, price, hidden, floor):
        fills = []
        for best in self.side(-sign):
            if shares and sign * price >= sign * best.price:
                size = min(shares, best.shares)
                best.shares -= size
                shares -= size
                fills.append(f"{best.token} gives {size} at {format_price(best.price)}")
        shown = min(shares, floor or shares)
        self.add(token, sign, price, hidden, floor, shown)
        self.add(token, sign, price, True, floor, shares - shown)
        for name in dict.fromkeys(fill.split()[0] for fill in fills):
            self.refill(name)
        return fills

    def add(self, *fields):
        self.resting.append(Resting(*fields, next(self.clock)))

    def refill(self, token):
        parts = [r for r in self.resting if r.token == token and r.floor]
        if sum(r.shares for r in parts if not r.hidden) < 100:
            for reserve in (r for r in parts if r.hidden and r.shares):
                size = min(reserve.floor, reserve.shares)
                reserve.shares -= size
                self.add(token, reserve.sign, reserve.price, False, reserve.floor, size)

    def cancel(self, token):
        self.resting = [r for r in self.resting if r.token != token]

    def lines(self, sign):
        return [
            f"{r.token} {r.shares} {format_price(r.price)}{' hidden' * r.hidden}"
            for r in self.side(sign)
        ]


@settings(derandomize=True, max_examples=40, deadline=None, database=None)
@given(st.integers(0, 2**32))
def test_same_fills_and_same_queues(seed):
    rng, market, naive = Random(seed), Market(), NaiveBook()
    for number in range(150):
        if number and rng.random() < 0.25:
            token = rng.choice(list(market.orders))
            market.cancel(token)
            naive.cancel(token)
        else:
            token, sign, hidden = f"o{number}", rng.choice([1, -1]), rng.random() < 0.3
            shares, price = rng.choice([30, 100, 250, 900]), 110_000 + 100 * rng.randint(-3, 3)
            floor = 0 if hidden else rng.choice([0, 0, 100, 200])
            kind = "non_displayed" if hidden else "price_to_comply"
            enter = market.buy if sign > 0 else market.sell
            said = enter(token, shares, format_price(price), kind, RASH, max_floor=floor)
            expected = naive.enter(token, sign, shares, price, hidden, floor)
            assert [line for line in said if " gives " in line] == expected
        assert (market.bids, market.asks) == (naive.lines(1), naive.lines(-1))
