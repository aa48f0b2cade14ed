"""Every way to a fill passes the same checks."""

import pytest

from exchange.core.routing.venues import Venue
from exchange.core.rulebook import Protections
from tests.support.market import RASH

HIDDEN = "non_displayed"
SHORT_SALE_TEST = Protections(False, True, False, False)


def test_a_hidden_order_that_crosses_nasdaqs_quote_trades_at_that_quote(m):
    m.sell("D", 200, "11.00")
    m.buy("A", 900, "11.10", HIDDEN, minimum_quantity=500)
    assert m.sell("S", 500, "10.95") == ["A gives 500 at 11.00", "S takes 500 at 11.00"]


def test_so_too_under_a_dollar_when_a_post_only_order_crosses_it(plain):
    plain.sell("H", 100, "0.5000", HIDDEN)
    plain.buy("P", 100, "0.5010", "post_only")
    assert plain.buy("B", 100, "0.5005", time_in_force="ioc") == ["B canceled 100 ioc_unfilled"]
    assert plain.buy("C", 100, "0.5010")[0] == "H gives 100 at 0.501"


def test_trade_now_does_not_pass_over_a_better_displayed_order(m):
    m.sell("A", 500, "11.00", HIDDEN, RASH, minimum_quantity=500, trade_now=True)
    m.buy("small", 100, "11.01")
    assert m.buy("P", 500, "11.00", "post_only") == []
    assert m.cancel("small")[1:] == ["P gives 500 at 11.00", "A takes 500 at 11.00"]


def test_discretion_does_not_add_up_orders_to_meet_a_posted_minimum(m):
    m.buy("A", 900, "11.00", HIDDEN, RASH, minimum_quantity=500, discretion_price="11.05")
    m.sell("P", 300, "11.03")
    assert m.sell("Q", 300, "11.03") == []
    assert m.sell("R", 500, "11.03")[:2] == ["R gives 500 at 11.03", "A takes 500 at 11.03"]


def test_discretion_through_the_lock_takes_a_midpoint_peg_post_only_order(m):
    m.away("11.00", "11.10")
    m.sell("D", 40, "11.05")
    m.buy("A", 100, "11.09", "midpoint_peg_post_only")
    lines = m.sell("S", 100, "11.08", HIDDEN, RASH, discretion_price="11.04")
    assert lines == ["A gives 100 at 11.05", "S takes 100 at 11.05"]


def test_a_short_sale_stops_once_its_own_trade_sets_off_the_price_test(plain):
    plain.start(previous_close="20.00", protections=SHORT_SALE_TEST)
    plain.buy("A", 100, "18.00")
    plain.buy("B", 100, "17.99")
    assert plain.short("S", 200, "17.90") == ["A gives 100 at 18.00", "S takes 100 at 18.00"]
    assert plain.asks == ["S 100 18.00"]


def test_a_peg_is_met_at_the_midpoint_that_a_routed_fill_has_left(m):
    m.away("10.90", "11.04", "XBOS")
    m.away("10.90", "11.10")
    m.sell("Z", 100, None, HIDDEN, RASH, peg="midpoint")
    assert m.buy("B", 200, "11.04", via=RASH, route="CART")[1:] == [
        "B fills 100 at 11.04 on XBOS",
        "Z gives 100 at 11.00",
        "B takes 100 at 11.00",
    ]


def test_a_replace_meets_a_peg_at_the_midpoint_that_the_old_order_set(m):
    m.away("10.90", "11.04")
    m.buy("B", 100, "11.00")
    m.sell("Z", 100, None, HIDDEN, RASH, peg="midpoint")
    assert m.replace("B", "C", 100, "11.02")[1] == "Z gives 100 at 11.02"


@pytest.mark.parametrize(
    "terms",
    [
        {"route": "SCAN", "time_in_force": "day"},
        {"route": "SCAN", "time_in_force": "gtc"},
        {"route": "SCAN", "time_in_force": "timed", "lifetime_s": 1},
        {"route": "MIDP", "time_in_force": "day", "peg": "midpoint"},
        {"route": "MIDP", "time_in_force": "ioc", "peg": "midpoint"},
    ],
)
def test_routed_shares_do_not_fill_after_the_orders_hours(m, terms):
    m.start(at="15:59:59", routing_table=(Venue("ARCX", latency_ns=2_000_000_000),))
    m.away("10.90", "11.00", midpoint_sell_size=100)
    m.buy("B", 100, "11.00", HIDDEN, RASH, **terms)
    assert "B returned 100" in m.advance(2)


def test_an_order_does_not_route_in_the_instant_that_it_expires(m):
    m.start(routing_table=(Venue("DARK", protected=False),))
    m.away("10.90", "11.00", "DARK")
    timed = {"time_in_force": "timed", "lifetime_s": 1}
    m.buy("A", 100, "11.05", **timed)  # while it is the best bid, 11.00 would trade through it
    m.buy("B", 100, "11.00", via=RASH, route="STGY", **timed)
    assert m.advance(1) == ["A canceled 100 expired", "B canceled 100 expired"]


def test_orders_that_expire_together_all_go_before_a_peg_moves(m):
    m.away("10.90", "11.05")
    timed = {"time_in_force": "timed", "lifetime_s": 1}
    m.sell("D", 100, "11.00", **timed)
    m.sell("H", 100, "11.02", HIDDEN, **timed)
    m.buy("P", 100, "11.10", HIDDEN, RASH, peg="market", peg_offset="-0.01")
    assert m.advance(1)[:2] == ["D canceled 100 expired", "H canceled 100 expired"]


def test_a_sweep_does_not_trade_through_a_quote_that_it_cannot_route_to(m):
    m.away("10.90", "11.00", "XNYS")
    m.buy("iso", 100, "11.00", sweep="iso")
    m.away("10.90", "11.05")
    m.sell("S", 40, "11.03")
    assert m.buy("B", 500, "11.05", via=RASH, route="MOPP") == []


def test_midpoint_trade_now_waits_if_the_locking_order_has_moved_the_midpoint(m):
    m.away("11.00", None)
    m.sell("D", 100, "10.99")
    m.sell("A", 100, None, HIDDEN, RASH, peg="midpoint", midpoint_trade_now=True)
    m.buy("B", 200, "11.05", "midpoint_peg_post_only")
    assert (m.orders["D"].executed, m.orders["A"].executed) == (100, 0)
