"""Routing, Supplemental Orders and Trade-at outside Market Hours."""

import pytest

from tests.support.market import RASH

PRE_MARKET, MARKET_HOURS, POST_MARKET = "08:00", "12:00", "17:00"


def start_at(m, hour, group=0):
    m.start(at=hour, security={"tick_pilot_group": group})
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
