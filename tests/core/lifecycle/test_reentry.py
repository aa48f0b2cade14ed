"""The order of re-entry under 4702(a), and the daily limit on changes of 4756(a)(4)."""

import pytest

from exchange.core.rulebook import ChangeLimits
from tests.support.market import RASH, port

HIDDEN = "non_displayed"


def queues_after_repricing(m, limit, order_type, via, **terms):
    """How three slid orders come to stand, over many seeds."""
    queues = []
    for seed in range(40):
        m.start(seed=seed).away(None, "11.00")
        for token in "abc":
            m.buy(token, 100, limit, order_type, via, **terms)
        assert len(m.away(None, "11.05")) == 3
        queues.append("".join(entry[0] for entry in m.bids))
    return queues


def test_orders_at_one_price_reenter_at_random_by_the_seed(m):
    queues = queues_after_repricing(m, "11.02", "price_to_comply", RASH)
    assert len(set(queues)) == 6
    assert queues == queues_after_repricing(m, "11.02", "price_to_comply", RASH)


@pytest.mark.parametrize(
    ("order_type", "via", "attributable"),
    [
        ("price_to_comply", RASH, False),
        ("price_to_comply", port(after_lock="display"), False),
        ("post_only", RASH, False),
        ("post_only", RASH, True),
        ("post_only", port(after_lock="display"), False),
    ],
)
def test_orders_that_only_locked_keep_their_order(m, order_type, via, attributable):
    queues = queues_after_repricing(m, "11.00", order_type, via, attributable=attributable)
    assert set(queues) == {"abc"}


def test_each_change_of_price_is_a_new_timestamp(m):
    m.away(None, "11.00", "ARCX")
    m.buy("slid", 100, "11.02", via=RASH)
    m.buy("later", 100, "11.01", HIDDEN, sweep="iso")
    m.away(None, "11.01", "ARCX")
    assert m.bids == ["later 100 11.01 hidden", "slid 100 11.01/11.00"]


def test_an_execution_keeps_the_timestamp(m):
    m.buy("a", 200, "11.00")
    m.buy("b", 100, "11.00")
    m.sell("s", 100, "11.00")
    assert m.bids == ["a 100 11.00", "b 100 11.00"]


def test_orders_that_move_together_do_not_meet_at_a_stale_price(m):
    m.away("11.00", "11.02")
    m.buy("b", 100, None, HIDDEN, RASH, peg="primary")
    m.sell("s", 100, None, HIDDEN, RASH, peg="primary")
    m.away("11.05", "11.07")
    assert m.bids + m.asks == ["b 100 11.05 hidden", "s 100 11.07 hidden"]


@pytest.mark.parametrize(
    ("order_type", "terms", "limit"),
    [
        (HIDDEN, {"peg": "primary"}, 1_000),
        ("market_maker_peg", {}, 1_000),
        (HIDDEN, {"peg": "market"}, 10_000),
    ],
)
def test_the_change_that_reaches_the_limit_cancels_the_order(plain, order_type, terms, limit):
    quotes = [("10.00", "10.30"), ("10.20", "10.31"), ("9.60", "10.32")]
    plain.away(*quotes[0])
    plain.buy("b", 100, "20.00", order_type, port("RASH", market_maker=True), **terms)
    for change in range(1, limit):
        assert plain.away(*quotes[2 - change % 2])[0].startswith("b repriced")
    assert plain.away(*quotes[2]) == ["b canceled 100 system"]
    assert plain.rule == "4756(a)(4)"


def test_a_refresh_from_reserve_counts_and_a_smaller_size_does_not(m):
    m.start(change_limits=ChangeLimits(other=2))
    m.buy("b", 1000, "11.00", via=RASH, max_floor=100)
    m.cancel("b", 900)
    m.cancel("b", 800)
    assert m.sell("s", 100, "11.00")[-1] == "b replenished 100 11.00"
    assert m.sell("s", 100, "11.00")[-1] == "b canceled 600 system"


def test_a_replacement_starts_its_own_count(m):
    m.start(change_limits=ChangeLimits(other=2)).away(None, "11.00")
    m.buy("b", 100, "11.05", via=RASH)
    m.away(None, "11.01")
    m.replace("b", "b2", 100, "11.06")
    assert m.away(None, "11.02") == ["b2 repriced 100 11.02/11.01"]
    assert m.away(None, "11.03") == ["b2 canceled 100 system"]


def test_the_count_starts_again_each_day(m):
    m.start(at="10:00", change_limits=ChangeLimits(other=2)).away(None, "11.00")
    m.buy("b", 100, "11.05", via=RASH, time_in_force="gtc")
    m.away(None, "11.01")
    m.advance(24 * 3600)
    assert m.away(None, "11.02") == ["b repriced 100 11.02/11.01"]
    assert m.away(None, "11.03") == ["b canceled 100 system"]
