"""4701(g), and what the filings tie to Market Hours."""

import pytest

from exchange.core.events.market import PhaseChanged
from exchange.core.rulebook import ChangeLimits
from exchange.timekeeping import eastern
from tests.support.market import RASH, instant, port

MAKER = port("RASH", market_maker=True)


def bells(market):
    changes = (event for event in market.events if isinstance(event, PhaseChanged))
    return [f"{eastern.to_datetime(e.time):%m-%d %H:%M} {e.phase}" for e in changes]


@pytest.mark.parametrize(
    ("night", "date", "close", "end"),
    [
        ("2019-09-02 21:00", "09-03", "16:00", "20:00"),
        ("2019-08-30 20:00", "09-03", "16:00", "20:00"),  # a weekend and Labor Day
        ("2019-03-08 20:00", "03-11", "16:00", "20:00"),  # the clocks go forward
        ("2019-11-01 20:00", "11-04", "16:00", "20:00"),  # and back
        ("2019-11-27 20:00", "11-29", "13:00", "17:00"),  # the day after Thanksgiving
    ],
)
def test_the_periods_of_the_next_trading_day(plain, night, date, close, end):
    plain.start(at=night).clock(f"2019-{date} 23:00")
    assert bells(plain) == [
        f"{date} 04:00 pre_market",
        f"{date} 09:30 market_hours",
        f"{date} {close} post_market",
        f"{date} {end} closed",
    ]


@pytest.mark.parametrize(
    ("at", "taken"),
    [("03:59:59.999999", False), ("04:00", True), ("19:59:59.999999", True), ("20:00", False)],
)
def test_orders_are_taken_only_in_system_hours(m, at, taken):
    m.start(at="03:00").clock(at)
    assert m.buy("A", 100, "11.00") == ([] if taken else ["A rejected closed"])


@pytest.mark.parametrize("at", ["09:29", "16:00"])
def test_other_markets_are_not_protected_outside_market_hours(m, at):
    m.start(at=at).away("10.90", "11.00")
    m.sell("S", 100, "11.01")
    assert m.buy("A", 200, "11.02") == ["S gives 100 at 11.01", "A takes 100 at 11.01"]
    m.buy("P", 100, "11.02", "post_only")
    m.buy("H", 100, "11.02", "non_displayed")
    assert m.bids == ["A 100 11.02", "P 100 11.02", "H 100 11.02 hidden"]


def test_post_only_still_steps_back_from_the_book_outside_market_hours(m):
    m.start(at="08:00").sell("S", 100, "11.01")
    m.buy("P", 100, "11.01", "post_only")
    assert m.bids == ["P 100 11.00"]


def test_at_the_open_a_hidden_order_stops_crossing_other_markets(m):
    m.start(at="09:00").away("10.90", "11.00")
    m.buy("A", 100, "11.02", "non_displayed")
    m.buy("B", 100, "11.02", "non_displayed", RASH)
    assert m.clock("09:30") == ["A canceled 100 regulatory", "B repriced 100 11.00 hidden"]


def test_a_slid_order_is_adjusted_only_during_market_hours(m):
    m.start(at="15:59").away("10.90", "11.00")
    m.buy("A", 100, "11.05", via=RASH)
    assert m.clock("16:00") + m.away("10.90", "11.03") == []
    assert m.bids == ["A 100 11.00/10.99"]


@pytest.mark.parametrize("at", ["09:29:59", "16:00"])
@pytest.mark.parametrize(
    ("kind", "terms"),
    [
        ("price_to_comply", {"peg": "primary"}),
        ("price_to_comply", {"peg": "market"}),
        ("price_to_comply", {"discretion_peg": "midpoint"}),
        ("non_displayed", {"peg": "midpoint"}),
        ("midpoint_peg_post_only", {}),
        ("midpoint_peg_post_only", {"time_in_force": "gtc"}),
    ],
)
def test_pegging_is_only_for_market_hours(m, at, kind, terms):
    m.start(at=at).away("10.90", "11.10")
    assert m.buy("A", 100, "11.00", kind, RASH, **terms) == ["A rejected outside_hours"]


@pytest.mark.parametrize("edition", ["2015", "2019"])
def test_pegs_end_at_the_close(m, edition):
    m.start(edition, at="15:59").away("10.90", "11.10")
    m.buy("A", 100, "11.00", "midpoint_peg_post_only")
    m.buy("B", 100, "11.00", via=RASH, peg="primary")
    m.buy("C", 100, "10.80", via=RASH, discretion_peg="primary")
    m.buy("D", 100, "11.00", "supplemental")
    assert sorted(m.clock("16:00")) == [f"{name} canceled 100 expired" for name in "ABCD"]
    assert m.buy("E", 100, "11.00", "supplemental") == ["E rejected outside_hours"]


@pytest.mark.parametrize(
    ("at", "price"),
    [("09:44:59", "40.00"), ("09:45", "46.00"), ("15:34:59", "46.00"), ("15:35", "40.00")],
)
def test_a_tier_1_market_maker_peg_is_wider_near_the_open_and_the_close(plain, at, price):
    plain.start(at="09:00").clock(at)
    plain.away("50.00", "50.10")
    plain.buy("A", 100, "50.00", "market_maker_peg", MAKER)
    assert plain.bids == [f"A 100 {price}"]


def test_a_market_maker_peg_moves_in_when_the_percentage_narrows(plain):
    plain.start(at="09:40").away("50.00", "50.10")
    plain.buy("A", 100, "50.00", "market_maker_peg", MAKER)
    assert plain.clock("09:45") == ["A repriced 100 46.00"]


@pytest.mark.parametrize("schedule", ["nasdaq", "always_open"])
def test_change_counts_restart_each_day(m, schedule):
    m.start(at="15:00", schedule=schedule, change_limits=ChangeLimits(primary_peg=3))
    m.away("10.90", "11.10")
    m.buy("A", 100, "11.00", via=RASH, peg="primary", time_in_force="gtc")
    m.away("10.91", "11.10")
    m.away("10.92", "11.10")
    m.clock("10:00")
    m.away("10.93", "11.10")
    assert m.away("10.94", "11.10") == ["A repriced 100 10.94"]
    assert m.away("10.95", "11.10") == ["A canceled 100 system"]


def test_each_event_of_a_jump_has_its_own_time(m):
    m.start(at="09:00").buy("A", 100, "11.00", time_in_force="day")
    m.buy("B", 100, "11.00")
    m.clock("23:00")
    times = {event.order.token: event.time for event in m.events if event.order}
    assert times == {b"A": instant("16:00"), b"B": instant("20:00")}


@pytest.mark.parametrize(
    ("at", "close"), [("09:00", "11.00"), ("15:00", "11.50"), ("17:00", "11.00")]
)
def test_without_a_cross_the_close_is_the_last_trade_of_market_hours(m, at, close):
    m.start(at="08:00").clock(at)
    m.buy("A", 100, "11.50")
    m.sell("B", 100, "11.50")
    m.clock("04:00")
    assert m.text(m.book.previous_close) == close
