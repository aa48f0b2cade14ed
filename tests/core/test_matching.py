"""Priority under 4757(a), and trade-through protection under Regulation NMS Rule 611."""

import pytest

from exchange.core import commands, events
from exchange.core.engine import Engine
from exchange.core.rulebook import Rulebook, Security
from exchange.core.terms import Side, Terms
from tests.support.market import OUCH, RASH


def test_price_then_display_then_time(m):
    m.sell("hidden", 100, "11.01", "non_displayed")
    m.sell("first", 100, "11.01")
    m.sell("second", 100, "11.01")
    m.sell("better", 100, "11.00", "non_displayed")
    assert m.buy("b", 350, "11.01") == [
        "better gives 100 at 11.00",
        "b takes 100 at 11.00",
        "first gives 100 at 11.01",
        "b takes 100 at 11.01",
        "second gives 100 at 11.01",
        "b takes 100 at 11.01",
        "hidden gives 50 at 11.01",
        "b takes 50 at 11.01",
    ]
    assert m.asks == ["hidden 50 11.01 hidden"]


def test_both_sides_of_a_trade_share_a_match_number(m):
    m.sell("s1", 100, "11.00")
    m.sell("s2", 100, "11.00", "non_displayed")
    m.buy("b", 200, "11.00")
    fills = [(e.match_number, e.leaves) for e in m.events if isinstance(e, events.Executed)]
    assert fills == [(1, 0), (1, 100), (2, 0), (2, 0)]
    assert m.flags == ["added", "removed", "added_non_displayed", "removed"]


def test_symbols_do_not_meet():
    engine = Engine(Rulebook(), [Security("A"), Security("B")], seed=1)
    for symbol, side in ("A", Side.BUY), ("B", Side.SELL):
        happened = engine.apply(commands.Enter(0, OUCH, b"t", symbol, side, 100, 100, Terms(), "F"))
        assert [type(event) for event in happened] == [events.Accepted, events.Posted]


def test_a_taker_stops_at_the_away_quote(m):
    m.away("11.00", "11.02")
    m.sell("near", 100, "11.01", "non_displayed")
    m.sell("at", 100, "11.02")
    m.sell("through", 100, "11.03")
    m.buy("b", 400, "11.05")
    assert m.asks == ["through 100 11.03"]
    assert m.bids == ["b 200 11.02/11.01"]


def test_a_slid_order_trades_at_its_ranked_price_behind_older_hidden_interest(m):
    m.away("10.90", "11.00")
    m.buy("hidden", 100, "11.00", "non_displayed")
    m.buy("slid", 100, "11.02")
    assert m.sell("s", 200, "10.99")[::2] == [
        "hidden gives 100 at 11.00",
        "slid gives 100 at 11.00",
    ]


def test_a_slid_order_that_another_market_locks_trades_only_at_its_displayed_price(m):
    m.away("10.90", "11.01")
    m.buy("b", 200, "11.02", via=RASH)
    m.away("10.90", "11.00")
    assert m.sell("s1", 100, "11.01", time_in_force="ioc") == ["s1 canceled 100 ioc_unfilled"]
    assert m.sell("s2", 100, "11.00") == ["b gives 100 at 11.00", "s2 takes 100 at 11.00"]


def test_a_round_lot_that_another_market_crosses_may_still_trade(m):
    m.buy("b", 100, "11.00")
    assert m.away("10.90", "10.95") == []
    assert m.sell("s", 100, "11.00") == ["b gives 100 at 11.00", "s takes 100 at 11.00"]


def test_an_odd_lot_that_another_market_crosses_is_canceled_rather_than_trade_through(m):
    m.buy("b", 50, "11.00")
    m.away("10.90", "10.95")
    assert m.sell("s", 100, "11.00") == ["b canceled 50 regulatory"]
    assert m.asks == ["s 100 11.00"]


def test_the_nbbo_is_the_best_of_all_venues_and_of_own_displayed_round_lots(m):
    m.away("10.95", "11.05", "ARCX")
    m.away("10.96", "11.06", "XNYS")
    assert m.nbbo == ("10.96", "11.05")
    m.buy("hidden", 100, "10.99", "non_displayed")
    m.buy("odd", 60, "10.98")
    assert m.nbbo == ("10.96", "11.05")
    m.buy("odd2", 40, "10.98")
    m.away(None, None, "ARCX")
    assert m.nbbo == ("10.98", "11.06")


def test_a_quote_of_no_size_is_no_quote(m):
    m.away("10.95", "11.05", bid_size=0)
    assert m.nbbo == (None, "11.05")


def test_a_slid_order_that_gives_up_its_hidden_price_queues_by_time_where_it_displays(plain):
    plain.away("10.90", "11.00")
    plain.buy("OLDER", 100, "10.99")
    plain.buy("SLID", 100, "11.02")
    plain.buy("NEWER", 100, "10.99")
    plain.away("10.90", "10.99")
    fills = [line for line in plain.sell("S", 300, "10.99") if "gives" in line]
    assert fills == [f"{token} gives 100 at 10.99" for token in ("OLDER", "SLID", "NEWER")]


@pytest.mark.parametrize(("edition", "bid"), [("2015", "10.90"), ("2019", "10.98")])
def test_from_2019_odd_lots_add_up_across_prices(m, edition, bid):
    m.start(edition).away("10.90", "11.10")
    for price in "11.00", "10.99", "10.98", "10.97":
        m.buy(price, 40, price)
    assert m.nbbo == (bid, "11.10")
