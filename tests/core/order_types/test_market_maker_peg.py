"""4702(b)(7). Percentages do not reflect, so each side has its own figures."""

import pytest

from exchange.core import commands
from exchange.core.rulebook import Protections
from tests.support.market import MANAGED, SYMBOL, port

TYPE = "market_maker_peg"
MAKER = port("RASH", market_maker=True)
BANDS_ONLY = Protections(True, False, False, False)


@pytest.fixture
def market(plain):
    return plain.start(previous_close="10.00")


def bid(market, limit="20.00", token="b", **terms):
    return market.buy(token, 100, limit, TYPE, MAKER, **terms)


def trade(market, price):
    market.sell("seller", 100, price, "non_displayed", sweep="iso")
    return market.buy("buyer", 100, price, "non_displayed", sweep="iso")


def test_it_is_for_market_makers_and_needs_a_limit(market):
    assert market.buy("b", 100, "10.00", TYPE, port("RASH")) == ["b rejected order_type"]
    assert bid(market, None) == ["b rejected price"]


@pytest.mark.parametrize("protocol", MANAGED)
def test_it_is_displayed_and_attributed_the_designated_percentage_away(market, protocol):
    market.away("10.00", "10.50")
    via = port(protocol, market_maker=True)
    market.buy("b", 100, "20.00", TYPE, via)
    market.sell("s", 100, "5.00", TYPE, via)
    assert (market.bids, market.asks) == (["b 100 9.20"], ["s 100 11.34"])
    assert market.events[-1].attributable


@pytest.mark.parametrize(
    ("tier", "close", "rests"),
    [(1, "10.00", "9.20"), (2, "10.00", "7.20"), (2, "0.50", "0.35"), (1, "0.5555", "0.5111")],
)
def test_the_percentage_goes_by_tier_and_rounds_toward_the_reference(plain, tier, close, rests):
    bid(plain.start(previous_close=close, security={"tier": tier}))
    assert plain.bids == [f"b 100 {rests}"]


def test_the_reference_is_the_nbbo_with_nasdaq_in_it(market):
    market.away("10.00", "12.00")
    market.buy("own", 100, "11.00")
    market.buy("odd", 50, "11.50")
    bid(market)
    assert market.bids[-1] == "b 100 10.12"


def test_with_no_quote_it_is_the_last_sale_and_with_none_of_those_there_is_no_order(plain):
    assert bid(plain.start(previous_close=None)) == ["b rejected no_peg_price"]
    plain.away("10.00", None)
    bid(plain)
    assert plain.away(None, None) == ["b canceled 100 system"]
    trade(plain.start(previous_close="10.00"), "12.00")
    bid(plain)
    assert plain.bids == ["b 100 11.04"]


def test_its_limit_must_be_within_the_designated_percentage_and_then_the_defined_limit(market):
    market.away("10.00", None)
    assert bid(market, "9.19") == ["b rejected price"]
    assert bid(market, "9.20") == market.away("10.16", None) == []
    assert market.away("10.17", None) == ["b canceled 100 system"]


def test_it_is_never_priced_beyond_its_limit(market):
    market.away("10.00", None)
    bid(market, "9.30")
    assert market.away("10.17", None) == ["b repriced 100 9.30"]


def test_reaching_the_defined_limit_exactly_is_enough(market):
    market.away("19.67", None)
    bid(market)
    assert market.bids == ["b 100 18.10"]
    assert market.away("19.99", None) == []
    assert market.away("20.00", None) == ["b repriced 100 18.40"]


def test_it_gets_a_new_timestamp_when_it_is_repriced(market):
    market.away("10.00", None)
    bid(market)
    market.buy("later", 100, "8.81")
    market.away("9.57", None)
    assert market.bids == ["later 100 8.81", "b 100 8.81"]


def test_pegs_do_not_chase_one_another(market):
    market.away("10.00", None)
    bid(market, token="a")
    bid(market)
    market.away("9.00", None)
    assert sorted(market.bids) == ["a 100 8.28", "b 100 8.28"]


def test_an_offset_may_only_be_more_aggressive_and_follows_every_change(market):
    market.away("10.00", None)
    assert bid(market, peg_offset="-0.81") == ["b rejected peg"]
    bid(market, peg_offset="-0.10")
    assert market.bids == ["b 100 9.90"]
    assert market.away("10.01", None) == ["b repriced 100 9.91"]
    assert market.away(None, None) == ["b canceled 100 system"]


class TestOnceItIsTheNbbo:
    @pytest.fixture(autouse=True)
    def _priced_from_the_close(self, market):
        bid(market)
        assert market.nbbo == ("9.20", None)

    def test_what_leaves_the_nbbo_as_it_is_gives_no_new_reference_price(self, market):
        assert len(trade(market, "12.00")) == 2
        assert market.away("9.00", None) == []
        assert market.buy("equal", 100, "9.20") == []
        assert market.buy("hidden", 100, "9.30", "non_displayed") == []

    def test_a_better_quote_of_another_market_does(self, market):
        assert market.away("9.57", None) == ["b repriced 100 8.81"]

    @pytest.mark.parametrize("shares", [100, 1])
    @pytest.mark.parametrize(
        ("price", "said"),
        [("9.57", ["b repriced 100 8.81"]), ("10.00", []), ("10.17", ["b repriced 100 9.36"])],
    )
    def test_so_does_any_better_displayed_order(self, market, shares, price, said):
        assert market.buy("better", shares, price) == said

    def test_after_which_it_follows_the_market_down(self, market):
        assert market.away("10.00", None) == []
        assert market.away("9.00", None) == ["b repriced 100 8.28"]


def test_an_offer_that_is_the_nbbo_waits_likewise(market):
    market.sell("s", 100, "5.00", TYPE, MAKER)
    assert market.away(None, "11.00") == []
    assert market.sell("odd", 10, "9.86") == ["s repriced 100 10.64"]


def test_a_peg_that_slid_still_keeps_4_percent_from_its_reference(market):
    market.away(None, "9.00")
    bid(market)
    assert market.bids == ["b 100 8.99"]
    assert market.away(None, "9.10") == ["b repriced 100 9.09"]
    assert market.away("9.09", "9.10") == ["b repriced 100 8.37"]


def test_it_keeps_within_the_price_bands(plain):
    plain.start(previous_close="10.00", protections=BANDS_ONLY).away("10.00", None)
    bid(plain)
    falls = commands.SetReferencePrice(0, SYMBOL, plain.price("8.00"))
    assert plain.apply(falls) == ["b repriced 100 8.40"]
    bid(plain, token="new")
    assert plain.bids == ["b 100 8.40", "new 100 8.40"]
