"""4702(b)(1). The prices are those of the rule's own examples."""

import pytest

from tests.support.market import FIXED, MANAGED, port


@pytest.mark.parametrize("protocol", FIXED + MANAGED)
@pytest.mark.parametrize("limit", ["11.00", "11.02"])
def test_it_slides_on_entry(m, protocol, limit):
    m.away(None, "11.00")
    m.buy("b", 100, limit, via=port(protocol))
    assert m.bids == ["b 100 11.00/10.99"]
    assert (m.text(m.events[0].price), m.events[0].slid) == ("11.00", True)
    assert m.nbbo == ("10.99", "11.00")


@pytest.mark.parametrize("protocol", MANAGED)
def test_a_managed_order_follows_the_market_to_its_limit_and_never_retreats(m, protocol):
    m.away(None, "11.00")
    m.buy("b", 100, "11.02", via=port(protocol))
    assert m.away(None, "11.01") == ["b repriced 100 11.01/11.00"]
    assert m.rule == "4702(b)(1)(B)"
    assert m.away(None, "11.00", "XNYS") == []
    assert m.away(None, None, "XNYS") == []
    assert m.away(None, "11.03") == ["b repriced 100 11.02"]
    assert m.away(None, "11.01") == m.away(None, "11.05") == []


def test_a_repriced_order_has_a_new_timestamp_and_may_execute(m):
    m.away(None, "11.00")
    m.buy("slid", 300, "11.02", via=port("RASH"))
    m.sell("s", 100, "11.01")
    assert m.away(None, "11.05") == [
        "s gives 100 at 11.01",
        "slid takes 100 at 11.01",
        "slid repriced 200 11.02",
    ]


@pytest.mark.parametrize("protocol", FIXED)
@pytest.mark.parametrize(
    ("choice", "happens", "bids"),
    [("cancel", ["b canceled 100 system"], []), ("remain", [], ["b 100 11.00/10.99"])],
)
def test_a_fixed_order_that_crossed_remains_or_is_canceled_back(m, protocol, choice, happens, bids):
    m.away(None, "11.00")
    m.buy("b", 100, "11.02", via=port(protocol, after_cross=choice, after_lock="display"))
    assert m.away(None, "10.99") == m.away(None, "11.00") == []
    assert m.away(None, "11.01") == happens
    assert m.bids == bids


@pytest.mark.parametrize("protocol", FIXED)
@pytest.mark.parametrize(
    ("choice", "bids"),
    [("cancel", []), ("remain", ["b 100 11.00/10.99"]), ("display", ["b 100 11.00"])],
)
@pytest.mark.parametrize("after_cross", ["cancel", "remain"])
def test_a_fixed_order_that_locked_may_also_display(m, protocol, choice, bids, after_cross):
    m.away(None, "11.00")
    m.buy("b", 100, "11.00", via=port(protocol, after_lock=choice, after_cross=after_cross))
    m.away(None, "11.01")
    assert m.bids == bids


def test_another_venue_at_the_price_keeps_it_slid(m):
    m.away(None, "11.00", "ARCX")
    m.away(None, "11.00", "XNYS")
    m.buy("b", 100, "11.02")
    assert m.away(None, "11.05", "ARCX") == []
    assert m.away(None, None, "XNYS") == ["b canceled 100 system"]
