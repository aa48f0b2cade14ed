"""4703(e)."""

import pytest

from tests.support.market import FIXED, MANAGED, OUCH, port

HIDDEN = "non_displayed"
EACH = port(minimum_quantity_mode="each")


def offer(m, *sizes):
    for number, shares in enumerate(sizes):
        m.sell(f"s{number}", shares, "11.00")


def test_an_aggregate_minimum_that_is_not_met_posts_as_its_type_would(m):
    offer(m, 200, 299)
    assert m.buy("b", 1000, "11.00", HIDDEN, minimum_quantity=500) == []
    assert m.bids == ["b 1000 11.00 hidden"]


def test_shares_beyond_another_markets_quote_do_not_count(m):
    m.away(None, "11.00")
    offer(m, 300)
    m.sell("through", 300, "11.01")
    assert m.buy("b", 600, "11.01", minimum_quantity=500) == ["b canceled 600 ioc_unfilled"]


@pytest.mark.parametrize(
    ("sizes", "taken", "bids"),
    [
        ((500, 200, 500), 500, []),
        ((200, 500), 0, []),
        ((500, 500), 1000, ["b 500 11.00 hidden"]),
        ((200, 300), 0, ["b 1500 10.99 hidden"]),
        ((1400, 100), 1500, []),
    ],
)
def test_with_a_minimum_for_each_order_it_never_passes_over_a_small_one(m, sizes, taken, bids):
    offer(m, *sizes)
    m.buy("b", 1500, "11.00", HIDDEN, EACH, minimum_quantity=500)
    assert (m.orders["b"].executed, m.bids) == (taken, bids)


@pytest.mark.parametrize("via", [OUCH, EACH])
def test_once_posted_it_lets_small_orders_by_and_keeps_its_place(m, via):
    m.buy("b", 1000, "11.00", HIDDEN, via, minimum_quantity=500)
    m.buy("behind", 600, "11.00", HIDDEN)
    assert m.sell("small", 499, "11.00")[0] == "behind gives 499 at 11.00"
    assert m.sell("large", 500, "11.00")[0] == "b gives 500 at 11.00"


def test_it_is_what_is_left_of_the_incoming_order_that_must_be_large_enough(m):
    m.buy("ahead", 100, "11.01")
    m.buy("b", 500, "11.00", HIDDEN, minimum_quantity=500)
    assert m.sell("s", 500, "11.00", time_in_force="ioc")[-1] == "s canceled 400 ioc_remainder"


def test_the_minimum_falls_to_the_shares_that_are_left(m):
    m.buy("b", 600, "11.00", HIDDEN, minimum_quantity=500)
    m.sell("s", 550, "11.00")
    assert m.sell("s", 49, "11.00", time_in_force="ioc") == ["s canceled 49 ioc_unfilled"]
    assert m.sell("s", 50, "11.00")[0] == "b gives 50 at 11.00"


@pytest.mark.parametrize("protocol", FIXED + MANAGED)
@pytest.mark.parametrize(("shares", "minimum"), [(99, 99), (99, 100), (500, 99), (200, 300)])
def test_size_and_minimum_start_at_a_round_lot(m, protocol, shares, minimum):
    said = m.buy("b", shares, "11.00", HIDDEN, port(protocol), minimum_quantity=minimum)
    assert said == ["b rejected minimum_quantity"]


@pytest.mark.parametrize("protocol", FIXED + MANAGED)
def test_only_a_fixed_port_keeps_a_mixed_lot(m, protocol):
    m.buy("b", 500, "11.00", HIDDEN, port(protocol), minimum_quantity=250)
    assert m.orders["b"].terms.minimum_quantity == (250 if protocol in FIXED else 200)


@pytest.mark.parametrize("order_type", ["price_to_comply", "price_to_display", "post_only"])
def test_a_displayed_order_becomes_ioc(m, order_type):
    said = m.buy("b", 500, "11.00", order_type, port(market_maker=True), minimum_quantity=200)
    assert said == ["b canceled 500 ioc_unfilled"]
