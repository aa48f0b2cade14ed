"""Reopenings, IPOs and price bands under the 2026 rulebook: 4120, 4121, 4753 and 4754(b)."""

import pytest

from exchange.core import commands
from exchange.core.reasons import RefusedError
from exchange.core.rulebook import Protections
from exchange.operations.actions import trading
from tests.support.market import SYMBOL, port

BANDS = Protections(True, False, False, False)
ON_CLOSE = {"time_in_force": "ioc", "cross": "closing"}


def halted(m, at, close="20.00", price="30.00"):
    m.start("2026", at=at, previous_close=close).halt()
    m.buy("B", 100, price)
    m.sell("S", 100, price)


def test_collars_widen_by_ten_and_then_twenty_percent(plain):
    halted(plain, "11:00")
    plain.resume(300)
    assert plain.announced == ["quoting T3", "collars 18.00 22.00"]
    plain.advance(600)
    assert plain.announced == ["collars 16.00 24.00", "collars 12.00 28.00"]
    plain.cancel("S")
    plain.advance(1)  # the third period ends as soon as it can
    assert plain.announced == ["no halt cross", "trading"]


@pytest.mark.parametrize(("close", "collars"), [("5.00", "4.00 6.00"), ("1.00", "0.50 1.50")])
def test_the_least_collars(plain, close, collars):
    halted(plain, "11:00", close)
    plain.resume(300)
    assert plain.announced[-1] == f"collars {collars}"


def test_unfilled_market_orders_extend_and_hide_the_reference_price(plain):
    halted(plain, "11:00", price="20.00")
    plain.buy("M", 200, None, peg="market", cross="halt")
    plain.resume(300)
    plain.advance(300)
    assert plain.announced == ["collars 16.00 24.00"]
    assert plain.imbalances[-1].reference_price == 0


def test_an_ioc_order_ranks_as_displayed(m):
    m.start("2026").halt()
    m.buy("H", 100, "11.00", "non_displayed")
    m.buy("I", 100, "11.00", "non_displayed", time_in_force="ioc")
    m.sell("S", 100, "11.00")
    assert m.resume()[0] == "I gives 100 at 11.00"


def test_ioc_orders_in_a_halt_that_outlasts_the_close(m):
    m.start("2026", at="15:59:59").halt()
    m.buy("A", 100, "11.00", time_in_force="ioc")
    assert m.clock("16:00") == ["A canceled 100 ioc_remainder"]
    m.buy("B", 100, "11.00", time_in_force="ioc")
    assert m.clock("19:59:59") + m.clock("20:00") == ["B canceled 100 expired"]


@pytest.mark.parametrize(("bought", "price"), [(200, "24.00"), (100, "20.00")])
def test_hybrid_closing_cross(plain, bought, price):
    plain.start("2026", at="15:48", previous_close="20.00").halt()
    plain.buy("B", bought, None, peg="market", **ON_CLOSE)
    plain.sell("S", 100, "19.00")
    plain.resume(300)
    plain.clock("15:56")
    assert plain.text(plain.imbalances[-1].reference_price) == price
    assert plain.buy("L", 100, "20.00", **ON_CLOSE) == ["L rejected no_closing_reference"]
    plain.clock("16:00")
    assert plain.announced == ["post_market", f"closing cross 100 at {price}", "trading"]


def test_imbalance_only_orders_rank_at_the_closing_price(plain):
    plain.start("2026", at="15:59", previous_close="20.00").halt()
    plain.buy("I", 100, "25.00", "imbalance_only", cross="closing")
    plain.buy("B", 100, "19.99")
    plain.sell("S", 100, "19.90")
    plain.resume(300)
    assert plain.clock("16:00")[0] == "I gives 100 at 19.99"


@pytest.mark.parametrize(
    ("at", "price"), [("15:42", "26.40"), ("15:47", "25.30"), ("15:52", "24.20")]
)
def test_luld_closing_cross(plain, at, price):
    # The upper band is 22.00 from a reference of 20.00. A step is 1.10, and the threshold 2.20.
    plain.start("2026", at=at, previous_close="20.00", protections=BANDS).pause("up")
    plain.buy("B", 200, "40.00")
    plain.sell("S", 100, "20.00")
    plain.clock("16:00")
    assert plain.announced[-2:] == [f"closing cross 100 at {price}", "trading"]


def test_a_circuit_breaker_is_a_quoting_period(plain):
    plain.start("2026", at="15:00", previous_close="20.00").circuit_breaker(1)
    assert plain.announced == ["level 1", "halted MWC1", "quoting MWCQ", "collars 19.00 21.00"]
    plain.buy("B", 100, "18.50")
    plain.sell("S", 100, "18.50")
    plain.clock("15:20")
    assert plain.announced == ["collars 18.00 21.00", "halt cross 100 at 18.50", "trading"]
    plain.clock("15:25")
    plain.circuit_breaker(2)
    assert plain.announced[-1] == "collars 17.57 19.43"
    plain.circuit_breaker(3)
    plain.clock("03:59")
    assert plain.book.halted
    plain.clock("04:00")
    assert not plain.book.halted


@pytest.mark.parametrize(
    ("at", "tier", "close", "upper"),
    [
        ("09:31", 1, "20.00", "21.00"),
        ("15:35", 1, "20.00", "22.00"),
        ("15:35", 2, "20.00", "22.00"),
        ("15:35", 2, "3.00", "4.20"),
    ],
)
def test_band_widths(plain, at, tier, close, upper):
    plain.start("2026", 1, close, {"tier": tier}, at=at, protections=BANDS)
    assert plain.bands[1] == upper


def test_a_corporate_action_cancels_on_any_port(plain):
    plain.start("2026").buy("A", 100, "11.00", via=port("FIX", adjust_for_corporate_actions=True))
    assert plain.corporate_action("0.25") == ["A canceled 100 system"]


def release(m, expected=None, upper=None):
    return m.apply(commands.ReleaseIpo(m.time, SYMBOL, m.price(expected), m.price(upper)))


def test_ipo(plain):
    m = plain.start("2026", at="09:45", previous_close=None)
    m.apply(commands.AnnounceIpo(m.time, SYMBOL, m.price("20.00"), 60 * 10**9))
    m.buy("M", 200, None, peg="market", cross="halt")
    m.sell("S", 100, "18.00")
    m.clock("09:55:59")
    assert m.announced == ["quoting IPOQ"]
    with pytest.raises(RefusedError, match="10 minutes"):
        release(m)
    m.advance(1)
    with pytest.raises(RefusedError, match="100 shares of market orders"):
        release(m)
    with pytest.raises(RefusedError, match="must be released"):
        m.resume()
    m.sell("T", 100, "19.00")
    with pytest.raises(RefusedError, match="outside the price bands"):
        release(m, "19.50", "0.49")
    release(m, "19.50", "0.50")
    assert m.announced == ["halt cross 200 at 20.00", "trading"]
    assert set(m.flags) == {"ipo_cross"}


def test_the_operators_bands_are_from_nothing_to_fifty_cents():
    action = trading.IpoRelease(expected_price="20", upper_band="0.50", lower_band="0")
    assert action.command(1, SYMBOL) == commands.ReleaseIpo(1, SYMBOL, 200_000, 5_000, 0)
    with pytest.raises(ValueError, match="must be from 0 to"):
        trading.IpoRelease(upper_band="0.51")


def test_an_ipo_is_postponed_at_the_close_and_needs_its_edition(plain):
    m = plain.start("2026", at="15:59")
    m.apply(commands.AnnounceIpo(m.time, SYMBOL, m.price("20.00")))
    m.clock("16:01")
    assert (m.announced[-1], m.events[-1].quoting_time) == ("halted IPO1", 0)
    with pytest.raises(RefusedError, match="no IPO cross"):
        m.start("2019").apply(commands.AnnounceIpo(m.time, SYMBOL, m.price("20.00")))
