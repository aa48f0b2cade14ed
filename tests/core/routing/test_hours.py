"""Routing, Supplemental Orders and Trade-at outside Market Hours."""

import pytest

from exchange.core.engine import Engine
from exchange.core.hours import MINUTE_NS, TradingDay
from tests.support.market import RASH, SYMBOL

HOUR_NS = 60 * MINUTE_NS
PRE_MARKET, MARKET_HOURS, POST_MARKET = 8, 12, 17


class OneDay:
    def trading_day(self, time):
        return TradingDay(4 * HOUR_NS, 570 * MINUTE_NS, 16 * HOUR_NS, 20 * HOUR_NS)

    def next_midnight(self, time):
        return 24 * HOUR_NS


def start_at(m, hour, group=0):
    book = m.start(security={"tick_pilot_group": group}).book
    m.time = hour * HOUR_NS
    m.engine = Engine(book.rulebook, [book.security], 1, OneDay(), m.time)
    m.book = m.engine.books[SYMBOL]
    m.away("11.00", "11.10")


@pytest.mark.parametrize("hour", [PRE_MARKET, MARKET_HOURS, POST_MARKET])
@pytest.mark.parametrize("route", ["SCAN", "SAVE", "MOPP"])
def test_an_order_routes_throughout_system_hours(m, hour, route):
    start_at(m, hour)
    m.sell("s", 100, "11.15")
    assert m.buy("b", 200, "11.15", via=RASH, route=route)[1::2] == [
        "b fills 100 at 11.10 on ARCX",
        "b takes 100 at 11.15",
    ]


@pytest.mark.parametrize(("hour", "shares"), [(PRE_MARKET, 0), (MARKET_HOURS, 100)])
def test_a_supplemental_order_trades_only_in_market_hours(m, hour, shares):
    start_at(m, hour)
    assert m.sell("s", 100, "11.10", "supplemental") == ["s held"]
    m.buy("b", 100, "11.10", via=RASH, route="SCAN")
    assert m.orders["s"].executed == shares


@pytest.mark.parametrize(
    ("hour", "shares"), [(PRE_MARKET, 100), (MARKET_HOURS, 0), (POST_MARKET, 100)]
)
def test_trade_at_applies_only_in_market_hours(m, hour, shares):
    start_at(m, hour, group=3)
    m.sell("s", 100, "11.10", "non_displayed")
    m.buy("b", 100, "11.10", time_in_force="ioc")
    assert m.orders["b"].executed == shares
