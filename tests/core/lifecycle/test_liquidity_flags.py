"""The meanings are those of the OUCH 4.2 specification's table of liquidity flags."""

import pytest

from tests.support.market import RASH, port

HIDDEN = "non_displayed"


@pytest.fixture(autouse=True)
def _quoted(m):
    m.away("11.00", "11.06")


@pytest.mark.parametrize(
    ("price", "order_type", "terms", "flags"),
    [
        ("11.03", "price_to_comply", {}, ["added", "removed"]),
        ("11.03", "post_only", {}, ["added", "removed"]),
        ("11.03", HIDDEN, {}, ["added_non_displayed", "removed"]),
        ("11.06", "price_to_comply", {}, ["added_non_displayed", "removed"]),
        ("11.05", HIDDEN, {"peg": "midpoint"}, ["added_midpoint", "removed_midpoint"]),
        ("11.05", "midpoint_peg_post_only", {}, ["added_midpoint", "removed_midpoint"]),
        ("11.02", HIDDEN, {"peg": "midpoint"}, ["added_midpoint", "removed"]),
    ],
)
def test_by_what_rests(m, price, order_type, terms, flags):
    m.buy("b", 100, price, order_type, **terms)
    m.sell("s", 100, "11.00")
    assert m.flags == flags


@pytest.mark.parametrize(("price", "flag"), [("11.03", "removed_midpoint"), ("11.04", "removed")])
def test_a_midpoint_order_that_takes(m, price, flag):
    m.buy("b", 100, price, HIDDEN)
    m.sell("s", 100, None, HIDDEN, peg="midpoint")
    assert m.flags == ["added_non_displayed", flag]


def test_reserve_size_is_not_displayed(m):
    m.buy("b", 300, "11.03", via=RASH, max_floor=100)
    m.sell("s", 300, "11.03")
    assert m.flags[::2] == ["added", "added_non_displayed"]


@pytest.mark.parametrize(
    ("shares", "price", "flag"),
    [
        (100, "11.01", "added_improving_nbbo"),
        (100, "11.00", "added_joining_nbbo"),
        (100, "10.99", "added"),
        (99, "11.01", "added"),
    ],
)
def test_a_port_may_ask_to_know_who_set_the_best_price(m, shares, price, flag):
    via = port(nbbo_liquidity_flags=True)
    m.buy("first", shares, price, via=via)
    m.buy("second", shares, price, via=via)
    m.away("10.90", "11.06")
    m.sell("s", 2 * shares, price)
    assert m.flags[::2] == [flag, "added"]
