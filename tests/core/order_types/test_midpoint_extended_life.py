"""Midpoint Extended Life Orders, 4702(b)(14)."""

import pytest

MELO = "midpoint_extended_life"
TRADE = ["A gives 200 at 11.02", "B gives 200 at 11.02"]


@pytest.fixture
def m(m):
    m.start(at="10:00").away("11.00", "11.04")
    return m


def pair(m, limit=None):
    m.buy("A", 300, limit, MELO)
    m.sell("B", 200, None, MELO)


def test_both_serve_half_a_second(m):
    m.buy("A", 300, None, MELO)
    m.advance(0.2)
    m.sell("B", 200, None, MELO)
    assert m.advance(0.499999) == []
    assert m.advance(0.000001) == TRADE
    assert m.flags == ["extended_life"] * 2


def test_it_meets_only_its_own_kind(m):
    m.buy("A", 300, None, MELO)
    m.advance(1)
    assert m.sell("B", 100, "11.01", time_in_force="ioc") == ["B canceled 100 ioc_unfilled"]


def test_the_clock_starts_when_the_midpoint_comes_within_its_limit_and_is_not_reset(m):
    pair(m, limit="11.01")
    m.advance(5)
    m.away("11.00", "11.02")
    m.advance(0.3)
    m.away("11.00", "11.04")
    assert m.away("11.00", "11.02") + m.advance(0.1) == []
    assert m.advance(0.1) == ["A gives 200 at 11.01", "B gives 200 at 11.01"]


def test_time_priority_and_an_odd_remainder(m):
    m.buy("A", 100, None, MELO)
    m.buy("B", 150, None, MELO)
    m.sell("S", 200, None, MELO)
    assert m.advance(1) == [
        *("A gives 100 at 11.02", "S gives 100 at 11.02"),
        *("B gives 100 at 11.02", "S gives 100 at 11.02"),
        "B canceled 50 system",
    ]


@pytest.mark.parametrize(("shares", "restarts"), [(200, False), (400, True)])
def test_only_a_size_cut_keeps_the_clock(m, shares, restarts):
    pair(m)
    m.advance(0.4)
    m.modify("A", shares)
    assert [m.advance(0.1), m.advance(0.4)] == ([[], TRADE[::-1]] if restarts else [TRADE, []])


@pytest.mark.parametrize("quote", [("11.05", "11.04"), ("11.00", None)])
def test_orders_are_held_while_there_is_no_sound_nbbo(m, quote):
    pair(m)
    m.away(*quote)
    assert m.advance(1) == []
    assert m.away("11.02", "11.02") == TRADE


def test_a_hidden_order_better_than_the_midpoint_holds_them(m):
    m.buy("H", 100, "11.03", "non_displayed")
    pair(m)
    assert m.advance(1) == []
    assert m.cancel("H") == ["H canceled 100 user", *TRADE]


def test_a_halt_holds_them_and_its_cross_leaves_them_out(m):
    pair(m)
    m.halt()
    assert m.advance(1) == []
    assert m.resume() == TRADE
    assert m.announced == ["no halt cross", "trading"]


def test_a_minimum_is_kept(m):
    m.buy("A", 300, None, MELO, minimum_quantity=300)
    m.sell("B", 200, None, MELO)
    m.sell("C", 300, None, MELO)
    assert m.advance(1) == ["A gives 300 at 11.02", "C gives 300 at 11.02"]


def test_its_hours(m):
    m.start(at="09:00").away("11.00", "11.04")
    pair(m)
    assert m.clock("09:30") == []
    assert m.advance(0.5) == TRADE
    assert m.clock("16:00") == ["A canceled 100 expired"]
    assert m.buy("C", 100, None, MELO) == ["C rejected outside_hours"]


def test_what_it_does_not_take(m):
    assert m.buy("A", 99, None, MELO) == ["A rejected shares"]
    assert m.buy("B", 100, None, MELO, time_in_force="ioc") == ["B rejected order_type"]
    assert m.buy("C", 100, None, MELO, cross="closing") == ["C rejected cross"]
    assert m.start("2015").buy("D", 100, None, MELO) == ["D rejected order_type"]
