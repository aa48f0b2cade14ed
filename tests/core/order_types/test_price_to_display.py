"""4702(b)(2)."""

import pytest

from tests.support.market import FIXED, MANAGED, port


def maker(protocol="OUCH", **policy):
    return port(protocol, market_maker=True, **policy)


@pytest.fixture(autouse=True)
def _quoted(m):
    m.away("11.00", "11.02")


def test_it_is_for_market_makers_and_always_attributable(m):
    assert m.buy("no", 100, "11.00", "price_to_display") == ["no rejected order_type"]
    m.buy("b", 100, "11.00", "price_to_display", maker())
    assert m.events[-1].attributable


@pytest.mark.parametrize("protocol", FIXED + MANAGED)
@pytest.mark.parametrize("limit", ["11.02", "11.05"])
def test_it_is_repriced_before_it_executes_and_ranks_where_it_is_displayed(m, protocol, limit):
    m.sell("near", 100, "11.01", "non_displayed")
    m.sell("at", 100, "11.02", "non_displayed")
    assert m.buy("b", 300, limit, "price_to_display", maker(protocol)) == [
        "near gives 100 at 11.01",
        "b takes 100 at 11.01",
    ]
    assert m.bids == ["b 200 11.01"]


def test_with_ioc_it_reaches_the_away_quote(m):
    m.sell("at", 100, "11.02", "non_displayed")
    said = m.buy("b", 100, "11.05", "price_to_display", maker(), time_in_force="ioc")
    assert said == ["at gives 100 at 11.02", "b takes 100 at 11.02"]


@pytest.mark.parametrize("protocol", MANAGED)
def test_a_managed_order_follows_the_market_to_its_limit_and_never_retreats(m, protocol):
    m.buy("b", 100, "11.05", "price_to_display", maker(protocol))
    assert m.away("11.00", "11.04") == ["b repriced 100 11.03"]
    assert m.away("11.00", "11.03") == []
    assert m.away("11.00", "11.09") == ["b repriced 100 11.05"]
    assert m.away("11.00", "11.01") == []


@pytest.mark.parametrize("limit", ["11.02", "11.05"])
@pytest.mark.parametrize(("choice", "bids"), [("cancel", []), ("remain", ["b 100 11.01"])])
def test_a_fixed_order_remains_or_is_canceled_back_even_if_it_only_locked(m, limit, choice, bids):
    m.buy("b", 100, limit, "price_to_display", maker(after_cross=choice, after_lock="display"))
    m.away("11.00", "11.03")
    assert m.bids == bids
