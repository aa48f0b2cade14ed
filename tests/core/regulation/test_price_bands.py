"""Limit Up-Limit Down, 4120(a)(12)."""

import pytest

from exchange.core.rulebook import Protections
from tests.support.market import RASH, port

BANDS = Protections(True, False, False, False)


@pytest.fixture
def m(m):
    """Its bands are 10.45 and 11.55."""
    return m.start(at="12:00", protections=BANDS)


def trade(m, price):
    m.buy("X", 100, price)
    m.sell("Y", 100, price)


@pytest.mark.parametrize(
    ("close", "tier", "at", "bands"),
    [
        ("40.00", 1, "09:45", ("38.00", "42.00")),
        ("40.00", 1, "09:44:59", ("36.00", "44.00")),
        ("40.00", 1, "15:35", ("36.00", "44.00")),
        ("40.00", 2, "15:34:59", ("36.00", "44.00")),
        ("3.01", 1, "12:00", ("2.86", "3.16")),
        ("3.00", 1, "12:00", ("2.40", "3.60")),
        ("0.75", 2, "12:00", ("0.60", "0.90")),
        ("0.50", 2, "12:00", ("0.35", "0.65")),
        ("0.08", 2, "12:00", ("0.02", "0.14")),
        ("0.08", 2, "09:30", (None, "0.20")),
        ("40.00", 1, "09:29:59", (None, None)),
        ("40.00", 1, "16:00", (None, None)),
    ],
)
def test_the_width(plain, close, tier, at, bands):
    plain.start(previous_close=close, security={"tier": tier}, at="09:00", protections=BANDS)
    plain.clock(at)
    assert plain.bands == bands


def test_they_can_be_switched_off(plain):
    plain.buy("A", 100, "20.00")
    assert plain.bids == ["A 100 20.00"]
    with pytest.raises(ValueError, match="switched off"):
        plain.pause("up")


def test_the_opening_price_is_the_first_reference_and_counts_in_the_mean(plain):
    plain.start(at="09:27", protections=BANDS).buy("A", 100, "10.00", cross="opening")
    plain.sell("B", 100, "10.00")
    plain.clock("09:31")
    assert plain.bands == ("9.00", "11.00")
    trade(plain, "10.40")
    plain.advance(1)
    assert plain.bands == ("9.18", "11.22")
    plain.clock("09:35")
    assert plain.bands == ("9.36", "11.44")


@pytest.mark.parametrize(("price", "upper"), [("11.10", "11.55"), ("11.20", "11.76")])
def test_the_reference_moves_for_one_percent_and_after_30_seconds(plain, price, upper):
    trade(plain.start(protections=BANDS), price)
    plain.advance(29)
    assert plain.bands[1] == "11.55"
    plain.advance(1)
    assert plain.bands[1] == upper


def test_a_trade_just_after_a_look_at_the_mean_is_not_missed(plain):
    plain.start(protections=BANDS).advance(0.5)
    plain.reference_price("11.00")
    trade(plain, "11.20")
    plain.advance(29.7)
    trade(plain, "10.80")  # at 30.5 s the mean is back at 11.00
    plain.advance(0.5)
    trade(plain, "11.54")
    plain.advance(1)
    assert plain.bands[1] == "11.74"  # 5% above 11.18


def test_nothing_trades_or_rests_beyond_a_band(m):
    m.sell("S", 100, "11.55")
    m.sell("T", 100, "11.56")
    assert m.buy("A", 200, "11.60", time_in_force="ioc")[1:] == [
        "A takes 100 at 11.55",
        "A canceled 100 ioc_remainder",
    ]
    m.buy("B", 100, "11.60")
    assert (m.bids, m.rule) == (["B 100 11.55"], "4120(a)(12)")


def test_orders_when_the_band_moves(plain):
    plain.start(previous_close="40.00", protections=BANDS).buy("R", 10, "43.00", via=RASH)
    plain.buy("C", 10, "43.00")
    plain.buy("S", 10, "43.00", via=port(after_cross="remain"))
    assert sorted(plain.reference_price("41.00")) == ["C canceled 10 system", "R repriced 10 43.00"]
    assert plain.bids == ["R 10 43.00", "S 10 42.00"]
    assert plain.reference_price("39.00") == ["S canceled 10 regulatory", "R repriced 10 40.95"]


def test_a_limit_state_of_15_seconds_is_a_pause_of_5_minutes(m):
    m.away("11.55", "11.60")
    m.advance(14.999)
    assert m.announced == []
    m.advance(0.001)
    assert m.announced[0] == "paused LUDP"
    m.advance(299)
    assert m.announced == []
    m.advance(1)
    assert m.announced == ["no halt cross", "trading"]
    assert m.book.bands.reference == m.price("11.55")


@pytest.mark.parametrize("quote", [("11.54", "11.60"), ("11.55", "11.54")])
def test_a_limit_state_ends_when_the_quote_leaves_the_band_or_is_crossed(m, quote):
    m.away("11.55", "11.60")
    m.advance(10)
    m.away(*quote)
    m.away("11.55", "11.60")
    m.advance(14)
    assert m.announced == []


def test_bands_are_frozen_in_a_limit_state(m):
    m.clock("15:34:55")
    m.buy("A", 100, "11.55")
    m.advance(10)
    assert m.bands == ("10.45", "11.55")
    m.cancel("A")
    assert m.bands == ("9.90", "12.10")


def test_collars_widen_and_from_the_second_extension_it_reopens_at_once(plain):
    plain.start(previous_close="40.00", protections=BANDS).pause("down")
    assert plain.announced == ["paused LUDP", "collars 36.10 42.00"]
    plain.sell("S", 100, None, via=RASH, peg="market", time_in_force="ioc")
    plain.advance(300)
    assert plain.announced == ["collars 34.20 42.00"]
    plain.buy("A", 100, "30.00")
    plain.advance(300)
    assert plain.announced == ["collars 32.30 42.00"]
    plain.replace("A", "A", 100, "33.00")
    plain.advance(1)
    assert plain.announced == ["halt cross 100 at 33.00", "trading"]


def test_at_three_dollars_or_less_a_collar_moves_15_cents(plain):
    plain.start(previous_close="2.00", protections=BANDS).pause("up")
    assert plain.announced[1] == "collars 1.60 2.55"


def test_a_pause_in_the_last_ten_minutes_ends_in_the_closing_cross(m):
    m.clock("15:46")
    m.sell("S", 100, "11.00", time_in_force="ioc", cross="closing")
    m.sell("H", 100, "11.00", "non_displayed", minimum_quantity=100)
    m.pause("up")
    m.buy("A", 200, "11.00", cross="halt")
    assert m.clock("16:00") == [
        *("S gives 100 at 11.00", "A gives 100 at 11.00"),
        "A canceled 100 cross",
    ]
    assert m.announced == ["post_market", "closing cross 100 at 11.00", "trading"]


def test_where_there_is_no_close_midnight_ends_a_pause(m):
    m.start(at="23:50", schedule="always_open", protections=BANDS).pause("up")
    m.buy("A", 100, None, via=RASH, peg="market", time_in_force="ioc")
    assert m.clock("00:00") == ["A canceled 100 ioc_remainder"]
    assert m.announced[-1] == "trading"
