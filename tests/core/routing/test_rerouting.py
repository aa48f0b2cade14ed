"""Routing after entry: reactive options, pegs, discretion and Reserve Size."""

import pytest

from exchange.core import commands
from exchange.core.rulebook import Protections
from exchange.core.terms import Side
from tests.support.market import RASH, SYMBOL


def fills(lines):
    return [line for line in lines if " fills " in line]


def test_only_the_routed_shares_lose_their_place(m):
    m.buy("b", 300, "11.02", via=RASH, route="STGY")
    m.buy("later", 100, "11.02")
    assert m.away("10.90", "11.01") == [
        "b routed 100 at 11.01 to ARCX",
        "b fills 100 at 11.01 on ARCX",
    ]
    assert m.bids == ["b 200 11.02", "later 100 11.02"]


def test_reactive_orders_go_in_time_order(m):
    m.buy("first", 100, "11.02", via=RASH, route="STGY")
    m.buy("second", 100, "11.02", via=RASH, route="STGY")
    assert fills(m.away("10.90", "11.02")) == ["first fills 100 at 11.02 on ARCX"]


@pytest.mark.parametrize(("route", "count"), [("STGY", 1), ("SKNY", 0)])
def test_skny_does_not_react_to_an_unprotected_quote(m, route, count):
    m.buy("b", 100, "11.02", via=RASH, route=route)
    assert len(fills(m.away("10.90", "11.02", "DARK"))) == count


@pytest.mark.parametrize(
    ("route", "lines"),
    [
        ("SCAN", ["b repriced 100 11.01 hidden"]),
        ("STGY", ["b routed 100 at 11.01 to ARCX", "b fills 100 at 11.01 on ARCX"]),
    ],
)
def test_a_crossed_hidden_order_retreats_unless_it_is_reactive(m, route, lines):
    m.buy("b", 100, "11.02", "non_displayed", RASH, route=route)
    assert m.away("10.90", "11.01") == lines


def test_reserve_size_routes_on_entry_and_goes_first_afterwards(m):
    m.away("10.90", "11.02", ask_size=300)
    lines = m.buy("b", 1000, "11.02", via=RASH, route="STGY", max_floor=200)
    assert fills(lines) == ["b fills 300 at 11.02 on ARCX"]
    m.away("10.90", "11.02", ask_size=400)
    assert m.bids == ["b 200 11.02", "b 100 11.02 hidden"]


def test_a_refresh_from_reserve_does_not_route(m):
    m.buy("b", 300, "11.02", via=RASH, route="SCAN", max_floor=100)
    m.away("10.90", "11.02")
    assert fills(m.sell("s", 100, "11.02")) == []
    assert m.orders["b"].leaves == 200


def test_a_market_order_walks_the_venues_as_far_as_its_collar(m):
    for venue, ask in ("ARCX", "11.00"), ("XNYS", "11.55"), ("BATS", "11.56"):
        m.away("10.90", ask, venue)
    assert m.buy("b", 300, None, via=RASH, route="SCAN", peg="market") == [
        "b routed 100 at 11.00 to ARCX",
        "b fills 100 at 11.00 on ARCX",
        "b routed 100 at 11.55 to XNYS",
        "b fills 100 at 11.55 on XNYS",
        "b canceled 100 collar",
    ]


def test_a_peg_routes_as_a_new_order_when_it_is_repriced(m):
    m.away("11.00", "11.05")
    m.away(None, "11.02", "DARK")
    assert m.buy("b", 100, "11.10", via=RASH, route="SCAN", peg="primary") == []
    assert fills(m.away("11.02", "11.05")) == ["b fills 100 at 11.02 on DARK"]


def test_discretion_routes_on_entry_at_the_price_and_size_of_the_quote(m):
    m.away("10.90", "11.02")
    lines = m.buy("b", 300, "11.00", via=RASH, route="SCAN", discretion_price="11.03")
    assert lines == ["b routed 100 at 11.02 to ARCX", "b fills 100 at 11.02 on ARCX"]
    assert m.bids == ["b 200 11.00"]


@pytest.mark.parametrize(("route", "left"), [("SCAN", 300), ("STGY", 200)])
def test_only_a_reactive_order_keeps_using_its_discretion_away(m, route, left):
    m.buy("b", 300, "11.00", via=RASH, route=route, discretion_price="11.03")
    assert m.away("10.90", "11.04") == []
    m.away("10.90", "11.03")
    assert m.bids == [f"b {left} 11.00"]


def test_a_restricted_short_sale_keeps_its_place_and_does_not_route_to_the_bid(plain):
    plain.start(protections=Protections(False, True, False, False))
    plain.apply(commands.SetShortSaleTest(0, SYMBOL, True))
    plain.away("11.00", "11.05")
    plain.enter(Side.SELL_SHORT, "s", 100, "11.01", "price_to_comply", RASH, route="STGY")
    assert plain.away("11.01", "11.05") == []
    assert plain.asks == ["s 100 11.01"]
