"""4703(j), and the paragraphs on ISOs in 4702(b)(1)(C) and (3)(C)."""

import pytest

from tests.support.market import FIXED, MANAGED, RASH, port


@pytest.fixture(autouse=True)
def _quoted(m):
    m.away("10.90", "11.00")


@pytest.mark.parametrize("protocol", FIXED + MANAGED)
@pytest.mark.parametrize(
    ("order_type", "rests"),
    [
        ("price_to_comply", "11.01"),
        ("price_to_display", "11.01"),
        ("non_displayed", "11.01 hidden"),
    ],
)
def test_it_is_processed_at_its_limit(m, protocol, order_type, rests):
    m.sell("s", 100, "11.01")
    said = m.buy("b", 300, "11.01", order_type, port(protocol, market_maker=True), sweep="iso")
    assert said == ["s gives 100 at 11.01", "b takes 100 at 11.01"]
    assert m.bids == [f"b 200 {rests}"]


def test_a_hidden_iso_opens_no_price(m):
    m.buy("iso", 100, "11.00", "non_displayed", sweep="iso")
    m.buy("b", 100, "11.00")
    assert m.bids[-1] == "b 100 11.00/10.99"


def test_slid_orders_return_to_a_price_that_is_opened(m):
    m.buy("first", 100, "11.00", via=RASH)
    m.buy("second", 100, "11.00", via=RASH)
    m.buy("iso", 100, "11.00", sweep="iso")
    assert m.bids == ["iso 100 11.00", "first 100 11.00", "second 100 11.00"]


@pytest.mark.parametrize("venue", ["ARCX", "XNYS"])
def test_a_fresh_quote_there_shuts_it_again(m, venue):
    m.buy("iso", 100, "11.00", sweep="iso")
    m.away("10.90", "11.00", venue)
    m.buy("b", 100, "11.00")
    assert m.bids == ["iso 100 11.00", "b 100 11.00/10.99"]
