"""Shares that are at another market, and what has to wait for them."""

import pytest

from exchange.core import commands
from exchange.core.lifecycle.amendments import MAX_WAITING_REQUESTS
from exchange.core.routing.venues import Venue
from exchange.core.rulebook import Protections
from exchange.core.terms import Side
from tests.support.disconnects import Disconnect
from tests.support.market import RASH, SYMBOL

TABLE = (Venue("ARCX", latency_ns=2_000_000), Venue("XNYS", latency_ns=5_000_000))
FILL = "b fills 100 at 11.02 on ARCX"


@pytest.fixture(autouse=True)
def _slow_venues(m):
    m.start(routing_table=TABLE)
    m.away("10.90", "11.02")


def buy(m, shares=300, price="11.02", route="SCAN", **terms):
    return m.buy("b", shares, price, via=RASH, route=route, **terms)


def test_the_rest_posts_only_when_the_venue_has_answered(m):
    assert buy(m) == ["b routed 100 at 11.02 to ARCX"]
    assert (m.advance(0.001999), m.bids) == ([], [])
    assert (m.advance(0.000001), m.bids) == ([FILL], ["b 200 11.02"])


def test_the_venue_answers_by_its_quote_at_that_time(m):
    buy(m)
    m.away("10.90", "11.03")
    m.buy("later", 100, "11.02")
    assert m.advance(0.002) == ["b returned 100"]
    assert m.bids == ["later 100 11.02", "b 300 11.02"]


def test_a_quote_that_has_improved_gives_its_better_price(m):
    buy(m)
    m.away("10.90", "11.01")
    assert m.advance(0.002) == ["b fills 100 at 11.01 on ARCX"]


def test_two_orders_cannot_have_the_same_shares(m):
    buy(m, 100)
    m.buy("c", 100, "11.02", via=RASH, route="SCAN")
    assert m.advance(0.002) == [FILL, "c returned 100"]


def test_the_book_is_checked_again_on_return(m):
    buy(m)
    assert m.sell("s", 100, "11.02") == []
    assert m.advance(0.002) == [FILL, "s gives 100 at 11.02", "b takes 100 at 11.02"]


def test_scan_waits_for_one_price_before_it_tries_the_next(m):
    m.away("10.90", "11.03", "XNYS")
    assert buy(m, price="11.03") == ["b routed 100 at 11.02 to ARCX"]
    assert m.advance(0.002) == [FILL, "b routed 100 at 11.03 to XNYS"]


def test_mopp_goes_to_every_price_at_once(m):
    m.away("10.90", "11.03", "XNYS")
    m.away("10.90", "11.05", "BATS")
    m.sell("s", 100, "11.04")
    m.sell("beyond", 100, "11.05")
    assert buy(m, 400, "11.04", "MOPP") == [
        "b routed 100 at 11.02 to ARCX",
        "b routed 100 at 11.03 to XNYS",
        "s gives 100 at 11.04",
        "b takes 100 at 11.04",
    ]
    m.advance(0.005)
    assert m.bids == ["b 100 11.04"]


def test_a_cancel_waits_for_the_last_venue(m):
    m.away("10.90", "11.02", "XNYS")
    buy(m)
    assert m.cancel("b") == ["b requestpending"]
    assert m.advance(0.002) == [FILL]
    assert m.advance(0.003) == ["b fills 100 at 11.02 on XNYS", "b canceled 100 user"]


def test_a_request_lapses_if_the_venue_fills_the_order(m):
    buy(m, 100)
    m.cancel("b")
    m.replace("b", "c", 200, "11.00")
    assert m.advance(0.002) == [FILL, "b requestlapsed", "b requestlapsed"]


def test_a_cut_that_spares_the_routed_shares_is_made_at_once(m):
    buy(m)
    assert m.cancel("b", 100) == ["b canceled 200 user"]
    assert m.advance(0.002) == [FILL]


def test_a_pending_cancel_takes_the_resting_shares_off_the_book(m):
    buy(m, price="11.01", route="STGY")
    m.away("10.90", "11.01")
    assert m.bids == ["b 200 11.01"]
    assert (m.cancel("b"), m.bids) == (["b requestpending"], [])
    assert m.advance(0.002) == ["b fills 100 at 11.01 on ARCX", "b canceled 200 user"]


def test_a_replace_waits_and_counts_what_filled_meanwhile(m):
    buy(m)
    assert m.replace("b", "c", 500, "11.01") == ["b requestpending"]
    m.advance(0.002)
    assert m.bids == ["c 400 11.01"]


def test_a_replace_that_waited_may_leave_an_order_that_neither_routes_nor_ranks(m):
    m.away("10.80", "11.10", "XNYS")
    buy(m)
    m.replace("b", "c", 300, "11.02", terms={"order_type": "midpoint_extended_life"})
    assert m.advance(0.002)[1:] == ["c replaced 200", "c held"]


def test_only_so_many_requests_wait(m):
    buy(m)
    for _ in range(MAX_WAITING_REQUESTS):
        assert m.cancel("b") == ["b requestpending"]
    assert m.cancel("b") == ["b requestlapsed"]


def test_a_cancel_by_the_system_waits_too(m):
    buy(m)
    assert m.apply(Disconnect(m.time, RASH)) == []
    assert m.advance(0.002) == [FILL, "b canceled 200 disconnect"]


def test_an_ioc_order_lives_until_its_shares_are_back(m):
    buy(m, time_in_force="ioc")
    assert m.advance(0.002) == [FILL, "b canceled 200 ioc_remainder"]


def test_a_halt_sends_the_shares_back(m):
    buy(m)
    m.apply(commands.Halt(m.time, SYMBOL))
    assert m.advance(0.002)[0] == "b returned 100"
    assert m.orders["b"].leaves == 300


def test_midp_holds_back_nothing_and_tries_one_venue_at_a_time(m):
    m.away("10.90", "11.02", "XNYS", midpoint_sell_size=300)
    terms = {"peg": "midpoint", "time_in_force": "day"}
    assert buy(m, route="MIDP", **terms) == ["b routed 300 at 11.02 to ARCX"]
    assert m.advance(0.002) == ["b returned 300", "b routed 300 at 11.02 to XNYS"]
    m.away("10.92", "11.02")
    assert m.advance(0.005) == ["b fills 300 at 10.97 on XNYS"]


def test_the_venue_applies_a_short_sale_test_that_began_meanwhile(plain):
    plain.start(routing_table=TABLE, protections=Protections(False, True, False, False))
    plain.away("11.00", "11.05")
    plain.enter(Side.SELL_SHORT, "s", 100, "11.00", "price_to_comply", RASH, route="SCAN")
    plain.apply(commands.SetShortSaleTest(0, SYMBOL, True))
    assert plain.advance(0.002) == ["s returned 100"]
    assert plain.asks == ["s 100 11.01"]


def test_a_replace_that_waited_may_route_again(m):
    buy(m)
    m.away("10.90", "11.03", "XNYS")
    m.replace("b", "c", 400, "11.03")
    assert m.advance(0.002)[1:] == ["c replaced 300", "c routed 100 at 11.03 to XNYS"]
