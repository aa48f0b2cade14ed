"""The times in force of 4703(a), across the bells and across days."""

import pytest

from tests.support.market import RASH

GTC = {"via": RASH, "time_in_force": "gtc"}
GTC_SYSTEM = {"via": RASH, "time_in_force": "gtc_system_hours"}


def test_a_day_order_is_active_at_once_and_ends_at_the_close(m):
    m.start(at="08:00").buy("A", 100, "11.00", time_in_force="day")
    assert m.bids == ["A 100 11.00"]
    assert m.clock("15:59:59.999999") == []
    assert m.clock("16:00") == ["A canceled 100 expired"]
    assert m.buy("B", 100, "11.00", time_in_force="day") == ["B canceled 100 after_close"]


def test_a_day_order_flagged_for_the_open_waits_for_it(m):
    m.start(at="08:00").buy("A", 100, "11.00", time_in_force="day", cross="opening")
    assert m.sell("S", 100, "11.00", time_in_force="ioc") == ["S canceled 100 ioc_unfilled"]
    m.clock("09:30")
    m.buy("B", 100, "11.00", time_in_force="day", cross="opening")
    assert m.bids == ["A 100 11.00", "B 100 11.00"]


def test_system_hours_and_timed_orders_end_by_eight(m):
    m.start(at="15:00").buy("A", 100, "11.00")
    m.buy("B", 100, "11.00", time_in_force="timed", lifetime_s=2 * 3600)
    m.buy("C", 100, "11.00", time_in_force="timed", lifetime_s=9 * 3600)
    assert m.clock("17:00") == ["B canceled 100 expired"]
    assert m.clock("20:00") == ["A canceled 100 expired", "C canceled 100 expired"]


def test_a_gtc_order_is_on_the_book_only_in_its_own_hours(m):
    m.start(at="08:00").buy("M", 100, "11.00", **GTC)
    m.buy("S", 100, "10.99", **GTC_SYSTEM)
    both, system = ["M 100 11.00", "S 100 10.99"], ["S 100 10.99"]
    day = {"09:29": system, "09:30": both, "16:00": system, "20:00": [], "04:00": system}
    for hour, book in [*day.items()] * 2:
        m.clock(hour)
        assert m.bids == book


def test_gtc_orders_keep_their_time_order_and_their_reserve_overnight(m):
    m.start(at="15:00").buy("A", 100, "11.00", **GTC_SYSTEM)
    m.buy("B", 500, "11.00", max_floor=200, **GTC_SYSTEM)
    m.modify("A", 200)
    m.clock("04:00")
    assert m.bids == ["B 200 11.00", "A 200 11.00", "B 300 11.00 hidden"]


def test_a_gtc_order_that_waited_for_the_close_stays_behind_an_older_one(m):
    m.start(at="15:00").buy("A", 100, "11.00", **GTC)
    m.buy("B", 100, "11.00", cross="closing", **GTC)
    m.clock("09:00")
    m.sell("S", 100, "11.00", time_in_force="ioc", cross="opening")
    assert m.clock("09:30") == ["A gives 100 at 11.00", "S gives 100 at 11.00"]


@pytest.mark.parametrize("terms", [GTC, GTC_SYSTEM])
def test_so_does_one_that_came_in_a_halt_that_lasts_the_night(m, terms):
    m.start(at="15:00").buy("A", 100, "11.00", **terms)
    m.halt()
    m.buy("B", 100, "11.00", **terms)
    m.clock("10:00")
    m.resume()
    assert m.bids == ["A 100 11.00", "B 100 11.00"]


def test_a_gtc_order_takes_part_in_both_crosses(m):
    m.start(at="17:00").buy("A", 300, "11.00", **GTC)
    for hour, cross, bell in ("09:00", "opening", "09:30"), ("15:00", "closing", "16:00"):
        m.clock(hour)
        m.sell(cross, 100, "11.00", time_in_force="ioc", cross=cross)
        assert "A gives 100 at 11.00" in m.clock(bell)
    assert m.orders["A"].leaves == 100


def test_a_gtc_order_ends_after_a_year(plain):
    plain.start(at="2018-09-04 10:00").buy("A", 100, "11.00", **GTC_SYSTEM)
    plain.clock("2019-09-04 09:59:59")
    assert plain.bids == ["A 100 11.00"]
    assert plain.advance(1) == ["A canceled 100 expired"]


def test_a_gtc_order_can_be_canceled_at_night(m):
    m.start(at="15:00").buy("A", 100, "11.00", **GTC)
    m.clock("23:00")
    assert m.replace("A", "B", 100, "11.01") == ["A replace rejected closed"]
    assert m.cancel("A") == ["A canceled 100 user"]
    m.clock("09:30")
    assert m.bids == []


def test_a_gtc_peg_waits_for_market_hours(m):
    m.start(at="15:00").away("10.90", "11.10")
    m.buy("A", 100, "11.00", peg="primary", **GTC_SYSTEM)
    m.clock("09:00")
    m.away("10.95", "11.10")
    assert m.bids == []
    m.clock("09:30")
    assert m.bids == ["A 100 10.95"]


def test_a_flag_for_a_cross_that_was_over_does_not_hold_an_order_back_next_day(m):
    m.start(at="10:00").buy("A", 100, "11.00", cross="opening", **GTC_SYSTEM)
    m.clock("17:00")
    m.buy("B", 100, "11.00", cross="closing", **GTC_SYSTEM)
    m.clock("04:00")
    assert m.bids == ["A 100 11.00", "B 100 11.00"]
