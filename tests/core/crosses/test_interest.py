"""Who takes part in a cross and at what price, its guards, and its imbalance messages."""

import pytest

from exchange.core.rulebook import Protections
from exchange.core.terms import SECOND_NS
from tests.support.market import RASH, instant, port

ON_OPEN = {"time_in_force": "ioc", "cross": "opening"}
ON_CLOSE = {"time_in_force": "ioc", "cross": "closing"}


def quote(m, bid, ask):
    m.buy("bid", 100, bid)
    m.sell("ask", 100, ask)


def cross_at(m, bell):
    m.clock(bell)
    return m.announced[1]


@pytest.mark.parametrize(
    ("edition", "result"), [("2015", "closing cross 200 at 11.00"), ("2019", "no closing cross")]
)
@pytest.mark.parametrize(
    ("kind", "terms"),
    [("non_displayed", {"minimum_quantity": 200}), ("midpoint_peg_post_only", {})],
)
def test_the_edition_says_whether_these_take_part(m, edition, result, kind, terms):
    m.start(edition, at="15:54").away("10.98", "11.02")
    m.buy("A", 200, "11.00", kind, **terms)
    m.sell("S", 200, "11.00", **ON_CLOSE)
    assert cross_at(m, "16:00") == result


def test_a_locking_midpoint_peg_post_only_is_deemed_one_cent_back(m):
    m.start("2015", at="15:54").away("11.00", "11.06")
    m.sell("H", 100, "11.03", "non_displayed")
    m.buy("A", 100, "11.05", "midpoint_peg_post_only")
    m.sell("S", 100, None, peg="market", **ON_CLOSE)
    assert cross_at(m, "16:00") == "closing cross 100 at 11.02"


def test_a_hidden_order_that_a_post_only_locks_is_deemed_one_cent_back(m):
    m.start(at="15:54").sell("H", 100, "11.02", "non_displayed")
    m.buy("P", 100, "11.02", "post_only")
    m.buy("B", 100, None, peg="market", **ON_CLOSE)
    assert cross_at(m, "16:00") == "closing cross 100 at 11.03"


def test_imbalance_only_orders_do_not_trade_with_each_other_or_with_the_book(m):
    m.start(at="15:59").buy("A", 100, "11.05", "imbalance_only", **ON_CLOSE)
    m.sell("B", 100, "10.95", "imbalance_only", **ON_CLOSE)
    m.sell("H", 100, "11.00", "non_displayed")
    assert m.clock("16:00") == ["A canceled 100 cross", "B canceled 100 cross"]


def test_shares_left_of_an_imbalance_only_order_break_a_tie(m):
    """200 trade at any price from 11.04 to 11.10, and only at 11.04 is a limit order left."""
    m.start(at="15:54").away("11.05", "11.09")
    m.buy("B", 200, "11.10", **ON_CLOSE)
    m.sell("I", 500, "11.04", "imbalance_only", **ON_CLOSE)
    assert cross_at(m, "16:00") == "closing cross 200 at 11.04"


def test_reserve_counts_and_is_drawn_on_afterwards(m):
    m.start(at="15:54").buy("A", 1000, "11.00", via=RASH, max_floor=200)
    m.sell("S", 500, "11.00", **ON_CLOSE)
    assert cross_at(m, "16:00") == "closing cross 500 at 11.00"
    assert m.bids == ["A 200 11.00", "A 300 11.00 hidden"]


def test_a_market_maker_peg_flagged_for_a_cross_is_in_it_at_its_percentage(plain):
    plain.start(at="09:27").away("10.00", "10.10")
    maker = port("RASH", market_maker=True)
    plain.buy("A", 100, "10.00", "market_maker_peg", maker, cross="opening")
    plain.sell("S", 100, None, peg="market", **ON_OPEN)
    assert cross_at(plain, "09:30") == "opening cross 100 at 8.00"


@pytest.mark.parametrize(("on", "result"), [(True, "200 at 22.02"), (False, "300 at 22.03")])
def test_a_price_beyond_the_threshold_is_found_again_inside_it(plain, on, result):
    """The quote 20.00 x 20.02 allows 17.999 to 22.021."""
    plain.start(at="15:54", protections=Protections(False, False, False, on))
    quote(plain, "20.00", "20.02")
    plain.buy("B", 300, None, peg="market", **ON_CLOSE)
    plain.sell("S", 100, "22.02", **ON_CLOSE)
    plain.sell("T", 100, "22.03", **ON_CLOSE)
    assert cross_at(plain, "16:00") == f"closing cross {result}"


@pytest.mark.parametrize(
    ("price", "traded_at", "bid", "passes"),
    [
        ("11.00", None, None, True),  # within 10% of the close
        ("11.01", None, None, False),
        ("11.50", "09:20", None, True),  # within 10% of a recent trade at 11.20
        ("11.50", "09:14", None, False),
        ("11.50", None, "10.50", True),  # within 10% of Nasdaq's bid
        ("11.50", None, "10.40", False),
    ],
)
def test_the_opening_price_must_pass_one_test(plain, price, traded_at, bid, passes):
    plain.start(previous_close="10.00", at=traded_at or "09:00", protections=Protections())
    if traded_at:
        quote(plain, "11.20", "11.20")
    if bid:
        plain.buy("bid", 100, bid)
    plain.buy("A", 100, price, **ON_OPEN)
    plain.sell("B", 100, price, time_in_force="day", cross="opening")
    plain.sell("C", 100, price, **ON_CLOSE)
    outcome = f"gives 100 at {price}" if passes else "canceled 100 opening_protection"
    assert plain.clock("09:30") == [f"A {outcome}", f"B {outcome}"]


def test_a_failed_opening_price_cancels_an_order_with_reserve_once(plain):
    plain.start(previous_close="10.00", at="09:00", protections=Protections())
    plain.buy("A", 500, "12.00", via=RASH, time_in_force="gtc", max_floor=100)
    plain.sell("B", 100, "12.00", **ON_OPEN)
    assert plain.clock("09:30") == [
        "A canceled 500 opening_protection",
        "B canceled 100 opening_protection",
    ]
    assert plain.book.in_continuous_trading


@pytest.mark.parametrize(
    ("terms", "first", "seconds"), [(ON_OPEN, "09:28", 120), (ON_CLOSE, "15:55", 300)]
)
def test_an_imbalance_is_published_each_second_from_the_cut_off(m, terms, first, seconds):
    m.start(at="09:00").buy("A", 100, "11.00", **terms)
    m.clock("20:00")
    expected = [instant(first) + second * SECOND_NS for second in range(seconds)]
    assert [message.time for message in m.imbalances] == expected


def test_the_imbalance_follows_the_book(m):
    m.start(at="15:54")
    quote(m, "10.98", "11.02")
    m.buy("A", 300, None, peg="market", **ON_CLOSE)
    m.clock("15:56")
    assert (m.imbalances[-1].paired_shares, m.imbalances[-1].imbalance_shares) == (0, m.sign * 300)
    m.sell("I", 200, "11.00", "imbalance_only", **ON_CLOSE)
    m.advance(1)
    (now,) = m.imbalances
    assert (now.paired_shares, now.imbalance_shares) == (200, m.sign * 100)
    prices = now.reference_price, now.near_price, now.far_price
    assert list(map(m.text, prices)) == ["11.02", "11.02", None]


def test_the_reference_price_stays_within_a_one_sided_quote(m):
    m.start(at="15:54").buy("bid", 100, "11.20")
    m.buy("A", 100, None, peg="market", **ON_CLOSE)
    m.sell("S", 100, "10.90", **ON_CLOSE)
    m.clock("15:55")
    assert m.text(m.imbalances[0].reference_price) == "11.20"
