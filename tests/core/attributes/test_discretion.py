"""4703(g), and 4703(d) on discretion with a peg."""

import pytest

from tests.support.market import RASH

HIDDEN = "non_displayed"


@pytest.fixture(autouse=True)
def _quoted(m):
    m.away("10.98", "11.06")


def test_it_takes_what_rests_within_its_range_on_entry(m):
    m.sell("within", 100, "11.03", HIDDEN)
    m.sell("beyond", 100, "11.04", HIDDEN)
    assert m.buy("b", 500, "11.00", via=RASH, discretion_price="11.03") == [
        "within gives 100 at 11.03",
        "b takes 100 at 11.03",
    ]
    assert m.bids == ["b 400 11.00"]


def test_it_takes_what_comes_to_rest_there_and_loses_its_place(m):
    m.buy("b", 500, "11.00", via=RASH, discretion_price="11.03")
    m.buy("later", 100, "11.00")
    assert m.sell("s", 200, "11.02", HIDDEN)[:2] == ["s gives 200 at 11.02", "b takes 200 at 11.02"]
    assert m.bids == ["later 100 11.00", "b 300 11.00"]


def test_the_range_is_not_ranked(m):
    m.buy("b", 500, "11.00", via=RASH, discretion_price="11.03")
    assert m.sell("s", 100, "11.02", time_in_force="ioc") == ["s canceled 100 ioc_unfilled"]


def test_it_never_trades_through_another_market(m):
    m.buy("b", 100, "11.00", via=RASH, discretion_price="11.10")
    assert m.sell("s", 100, "11.07") == []
    assert m.away("10.98", "11.07") == ["s gives 100 at 11.07", "b takes 100 at 11.07"]


def test_the_oldest_order_goes_first(m):
    m.buy("older", 100, "10.99", via=RASH, discretion_price="11.03")
    m.buy("better", 100, "11.00", via=RASH, discretion_price="11.03")
    assert m.sell("s", 100, "11.02")[-1] == "older takes 100 at 11.02"


def test_the_range_may_be_pegged(m):
    m.buy("b", 100, "10.98", via=RASH, discretion_peg="midpoint")
    assert m.sell("s", 100, "11.03", HIDDEN) == []
    assert m.away("11.00", "11.06")[-1] == "b takes 100 at 11.03"


def test_a_pegged_order_may_use_its_range_beyond_its_limit(m):
    m.buy("b", 100, "10.99", via=RASH, peg="primary", discretion_price="11.03")
    assert m.sell("s", 100, "11.03", HIDDEN)[-1] == "b takes 100 at 11.03"


def test_the_range_may_not_end_short_of_the_limit(m):
    assert m.buy("b", 100, "11.00", via=RASH, discretion_price="10.99") == ["b rejected price"]
