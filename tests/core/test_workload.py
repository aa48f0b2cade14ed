"""Every command ends."""

import pytest

from exchange.core.rulebook import ChangeLimits
from exchange.core.workload import RunawayError
from tests.support.market import RASH

CHASING = {"via": RASH, "peg": "market"}


@pytest.mark.parametrize(("peg", "offset"), [("primary", "0.05"), ("midpoint", "0")])
def test_a_range_that_hangs_on_the_orders_own_quote_sends_it_nowhere(m, peg, offset):
    m.away("11.00", "11.10")
    m.buy("A", 100, "11.05", via=RASH, discretion_peg=peg, discretion_offset=offset, route="STGY")
    assert m.away("11.00", "11.07", "DARK") == []
    assert m.bids == ["A 100 11.05"]


def chase(m):
    """Each peg hangs on the other, and each round takes both a cent lower."""
    m.away("5.00", "11.10")
    m.buy("B", 100, None, peg_offset="-0.02", **CHASING)
    return m.sell("S", 100, None, peg_offset="0.01", **CHASING)


def test_pegs_that_chase_each_other_end_at_the_change_limit(plain):
    plain.start(change_limits=ChangeLimits(other=20))
    assert "B canceled 100 system" in chase(plain)


def test_as_a_last_resort_the_order_at_fault_is_canceled_and_it_is_an_internal_error(plain):
    plain.start(change_limits=ChangeLimits(one_command=10))
    with pytest.raises(RunawayError, match=r"canceled orders \[1\]"):
        chase(plain)
    assert plain.bids == []
    assert plain.buy("C", 100, "4.00") == []
