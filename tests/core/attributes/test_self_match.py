"""4757(a)(4)."""

import pytest

from tests.support.market import port

TRADES = ["s gives 300 at 11.00", "b takes 300 at 11.00"]


@pytest.mark.parametrize(
    ("mode", "said", "book"),
    [
        ("decrement", ["s canceled 300 self_match", "b canceled 300 self_match"], ["b 200 11.00"]),
        ("cancel_oldest", ["s canceled 300 self_match"], ["b 500 11.00"]),
        ("cancel_newest", ["b canceled 500 self_match"], ["s 300 11.00"]),
    ],
)
def test_each_mode(m, mode, said, book):
    m.sell("s", 300, "11.00")
    assert m.buy("b", 500, "11.00", via=port(self_match=mode)) == said
    assert m.bids + m.asks == book


def test_other_firms_trade_before_and_after(m):
    m.sell("before", 100, "11.00", firm="ELSE")
    m.sell("own", 100, "11.00")
    m.sell("after", 100, "11.00", firm="ELSE")
    m.buy("b", 200, "11.00", self_match="cancel_oldest")
    assert (m.orders["b"].executed, m.orders["own"].executed, m.asks) == (200, 0, [])


def test_the_incoming_orders_setting_governs(m):
    m.sell("s", 300, "11.00", self_match="cancel_newest")
    assert m.buy("b", 300, "11.00") == TRADES


@pytest.mark.parametrize(("group", "said"), [("A", ["b canceled 300 self_match"]), ("B", TRADES)])
def test_a_group_narrows_it(m, group, said):
    m.sell("s", 300, "11.00", via=port(self_match_group=group))
    via = port(self_match="cancel_newest", self_match_group="A")
    assert m.buy("b", 300, "11.00", via=via) == said


def test_the_firms_own_shares_do_not_meet_a_minimum(m):
    m.sell("own", 300, "11.00")
    m.sell("other", 100, "11.00", firm="ELSE")
    said = m.buy("b", 400, "11.00", minimum_quantity=200, self_match="decrement")
    assert said == ["b canceled 400 ioc_unfilled"]
