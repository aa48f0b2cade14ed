"""MIDP, 4758(a)(1)(A)(xv), and the Minimum Quantity paragraph that was filed with it, 4703(e)."""

import pytest

from exchange.core import commands, events
from exchange.core.routing.venues import Venue
from exchange.core.rulebook import Protections
from exchange.core.terms import Side
from tests.support.market import FIXED, MANAGED, RASH, SYMBOL, port

MIDP = {"route": "MIDP", "peg": "midpoint", "time_in_force": "day"}


def quote(m, venue="ARCX", midpoint=0):
    return m.away("11.00", "11.06", venue, midpoint_sell_size=midpoint)


def midp(m, shares=1000, price=None, order_type="non_displayed", via=RASH, **terms):
    return m.buy("b", shares, price, order_type, via, **{**MIDP, **terms})


@pytest.mark.parametrize("protocol", MANAGED)
def test_the_book_comes_first_then_each_venue_and_the_rest_posts(m, protocol):
    quote(m, "ARCX", 300)
    quote(m, "DARK", 200)
    m.sell("s", 100, "11.02", "non_displayed")
    assert midp(m, via=port(protocol)) == [
        "s gives 100 at 11.02",
        "b takes 100 at 11.02",
        "b routed 900 at 11.06 to DARK",
        "b fills 200 at 11.03 on DARK",
        "b returned 700",
        "b routed 700 at 11.06 to ARCX",
        "b fills 300 at 11.03 on ARCX",
        "b returned 400",
    ]
    assert m.flags[2:] == ["routed_midpoint_unprotected", "routed_midpoint_protected"]
    assert m.bids == ["b 400 11.03 hidden"]


def test_it_goes_only_to_venues_that_support_midpoint_orders(m):
    m.start(routing_table=(Venue("XBOS", midpoint=False), Venue("XPSX"), Venue("ARCX")))
    quote(m, "XBOS", 500)
    quote(m, "ARCX")
    assert midp(m) == ["b routed 1000 at 11.06 to ARCX", "b returned 1000"]


@pytest.mark.parametrize(
    ("limit", "routed_at", "filled"),
    [(None, "11.06", 100), ("11.09", "11.06", 100), ("11.03", "11.03", 100), ("11.02", "11.02", 0)],
)
def test_its_routed_limit_is_the_lesser_of_the_offer_and_its_own(m, limit, routed_at, filled):
    quote(m, midpoint=100)
    assert midp(m, price=limit)[0] == f"b routed 1000 at {routed_at} to ARCX"
    assert m.orders["b"].executed == filled


def test_a_fill_uses_up_midpoint_interest_and_leaves_the_quote(m):
    quote(m, midpoint=300)
    midp(m, 200)
    assert midp(m, 200)[1:] == ["b fills 100 at 11.03 on ARCX", "b returned 100"]
    assert m.nbbo == ("11.00", "11.06")


@pytest.mark.parametrize("later_venue", [None, "XNYS"])
def test_it_is_canceled_once_its_size_is_under_its_minimum(m, later_venue):
    quote(m, midpoint=700)
    if later_venue:
        quote(m, later_venue, 500)
    assert midp(m, minimum_quantity=400)[1:] == [
        "b fills 700 at 11.03 on ARCX",
        "b returned 300",
        "b canceled 300 minimum_quantity",
    ]
    assert m.rule == "4758(a)(1)(A)(xv)"


def test_that_holds_after_the_first_check_of_the_book_too(m):
    quote(m, midpoint=500)
    m.sell("s", 700, "11.03", "non_displayed")
    assert midp(m, minimum_quantity=400)[2:] == ["b canceled 300 minimum_quantity"]


def test_and_when_the_nbbo_has_crossed_meanwhile(m):
    m.start(routing_table=(Venue("ARCX", latency_ns=1),))
    quote(m)
    midp(m, minimum_quantity=400)
    m.cancel("b", 300)
    m.away("11.07", "11.09", "XNYS")
    assert m.advance(1)[-1] == "b canceled 300 minimum_quantity"


def test_a_venue_with_less_than_the_minimum_fills_nothing(m):
    quote(m, midpoint=300)
    assert midp(m, minimum_quantity=400)[1:] == ["b returned 1000"]


def test_it_posts_with_the_minimum_that_was_entered(m):
    quote(m, midpoint=600)
    midp(m, minimum_quantity=400)
    assert m.bids == ["b 400 11.03 hidden"]
    assert m.sell("small", 300, "11.03", time_in_force="ioc") == ["small canceled 300 ioc_unfilled"]
    assert m.sell("s", 400, "11.03")[0] == "b gives 400 at 11.03"


def test_once_posted_it_is_not_canceled_for_falling_under_its_minimum(m):
    quote(m)
    midp(m, minimum_quantity=400)
    m.sell("s", 700, "11.03")
    m.away("11.00", "11.04")
    assert m.bids == ["b 300 11.02 hidden"]


def test_once_posted_it_follows_the_midpoint_and_routes_as_a_new_order(m):
    quote(m)
    midp(m)
    assert quote(m, midpoint=100) == []
    lines = m.away("11.00", "11.04", midpoint_sell_size=100)
    assert lines[:2] == ["b routed 1000 at 11.04 to ARCX", "b fills 100 at 11.02 on ARCX"]
    assert m.bids == ["b 900 11.02 hidden"]


def test_the_rest_of_an_ioc_order_is_canceled_after_routing(m):
    quote(m, midpoint=300)
    assert midp(m, time_in_force="ioc")[-2:] == ["b returned 700", "b canceled 700 ioc_remainder"]


@pytest.mark.parametrize("time_in_force", ["system_hours", "timed", "gtc", "gtc_system_hours"])
def test_it_takes_no_other_time_in_force(m, time_in_force):
    quote(m)
    assert midp(m, time_in_force=time_in_force, lifetime_s=60) == ["b rejected routing"]


@pytest.mark.parametrize("cross", ["opening", "closing", "halt"])
@pytest.mark.parametrize("time_in_force", ["day", "ioc"])
def test_it_takes_no_cross_flag(m, cross, time_in_force):
    quote(m)
    assert midp(m, cross=cross, time_in_force=time_in_force) == ["b rejected routing"]


@pytest.mark.parametrize(
    "terms",
    [
        {"peg": None},
        {"peg": "primary"},
        {"order_type": "midpoint_peg_post_only"},
        *({"via": port(protocol)} for protocol in FIXED),
    ],
)
def test_it_is_only_for_a_non_displayed_midpoint_peg_that_can_route(m, terms):
    quote(m)
    assert midp(m, price="11.05", **terms) == ["b rejected routing"]


def test_the_2015_edition_has_none(m):
    quote(m.start("2015"))
    assert midp(m) == ["b rejected destination"]


def test_a_restricted_short_sale_does_not_fill_at_a_locked_midpoint(plain):
    plain.start(protections=Protections(False, True, False, False))
    plain.apply(commands.SetShortSaleTest(0, SYMBOL, True))
    plain.away("11.00", "11.05", midpoint_buy_size=100)
    plain.away("10.95", "11.00", "XNYS")
    plain.enter(Side.SELL_SHORT, "s", 100, None, "non_displayed", RASH, **MIDP)
    routed = [event.price for event in plain.events if isinstance(event, events.Routed)]
    assert routed == [plain.price("11.01")] * 2
    assert plain.orders["s"].executed == 0


def test_no_other_option_takes_a_minimum(m):
    quote(m)
    assert midp(m, route="SCAN", minimum_quantity=400) == ["b rejected minimum_quantity"]


def test_an_order_with_a_minimum_takes_no_part_in_a_cross_or_its_price(m):
    m.apply(commands.Halt(m.time, SYMBOL))
    m.buy("minimum", 500, "11.05", "non_displayed", minimum_quantity=500)
    m.buy("b", 100, "11.00")
    m.sell("s", 100, "11.00")
    m.sell("dearer", 400, "11.05")
    m.apply(commands.Resume(m.time, SYMBOL))
    assert {m.text(e.price) for e in m.events if hasattr(e, "liquidity")} == {"11.00"}
    assert [m.orders[token].executed for token in ("minimum", "b", "s")] == [0, 100, 100]


def test_a_minimum_that_the_book_cannot_meet_posts_hidden(m):
    quote(m)
    m.sell("s", 300, "11.03", "non_displayed")
    midp(m, minimum_quantity=400)
    assert (m.bids, m.asks) == (["b 1000 11.03 hidden"], ["s 300 11.03 hidden"])


@pytest.mark.parametrize("minimum", [99, 100])
def test_an_order_with_a_minimum_needs_a_round_lot(m, minimum):
    quote(m)
    assert midp(m, 99, minimum_quantity=minimum) == ["b rejected minimum_quantity"]
