"""The Extended Trading Close: 4702(b)(17) and 4755."""

import pytest

from tests.support.market import OUCH, RASH, port

ON_CLOSE = {"time_in_force": "ioc", "cross": "closing"}
ETC = "extended_trading_close"


def close(m, via=OUCH, edition="2026"):
    """Close at 11.00, with 200 shares of L left."""
    m.start(edition, at="15:49").sell("S", 100, "11.00")
    m.buy("L", 300, "11.00", via=via, **ON_CLOSE)
    return m.clock("16:00")


def test_entry(m):
    assert m.start("2026", at="15:59:59").buy("A", 100, None, ETC) == ["A rejected cross"]
    m.clock("16:00")  # nothing crossed
    assert m.buy("B", 100, None, ETC) == ["B rejected cross"]
    close(m, edition="2019")
    assert m.buy("C", 100, None, ETC) == ["C rejected cross"]
    close(m)
    assert m.buy("D", 100, "10.99", ETC) == ["D rejected price"]
    assert m.buy("E", 100, None, ETC, time_in_force="ioc") == ["E held"]
    assert m.buy("F", 100, "11.50", ETC, time_in_force="day") == ["F held"]
    assert m.clock("16:05") == ["E canceled 100 cross", "F canceled 100 cross"]
    assert m.buy("G", 100, None, ETC) == ["G rejected cross"]


@pytest.mark.parametrize("via", [OUCH, port("FIX", joins_extended_close=False)])
def test_limit_on_close_orders_that_do_not_join(m, via):
    assert close(m, via)[-1] == "L canceled 200 cross"


def test_time_priority_and_imbalances(m):
    close(m, RASH)
    m.buy("A", 100, None, ETC)
    m.buy("Q", 500, None, ETC, minimum_quantity=500)
    assert m.sell("B", 250, None, ETC)[1::2] == ["L gives 200 at 11.00", "A gives 50 at 11.00"]
    assert set(m.flags) == {ETC}
    m.clock("16:05")
    assert len(m.imbalances) == 59
    figures = {(it.extended_close, it.paired_shares, it.imbalance_shares) for it in m.imbalances}
    assert figures == {(True, 250, m.sign * 50)}


def test_each_contra_order_must_meet_a_minimum(m):
    close(m)
    m.sell("A", 100, None, ETC)
    m.sell("B", 100, None, ETC)
    assert m.buy("Q", 200, None, ETC, minimum_quantity=200) == ["Q held"]
    assert m.sell("C", 200, None, ETC)[1:] == ["Q gives 200 at 11.00", "C gives 200 at 11.00"]


def test_a_replacement_stays_in_it_and_goes_last(m):
    close(m, RASH)
    m.buy("A", 100, None, ETC)
    m.replace("L", "M", 500, "11.00", terms=ON_CLOSE)
    assert m.sell("B", 200, None, ETC)[1::2] == ["A gives 100 at 11.00", "M gives 100 at 11.00"]


def test_suspension(m):
    close(m, RASH)
    m.buy("H", 100, "11.01", "non_displayed")
    assert m.sell("A", 100, None, ETC) == ["A held"]
    m.advance(5)
    assert m.imbalances[0].paused
    m.away("11.06", "11.20")
    assert m.cancel("H") == ["H canceled 100 user"]
    assert m.away("11.05", "11.20") == ["L gives 100 at 11.00", "A gives 100 at 11.00"]
