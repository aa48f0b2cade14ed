"""Cancel, reduce, replace and modify, and which of them keep a timestamp under 4702(a)."""

import pytest

from exchange.core.terms import Side
from tests.support.disconnects import Disconnect
from tests.support.market import RASH, port


@pytest.fixture
def queue(m):
    """500 entered and 100 of them filled, ahead of another order."""
    m.buy("a", 500, "11.00")
    m.buy("behind", 100, "11.00")
    m.sell("s", 100, "11.00")
    return m


def test_a_cancel_names_the_most_that_may_execute_and_keeps_priority(queue):
    assert queue.cancel("a", 300) == ["a canceled 200 user"]
    assert queue.bids == ["a 200 11.00", "behind 100 11.00"]
    assert queue.cancel("a", 300) == queue.cancel("a", 900) == []
    assert queue.cancel("a", 50) == ["a canceled 200 user"]
    assert queue.cancel("a") == []


@pytest.mark.parametrize(("shares", "leaves"), [(300, 200), (500, 400), (600, 500)])
def test_a_replace_counts_the_whole_chain_and_loses_priority(queue, shares, leaves):
    assert queue.replace("a", "a2", shares, "11.00") == [f"a2 replaced {leaves}"]
    assert queue.bids == ["behind 100 11.00", f"a2 {leaves} 11.00"]


@pytest.mark.parametrize(
    ("shares", "price", "first"),
    [
        (300, "11.00", "a2 200 11.00"),
        (600, "11.00", None),
        (500, "11.00", None),
        (300, "10.99", None),
    ],
)
def test_a_replace_may_keep_priority_only_for_a_smaller_size(queue, shares, price, first):
    queue.replace("a", "a2", shares, price, may_keep_priority=True)
    assert queue.bids[0] == (first or "behind 100 11.00")


def test_a_replace_by_what_has_executed_ends_the_order(queue):
    assert queue.replace("a", "a2", 100, "11.00") == ["a2 replaced 0"]
    assert queue.events[-1].dead
    assert queue.bids == ["behind 100 11.00"]


def test_an_invalid_replace_leaves_the_order_or_cancels_it(queue):
    assert queue.replace("a", "a2", 500, "11.001") == ["a replace rejected price"]
    assert queue.bids[0] == "a 400 11.00"
    assert queue.replace("a", "a2", 0, "11.00", cancel_if_invalid=True) == ["a canceled 400 user"]


def test_a_replace_that_crosses_the_spread_trades(m):
    m.buy("b", 200, "10.99")
    m.sell("s", 100, "11.01")
    assert m.replace("b", "b2", 200, "11.02") == [
        "b2 replaced 200",
        "s gives 100 at 11.01",
        "b2 takes 100 at 11.01",
    ]
    assert (m.bids, m.asks) == (["b2 100 11.02"], [])


def test_a_replacement_is_not_pegged_to_the_order_that_it_replaces(m):
    m.away("11.00", "11.10")
    m.buy("b", 100, "11.04")
    m.replace("b", "b2", 100, "11.10", terms={"order_type": "non_displayed", "peg": "midpoint"})
    assert m.bids == ["b2 100 11.05 hidden"]


def test_a_modify_keeps_priority_unless_the_size_rises(queue):
    assert queue.modify("a", 300) == ["a modified 200"]
    assert queue.bids == ["a 200 11.00", "behind 100 11.00"]
    assert queue.modify("a", 400) == ["a modified 300"]
    assert queue.bids == ["behind 100 11.00", "a 300 11.00"]


def test_a_sale_may_be_remarked_in_place_but_not_made_a_buy(plain):
    plain.sell("a", 100, "11.00")
    plain.sell("behind", 100, "11.00")
    assert plain.modify("a", 100, Side.BUY) == []
    assert plain.replace("a", "a2", 100, "11.00", Side.BUY) == ["a replace rejected side"]
    assert plain.modify("a", 100, Side.SELL_SHORT) == ["a modified 100"]
    assert plain.orders["a"].side is Side.SELL_SHORT
    assert plain.asks == ["a 100 11.00", "behind 100 11.00"]


def test_cancel_on_disconnect_takes_only_that_accounts_orders(m):
    leaving = port("RASH")
    m.buy("mine", 100, "10.99", via=leaving)
    m.buy("theirs", 100, "10.98", via=RASH)
    m.sell("mine2", 100, "11.01", "non_displayed", via=leaving)
    assert m.apply(Disconnect(0, leaving)) == [
        "mine canceled 100 disconnect",
        "mine2 canceled 100 disconnect",
    ]
    assert m.bids == ["theirs 100 10.98"]
