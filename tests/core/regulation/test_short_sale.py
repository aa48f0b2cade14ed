"""The short sale price test, 4763."""

import pytest

from exchange.core.rulebook import Protections
from exchange.core.terms import Side
from tests.support.market import OUCH, RASH, port

TEST = Protections(False, True, False, False)


@pytest.fixture
def m(plain):
    plain.start(previous_close="20.00", at="12:00", protections=TEST).short_sale_test()
    plain.away("17.90", "18.00")
    return plain


def trade(m, price):
    m.buy("X", 100, price)
    m.sell("Y", 100, price)
    return m.announced


@pytest.mark.parametrize(
    ("at", "price", "triggers"),
    [
        ("12:00", "18.00", True),
        ("12:00", "18.01", False),
        ("09:00", "17.00", False),
        ("17:00", "17.00", False),
    ],
)
def test_a_fall_of_ten_percent_in_market_hours_sets_it_off(plain, at, price, triggers):
    plain.start(previous_close="20.00", at=at, protections=TEST)
    assert trade(plain, price) == ["short sale test 2"] * triggers


@pytest.mark.parametrize(
    ("at", "cross", "bell"), [("09:27", "opening", "09:30"), ("15:54", "closing", "16:00")]
)
def test_so_does_a_cross(plain, at, cross, bell):
    plain.start(previous_close="20.00", at=at, protections=TEST).buy("A", 100, "18.00")
    plain.sell("B", 100, "18.00", cross=cross)
    plain.clock(bell)
    assert plain.announced[-1] == "short sale test 2"


def test_it_can_be_switched_off(plain):
    assert trade(plain.start(previous_close="20.00"), "17.00") == []


def test_it_lasts_that_day_and_the_next_trading_day_and_can_start_anew(plain):
    trade(plain.start(previous_close="20.00", at="2019-09-06 12:00", protections=TEST), "18.00")
    plain.clock("2019-09-09 12:00")
    assert "short sale test 1" in plain.announced
    assert trade(plain, "16.20") == ["short sale test 2"]
    plain.clock("2019-09-11 03:59")
    assert plain.book.short_sale.days_left == 1
    plain.advance(60)
    assert plain.announced == ["pre_market", "short sale test 0"]


def test_only_a_short_sale_is_held_above_the_bid(m):
    m.buy("B", 300, "17.90")
    assert m.short("A", 100, "17.80") == []
    assert (m.asks, m.rule) == (["A 100 17.91"], "4763")
    for side in Side.SELL, Side.SELL_SHORT_EXEMPT:
        assert "S takes 100 at 17.90" in m.enter(side, "S", 100, "17.80", "price_to_comply", OUCH)


@pytest.mark.parametrize(
    ("via", "then"),
    [(RASH, ["A 100 17.86"]), (OUCH, []), (port(after_cross="remain"), ["A 100 17.91"])],
)
def test_when_the_bid_falls(m, via, then):
    m.short("A", 100, "17.80", via=via)
    m.away("17.85", "18.00")
    assert m.asks == then


def test_when_the_bid_rises_only_a_displayed_order_stays(m):
    m.short("D", 100, "17.91")
    m.short("H", 100, "17.91", "non_displayed")
    m.short("R", 100, "17.91", "non_displayed", RASH)
    assert m.away("17.91", "18.00") == ["H canceled 100 regulatory", "R repriced 100 17.92 hidden"]
    assert m.buy("B", 100, "17.91")[0] == "D gives 100 at 17.91"


@pytest.mark.parametrize(
    ("terms", "cause"),
    [({"time_in_force": "ioc"}, "ioc_remainder"), ({"sweep": "iso"}, "regulatory")],
)
def test_an_ioc_or_an_iso_fills_above_the_bid_and_is_not_repriced(m, terms, cause):
    m.buy("B", 100, "17.90")
    m.buy("H", 100, "17.91", "non_displayed")
    said = m.short("A", 200, "17.80", **terms)
    assert said[1:] == ["A takes 100 at 17.91", f"A canceled 100 {cause}"]


def test_re_marking_a_sale_short_under_the_permitted_price_cancels_it(m):
    m.sell("A", 100, "17.90", "non_displayed")
    assert m.modify("A", 100, Side.SELL_SHORT)[-1] == "A canceled 100 regulatory"


def test_when_the_test_ends_an_order_goes_to_its_limit_under_that_rule(m):
    m.short("A", 100, "17.90", "non_displayed", RASH)
    assert m.short_sale_test(False) == ["A repriced 100 17.90 hidden"]
    assert m.rule == "4763"


@pytest.mark.parametrize(("ask", "price"), [("18.00", "17.91"), ("17.91", "17.905")])
def test_a_short_on_close_order_is_repriced_too(m, ask, price):
    m.away("17.90", ask)
    m.short("A", 200, None, peg="market", time_in_force="ioc", cross="closing")
    m.buy("B", 100, "17.95", time_in_force="ioc", cross="closing")
    assert m.clock("16:00")[0] == f"A gives 100 at {price}"


def test_a_hidden_short_does_not_cross_at_a_bid_that_rose_during_a_halt(m):
    m.short("A", 200, "17.92", "non_displayed", RASH)
    m.halt()
    m.away("17.95", "18.00")
    m.buy("B", 100, "17.99")
    assert m.resume()[0] == "A gives 100 at 17.96"


def test_displayed_size_follows_the_bid_down_after_its_reserve_has_moved_up(m):
    m.short("A", 300, "17.80", via=RASH, max_floor=100)
    m.away("17.95", "18.00")
    assert m.asks == ["A 100 17.91", "A 200 17.96 hidden"]
    m.away("17.85", "18.00")
    assert m.asks == ["A 100 17.86", "A 200 17.86 hidden"]


def test_reserve_is_not_drawn_on_at_a_price_that_the_bid_has_reached(m):
    m.short("A", 300, "17.91", via=RASH, max_floor=100)
    m.halt()
    m.away("17.95", "18.00")
    m.buy("B", 100, "17.91")
    assert m.resume() == [
        "A gives 100 at 17.91",
        "B gives 100 at 17.91",
        "A repriced 100 17.96",
        "A repriced 100 17.96 hidden",
    ]
