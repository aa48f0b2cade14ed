"""4702(b)(5). What it shares with other midpoint orders is tested with Pegging."""

import pytest

from tests.support.market import FIXED, MANAGED, OUCH, RASH, port

TYPE = "midpoint_peg_post_only"


@pytest.fixture(autouse=True)
def _quoted(m):
    m.away("11.00", "11.06")


def test_it_needs_a_limit(m):
    assert m.buy("b", 100, None, TYPE) == ["b rejected price"]


@pytest.mark.parametrize("protocol", FIXED + MANAGED)
def test_it_executes_only_against_orders_that_it_crosses(m, protocol):
    m.sell("crossed", 100, "11.02", "non_displayed")
    m.sell("locked", 100, "11.03", "non_displayed")
    assert m.buy("b", 300, "11.05", TYPE, port(protocol)) == [
        "crossed gives 100 at 11.02",
        "b takes 100 at 11.02",
    ]
    assert (m.bids, m.asks) == (["b 200 11.03 hidden"], ["locked 100 11.03 hidden"])


def test_with_ioc_it_is_canceled_once_it_is_known_whether_it_can_execute(m):
    m.sell("locked", 100, "11.03", "non_displayed")
    assert m.buy("b", 100, "11.05", TYPE, time_in_force="ioc") == ["b canceled 100 ioc_unfilled"]
    m.sell("crossed", 100, "11.02", "non_displayed")
    assert m.buy("b", 200, "11.05", TYPE, time_in_force="ioc")[1:] == [
        "b takes 100 at 11.02",
        "b canceled 100 ioc_remainder",
    ]


@pytest.mark.parametrize(("edition", "left"), [("2019", []), ("2015", ["b 100 11.03 hidden"])])
def test_whether_an_equal_price_may_pass_the_hidden_order_that_it_locks(m, edition, left):
    m.start(edition).away("11.00", "11.06")
    m.sell("locked", 100, "11.03", "non_displayed")
    m.buy("b", 100, "11.05", TYPE)
    m.sell("equal", 100, "11.03", time_in_force="ioc")
    assert (m.bids, m.asks) == (left, ["locked 100 11.03 hidden"])


def test_it_yields_no_longer_once_the_displayed_order_that_it_locked_is_gone(m):
    m.sell("locked", 100, "11.03")
    m.away("11.03", "11.03")
    m.buy("b", 100, "11.05", TYPE)
    assert m.sell("s", 100, "11.03", time_in_force="ioc") == ["s canceled 100 ioc_unfilled"]
    m.cancel("locked")
    assert m.sell("s", 100, "11.03") == ["b gives 100 at 11.03", "s takes 100 at 11.03"]


def test_a_repriced_order_still_does_not_take_what_it_only_locks(m):
    m.sell("s", 100, "11.04", "non_displayed")
    m.buy("b", 100, "11.10", TYPE, RASH)
    assert m.away("11.02", "11.06") == ["b repriced 100 11.04 hidden"]
    assert m.away("11.03", "11.06") == ["s gives 100 at 11.04", "b takes 100 at 11.04"]


def test_it_may_have_a_minimum(m):
    m.buy("b", 500, "11.05", TYPE, minimum_quantity=300)
    assert m.sell("s", 200, "11.03", time_in_force="ioc") == ["s canceled 200 ioc_unfilled"]
    assert m.sell("s", 300, "11.03") == ["b gives 300 at 11.03", "s takes 300 at 11.03"]


def test_a_limit_of_a_dollar_is_a_price_of_a_dollar(plain):
    plain.away("1.00", "1.10")
    assert plain.buy("b", 100, "1.00", TYPE) == ["b rejected midpoint_price"]


@pytest.mark.parametrize(("via", "said"), [(RASH, ["s canceled 100 system"]), (OUCH, [])])
def test_only_an_order_that_would_be_repriced_to_a_dollar_is_canceled(plain, via, said):
    plain.away("1.01", "1.03")
    plain.sell("s", 100, "0.95", TYPE, via)
    assert plain.away("0.99", "1.01") == said
