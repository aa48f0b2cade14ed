from collections import Counter
from itertools import islice
from random import Random

import pytest

from exchange.core.events import Executed, ExecutedAway
from exchange.monitoring.positions import Positions
from exchange.monitoring.statistics import Statistics
from exchange.monitoring.tape import MAX_CANDLES, MAX_TRADES
from tests.combinations.generator import Generator
from tests.combinations.setups import MORNING
from tests.support.market import Market, port

BUYER, SELLER = port("OUCH"), port("RASH")


class Counted(Market):
    """Events reach the statistics in batches, by which time their orders have moved on."""

    def __init__(self):
        super().__init__()
        self.statistics, self.positions, self.batch = Statistics(), Positions(), []

    def apply(self, command):
        said = super().apply(command)
        self.batch += self.engine.state.events
        return said

    def commit(self):
        self.statistics.record(self.batch)
        self.positions.record(self.batch)
        self.batch = []
        return self.statistics

    def trade(self, shares, price):
        self.buy("B", shares, price, via=BUYER)
        self.sell("S", shares, price, via=SELLER)


def open_orders(statistics):
    return {order.id for blotter in statistics.blotters.values() for order in blotter.open_orders()}


@pytest.mark.parametrize("seed", range(6))
def test_through_random_days_it_agrees_with_the_engine_and_with_the_fills(seed):
    market, rng, fills = Counted().start(at=MORNING), Random(seed), []
    for command in islice(Generator(seed, market.book, stay=50), 700):
        market.play(command)
        if rng.random() < 0.3:
            fills += [each for each in market.batch if isinstance(each, Executed)]
            assert open_orders(market.commit()) == set(market.engine.orders)
    fills += [each for each in market.batch if isinstance(each, Executed)]
    statistics, shares, cash = market.commit(), Counter(), Counter()
    for fill in fills:
        if fill.match_number in market.standing:
            shares[fill.order.account.name] += fill.order.sign * fill.shares
            cash[fill.order.account.name] -= fill.order.sign * fill.shares * fill.price
    held = {key[1]: each for key, it in market.positions.accounts.items() for each in it.values()}
    assert Counter({key: it.bought - it.sold for key, it in held.items()}) == shares
    assert Counter({key: it.cash for key, it in held.items()}) == cash
    here = {fill.match_number: fill.shares for fill in fills if type(fill) is not ExecutedAway}
    assert (statistics.trades, statistics.shares) == (len(here), sum(here.values())) != (0, 0)


def test_candles_in_each_interval():
    market = Counted()
    for wait_s, shares, price in [
        *[(0, 100, "11.00"), (1, 200, "11.05"), (1, 100, "10.95"), (2, 100, "11.01")],
        *[(1, 300, "11.10"), (55, 100, "10.90")],
    ]:
        market.advance(wait_s)
        market.trade(shares, price)
    (tape,) = market.commit().tapes.values()
    last = [60, 109_000, 109_000, 109_000, 109_000, 100]
    assert tape.candles(5) == [
        [0, 110_000, 110_500, 109_500, 110_100, 500],
        [5, 111_000, 111_000, 111_000, 111_000, 300],
        last,
    ]
    assert tape.candles(60) == [[0, 110_000, 111_000, 109_500, 111_000, 800], last]
    assert tape.candles(300) == [[0, 110_000, 111_000, 109_000, 109_000, 900]]


def test_only_the_latest_trades_and_candles_are_kept():
    market = Counted()
    for _ in range(200):
        market.advance(5)
        market.trade(100, "11.00")
    (tape,) = market.commit().tapes.values()
    assert (len(tape.trades), len(tape.candles(5))) == (MAX_TRADES, MAX_CANDLES)
    assert (tape.trades[-1][3], tape.candles(5)[-1][0]) == (200, 1000)


def test_open_orders_go_on_after_a_restore():
    market = Counted()
    market.trade(100, "11.00")
    market.buy("RESTS", 300, "10.00", via=BUYER)
    market.commit()
    market.statistics = Statistics()
    market.statistics.restore(market.engine.orders.values())
    assert open_orders(market.statistics) == {market.orders["RESTS"].id}
    market.sell("S", 300, "10.00", via=SELLER)
    assert open_orders(market.commit()) == set()
