"""The Trade-at Prohibition, 4770(c)(3)(D), and the exceptions that an exchange can test."""

import pytest

from exchange.core import commands
from exchange.core.routing.venues import Venue
from tests.support.market import RASH, SYMBOL, port


def offer(m, group=3, hidden=800, **rulebook):
    """200 displayed, and more hidden, at another market's offer."""
    m.start(security={"tick_pilot_group": group}, **rulebook)
    m.away("10.00", "10.10")
    m.sell("shown", 200, "10.10")
    m.sell("hidden", hidden, "10.10", "non_displayed")


def bought(m, shares=600, price="10.10", **terms):
    m.buy("b", shares, price, time_in_force="ioc", **terms)
    return m.orders["b"].executed


@pytest.mark.parametrize(("group", "shares"), [(1, 600), (2, 600), (3, 200)])
def test_in_group_three_only_displayed_size_trades_at_a_protected_price(m, group, shares):
    offer(m, group)
    assert bought(m) == shares


@pytest.mark.parametrize("order_type", ["price_to_comply", "price_to_display"])
def test_reserve_size_does_not(m, order_type):
    m.start(security={"tick_pilot_group": 3})
    m.away("10.00", "10.10")
    m.sell("s", 1000, "10.10", order_type, port("RASH", market_maker=True), max_floor=200)
    assert bought(m) == 200
    assert bought(m, sweep="trade_at_iso") == 600


def test_hidden_size_trades_at_a_price_that_no_other_market_protects(m):
    offer(m)
    m.away("10.00", "10.15")
    m.away("10.00", "10.10", "DARK")
    assert bought(m) == 600


@pytest.mark.parametrize("protocol", ["OUCH", "RASH"])
@pytest.mark.parametrize(("sweep", "shares"), [("iso", 200), ("trade_at_iso", 600)])
def test_a_trade_at_iso_is_excepted_and_a_plain_one_is_not(m, protocol, sweep, shares):
    offer(m)
    assert bought(m, via=port(protocol), sweep=sweep) == shares


def test_a_trade_at_iso_also_trades_through(m):
    offer(m)
    m.sell("dearer", 100, "10.15")
    assert bought(m, 1100, "10.15", sweep="trade_at_iso") == 1100


@pytest.mark.parametrize(
    ("ordered", "hidden", "shares"),
    [(5000, 4800, 5000), (9000, 4800, 5000), (4999, 9000, 200), (5000, 4799, 200)],
)
def test_a_block_is_5000_shares_both_ordered_and_executed(m, ordered, hidden, shares):
    offer(m, hidden=hidden)
    assert bought(m, ordered) == shares


def test_a_block_is_counted_over_all_its_prices(m):
    offer(m)
    m.sell("cheaper", 4000, "10.05", "non_displayed")
    assert bought(m, 5000) == 5000


@pytest.mark.parametrize(("bid", "shares"), [("10.10", 200), ("10.15", 600)])
def test_a_crossed_market_is_excepted_and_a_locked_one_is_not(m, bid, shares):
    m.start(security={"tick_pilot_group": 3})
    m.away("10.00", "10.10")
    m.sell("shown", 200, "10.10")
    m.away(bid, "10.30", "XNYS")
    m.sell("hidden", 800, "10.10", "non_displayed", sweep="iso", via=RASH)
    assert bought(m) == shares


@pytest.mark.parametrize(
    ("before", "seconds", "shares"), [("10.15", 0.999, 600), ("10.15", 1, 200), ("10.05", 0, 200)]
)
def test_a_quote_that_was_worse_within_the_last_second_is_excepted(m, before, seconds, shares):
    offer(m)
    m.away("10.00", before)
    m.advance(5)
    m.away("10.00", "10.10")
    m.advance(seconds)
    assert bought(m) == shares


def test_but_not_while_another_quote_stands_steady_at_that_price(m):
    offer(m)
    m.away("10.00", "10.15", "XNYS")
    m.away("10.00", "10.10", "XNYS")
    assert bought(m) == 200


def test_a_cross_is_excepted(m):
    offer(m)
    m.apply(commands.Halt(m.time, SYMBOL))
    m.buy("b", 600, "10.10")
    m.apply(commands.Resume(m.time, SYMBOL))
    assert m.orders["b"].executed == 600


def test_hidden_size_trades_as_isos_go_out_for_the_whole_quote(m):
    offer(m, routing_table=(Venue("ARCX", latency_ns=1_000_000),))
    m.sell("dearer", 100, "10.15")
    m.away("10.00", "10.15", "XNYS")
    lines = m.buy("b", 600, "10.15", via=RASH, route="MOPP")
    assert [line for line in lines if line.startswith("b")] == [
        "b takes 200 at 10.10",
        "b routed 100 at 10.10 to ARCX",
        "b takes 300 at 10.10",
    ]


def test_an_option_that_sends_no_iso_waits_until_the_quote_is_gone(m):
    offer(m, routing_table=(Venue("ARCX", latency_ns=1_000_000),))
    assert m.buy("b", 600, "10.10", via=RASH, route="SCAN")[-1] == "b routed 100 at 10.10 to ARCX"
    assert m.advance(0.001)[-1] == "b takes 300 at 10.10"


def test_an_unprotected_venue_may_not_trade_at_a_protected_price_either(m):
    offer(m)
    m.away("10.00", "10.10", "DARK")
    assert bought(m, via=RASH, route="QDRK") == 200


def test_a_worse_quote_that_a_routed_order_used_up_counts_as_flickering(m):
    m.start(security={"tick_pilot_group": 3}).away("10.90", "11.20")
    m.buy("routed", 100, "11.20", via=RASH, route="SCAN")
    m.away("10.90", "11.10")
    m.sell("s", 100, "11.10", "non_displayed")
    assert m.buy("b", 100, "11.10")[0] == "s gives 100 at 11.10"
