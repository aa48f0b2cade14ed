"""4702(b)(3)."""

import pytest

from tests.support.market import RASH, port


@pytest.fixture(autouse=True)
def _quoted(m):
    m.away("11.00", "11.02")


def test_it_may_lock_another_market_but_not_cross_it(m):
    m.buy("locks", 100, "11.02", "non_displayed")
    m.buy("crosses", 100, "11.05", "non_displayed")
    assert m.bids == ["locks 100 11.02 hidden", "crosses 100 11.02 hidden"]
    assert m.nbbo == ("11.00", "11.02")


def test_a_managed_order_follows_the_away_quote_both_ways(m):
    m.buy("b", 100, "11.05", "non_displayed", RASH)
    assert m.away("11.00", "11.04") == ["b repriced 100 11.04 hidden"]
    assert m.away("11.00", "11.09") == ["b repriced 100 11.05 hidden"]
    assert m.away("11.00", "11.05") == []
    assert m.away("11.00", "11.01") == ["b repriced 100 11.01 hidden"]
    assert m.away("11.00", None) == ["b repriced 100 11.05 hidden"]


@pytest.mark.parametrize(("choice", "left"), [("cancel", []), ("remain", ["b 100 11.02 hidden"])])
def test_a_fixed_order_remains_or_is_canceled_back(m, choice, left):
    m.buy("b", 100, "11.05", "non_displayed", port(after_cross=choice))
    m.away("11.00", "11.04")
    assert m.bids == left


@pytest.mark.parametrize("limit", ["11.02", "11.05"])
def test_a_fixed_order_that_is_crossed_is_always_canceled(m, limit):
    m.buy("b", 100, limit, "non_displayed", port(after_cross="remain"))
    assert m.away("11.00", "11.01") == ["b canceled 100 regulatory"]
