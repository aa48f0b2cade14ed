"""Halts and the Halt Cross, 4120(c) and 4753; circuit breakers, 4121; broken trades, 11890."""

import pytest

from exchange.core.routing.venues import Venue
from tests.support.market import OUCH, RASH

ON_OPEN = {"time_in_force": "ioc", "cross": "opening"}
ON_CLOSE = {"time_in_force": "ioc", "cross": "closing"}


@pytest.mark.parametrize(("edition", "bids"), [("2015", []), ("2019", ["A 300 11.00"])])
def test_orders_entered_in_a_halt_wait_for_its_cross(m, edition, bids):
    m.start(edition).sell("S", 100, "11.00")
    m.halt()
    m.buy("A", 300, "11.00")
    assert m.bids == bids
    assert m.buy("B", 100, "10.99", time_in_force="ioc") == ["B held"]
    assert m.resume() == [
        "S gives 100 at 11.00",
        "A gives 100 at 11.00",
        "B canceled 100 ioc_remainder",
    ]
    assert m.announced == ["halt cross 100 at 11.00", "trading"]
    assert (m.flags, m.bids) == (["halt_cross"] * 2, ["A 200 11.00"])
    with pytest.raises(ValueError, match="not halted"):
        m.resume()


def test_trade_now_does_nothing_in_a_halt(m):
    m.sell("H", 100, "11.02", "non_displayed")
    m.buy("P", 100, "11.02", "post_only")
    m.halt()
    assert m.trade_now("H") == []


def test_a_halt_cancels_and_refuses_midpoint_peg_post_only(m):
    m.away("10.90", "11.10")
    m.buy("A", 100, "11.00", "midpoint_peg_post_only")
    assert m.halt() == ["A canceled 100 system"]
    assert m.buy("B", 100, "11.00", "midpoint_peg_post_only") == ["B rejected halted"]


@pytest.mark.parametrize("via", [OUCH, RASH])
def test_a_halt_cancels_and_refuses_midpoint_pegs_from_2019(m, via):
    m.away("10.90", "11.10")
    m.buy("A", 100, "11.00", "non_displayed", via, peg="midpoint")
    m.buy("M", 100, "11.00", "midpoint_extended_life", via)
    assert m.halt() == ["A canceled 100 system"]
    assert m.buy("B", 100, "11.00", "non_displayed", via, peg="midpoint") == ["B rejected halted"]
    m.start("2015").away("10.90", "11.10")
    m.buy("A", 100, "11.00", "non_displayed", via, peg="midpoint")
    assert m.halt() == []
    assert m.buy("B", 100, "11.00", "non_displayed", via, peg="midpoint") == ["B held"]


def test_a_halt_cancels_a_midpoint_peg_that_is_away_once_it_is_back(m):
    m.start(routing_table=(Venue("ARCX", latency_ns=1000),)).away("10.90", "11.10")
    m.buy("A", 100, None, "non_displayed", RASH, peg="midpoint", route="MIDP", time_in_force="day")
    m.halt()
    m.resume()
    assert m.advance(1) == ["A returned 100", "A canceled 100 system"]


def test_resting_orders_are_repriced_before_waiting_ones_join_the_book(m):
    m.away("11.00", "11.10")
    m.buy("A", 100, None, "non_displayed", RASH, peg="primary")
    m.halt()
    m.away("10.90", "11.10")
    m.sell("S", 100, "10.95", "non_displayed", minimum_quantity=100)  # so in no cross
    assert m.resume() == ["A repriced 100 10.90 hidden"]


def test_reserve_entered_in_a_halt_yields_to_displayed_size(m):
    m.halt()
    m.buy("A", 500, "11.00", via=RASH, max_floor=100)
    m.buy("B", 100, "11.00")
    m.sell("S", 200, "11.00")
    m.resume()
    assert (m.orders["A"].executed, m.orders["B"].executed) == (100, 100)


def test_a_directed_order_is_not_in_the_cross(m):
    m.start(routing_table=(Venue("XNYS"),)).sell("S", 100, "11.00")
    m.halt()
    m.buy("A", 100, "11.00", via=RASH, route="ISNY", time_in_force="ioc")
    assert m.resume() == ["A canceled 100 ioc_remainder"]


@pytest.mark.parametrize(("traded_at", "price"), [("09:00", "11.00"), ("09:30", "11.20")])
def test_the_last_tie_goes_to_the_last_trade_since_the_open(m, traded_at, price):
    m.start(at=traded_at).buy("X", 100, "11.20")
    m.sell("Y", 100, "11.20")
    m.clock("10:00")
    m.halt()
    m.buy("A", 100, "11.50")
    m.sell("B", 100, "10.50")
    assert m.resume()[0] == f"A gives 100 at {price}"


@pytest.mark.parametrize(
    ("late_order", "seconds"), [(None, 300), ("market", 360), ("11.56", 360), ("11.55", 300)]
)
def test_quoting_is_extended_by_unfilled_market_orders_or_a_moving_price(
    plain, late_order, seconds
):
    plain.halt()
    plain.buy("A", 100, "11.00")
    plain.sell("B", 100, "11.00")
    plain.resume(300)
    assert plain.announced == ["quoting T3"]
    plain.advance(290)
    assert len(plain.imbalances) == 290
    if late_order == "market":
        plain.buy("C", 200, None, via=RASH, peg="market", time_in_force="ioc")
    elif late_order:
        plain.buy("C", 200, late_order)
    plain.advance(seconds - 291)
    assert plain.announced == []
    plain.advance(1)
    assert plain.announced[-1] == "trading"


def test_a_halt_through_the_open(m):
    m.start(at="09:27").buy("A", 100, "11.00", **ON_OPEN)
    m.buy("B", 100, "11.00", time_in_force="day", cross="opening")
    m.halt()
    m.sell("S", 100, "11.00")
    assert m.clock("09:31") == ["A canceled 100 halted"]
    assert m.announced == ["market_hours", "no opening cross"]
    assert m.resume() == ["S gives 100 at 11.00", "B gives 100 at 11.00"]


def test_a_halt_through_the_close_and_the_night(m):
    m.start(at="15:00").buy("A", 100, "11.00", **ON_CLOSE)
    m.sell("S", 100, "11.00", via=RASH, time_in_force="gtc")
    m.halt()
    assert m.clock("16:00") == ["A canceled 100 cross", "S held"]
    m.clock("10:00")
    assert (m.book.halted, m.asks) == (True, ["S 100 11.00"])
    m.resume()
    assert m.asks == ["S 100 11.00"]


def test_on_close_orders_are_not_in_a_halt_cross(m):
    m.start(at="15:00").buy("A", 100, "11.00", **ON_CLOSE)
    m.halt()
    m.sell("S", 100, "11.00")
    assert m.resume() == []
    assert m.clock("16:00") == ["A gives 100 at 11.00", "S gives 100 at 11.00"]


@pytest.mark.parametrize("level", [1, 2])
def test_levels_1_and_2_halt_for_15_minutes_once_a_day(plain, level):
    plain.start(at="15:24:59").circuit_breaker(level)
    assert plain.announced == [f"level {level}", f"halted MWC{level}"]
    plain.advance(899)
    assert plain.announced == []
    plain.advance(1)
    assert plain.announced == ["no halt cross", "trading"]
    with pytest.raises(ValueError, match="already"):
        plain.circuit_breaker(level)
    plain.clock("09:30")
    plain.circuit_breaker(level)
    assert plain.book.halted


@pytest.mark.parametrize("at", ["15:25", "2019-11-29 12:25"])
def test_late_in_the_day_only_level_3_halts_and_it_lasts_the_day(plain, at):
    plain.start(at=at).circuit_breaker(2)
    assert plain.announced == ["level 2"]
    plain.circuit_breaker(3)
    assert plain.announced == ["level 3", "halted MWC3"]
    plain.clock("23:00")
    assert plain.book.halted
    with pytest.raises(ValueError, match="Market Hours"):
        plain.circuit_breaker(1)
    plain.tick(plain.engine.state.day.start)
    assert plain.announced == ["pre_market", "no halt cross", "trading"]


def test_a_symbols_own_halt_outlasts_a_circuit_breaker(plain):
    plain.halt()
    plain.circuit_breaker(1)
    plain.advance(3600)
    assert plain.book.halt.code == "T1"


def test_a_broken_trade_returns_no_shares(m):
    m.buy("A", 300, "11.00")
    m.sell("B", 100, "11.00")
    assert m.break_trade() == ["A broken", "B broken"]
    assert (m.announced, m.bids, m.asks) == (["match 1 broken"], ["A 200 11.00"], [])
