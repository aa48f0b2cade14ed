"""4770(d)(2), (3), (4) and (9): where orders rank in Test Group Three."""

import pytest

from tests.support.market import FIXED, MANAGED, RASH, port

EITHER_FAMILY = pytest.mark.parametrize("via", [port("OUCH"), RASH], ids=["fixed", "managed"])
SLIDING = pytest.mark.parametrize("order_type", ["price_to_comply", "post_only"])
MAKER = port("RASH", market_maker=True)


@pytest.fixture(autouse=True)
def _group_three(m):
    m.start(security={"tick_pilot_group": 3})
    m.away("10.00", "10.10")


@EITHER_FAMILY
@pytest.mark.parametrize("limit", ["10.10", "10.20"])
def test_the_rest_of_a_partly_executed_order_is_canceled_if_it_would_lock(m, via, limit):
    m.sell("s", 100, "10.10")
    assert m.buy("b", 300, limit, via=via)[1:] == [
        "b takes 100 at 10.10",
        "b canceled 200 regulatory",
    ]
    assert m.rule == "4770(d)(2)"


def test_it_posts_if_it_would_not(m):
    m.sell("s", 100, "10.05")
    m.buy("b", 300, "10.05")
    assert m.bids == ["b 200 10.05"]


@EITHER_FAMILY
@SLIDING
@pytest.mark.parametrize("limit", ["10.10", "10.20"])
def test_a_slid_order_ranks_and_trades_at_the_midpoint(m, via, order_type, limit):
    m.buy("b", 100, limit, order_type, via)
    assert (m.bids, m.nbbo) == (["b 100 10.075/10.05"], ("10.05", "10.10"))
    assert m.sell("s", 100, "10.05")[0] == "b gives 100 at 10.075"


@EITHER_FAMILY
@SLIDING
def test_it_is_adjusted_again_and_again_until_it_is_at_its_limit(m, via, order_type):
    m.buy("b", 100, "10.20", order_type, via)
    assert m.away("10.00", "10.15") == ["b repriced 100 10.125/10.10"]
    assert m.away("10.00", "10.20") == ["b repriced 100 10.175/10.15"]
    assert m.away("10.00", "10.25") == ["b repriced 100 10.20"]
    assert m.away("10.00", "10.20") == m.away("10.00", "10.40") == []


@SLIDING
def test_it_holds_its_displayed_price_when_another_market_locks_that(m, order_type):
    m.buy("b", 100, "10.10", order_type)
    assert m.away("10.00", "10.05") == []
    assert m.sell("s", 100, "10.05")[0] == "b gives 100 at 10.05"


@EITHER_FAMILY
def test_a_post_only_order_follows_the_best_price_on_the_book_too(m, via):
    m.away("10.00", "10.30")
    m.sell("s", 100, "10.20")
    m.buy("b", 100, "10.20", "post_only", via)
    assert m.bids == ["b 100 10.15"]
    assert m.cancel("s")[1:] == ["b repriced 100 10.20"]


@EITHER_FAMILY
def test_and_goes_on_doing_so_after_it_has_slid(m, via):
    m.sell("s", 100, "10.20")
    m.buy("b", 100, "10.20", "post_only", via)
    assert m.away("10.00", "10.30") == ["b repriced 100 10.15"]
    assert m.cancel("s")[1:] == ["b repriced 100 10.20"]


def test_an_attributable_post_only_order_is_as_in_any_symbol(m):
    m.buy("b", 100, "10.20", "post_only", attributable=True)
    assert m.bids == ["b 100 10.05"]
    assert m.away("10.00", "10.15") == ["b canceled 100 system"]


@EITHER_FAMILY
@pytest.mark.parametrize(
    ("bid", "ask", "ranked"),
    [("10.00", "10.20", "10.15"), ("10.10", "10.20", "10.15"), ("10.15", "10.20", "10.175")],
)
def test_a_hidden_order_ranks_a_tick_inside_or_at_a_higher_midpoint(m, via, bid, ask, ranked):
    m.away(bid, ask)
    m.buy("locks", 100, "10.20", "non_displayed", via)
    m.buy("crosses", 100, "10.30", "non_displayed", via)
    assert m.bids == [f"locks 100 {ranked} hidden", f"crosses 100 {ranked} hidden"]


@EITHER_FAMILY
def test_it_is_adjusted_again_and_again_up_to_its_limit(m, via):
    m.buy("b", 100, "10.20", "non_displayed", via)
    assert m.away("10.05", "10.10") == ["b repriced 100 10.075 hidden"]
    assert m.away("10.05", "10.20") == ["b repriced 100 10.15 hidden"]
    assert m.away("10.05", "10.40") == ["b repriced 100 10.20 hidden"]


@pytest.mark.parametrize("protocol", FIXED + MANAGED)
@pytest.mark.parametrize("limit", ["10.15", "10.20"])
@pytest.mark.parametrize(("ask", "ranked"), [("10.15", "10.10"), ("10.05", "10.025")])
def test_when_a_quote_reaches_it_it_is_repriced_or_canceled(m, protocol, limit, ask, ranked):
    m.away("10.00", "10.20")
    m.buy("b", 100, limit, "non_displayed", port(protocol))
    outcome = f"b repriced 100 {ranked} hidden" if protocol in MANAGED else None
    assert m.away("10.00", ask) == [outcome or "b canceled 100 regulatory"]
    assert m.rule == "4770(d)(3)"


@pytest.mark.parametrize(
    ("protocol", "outcome"),
    [("OUCH", "b canceled 100 regulatory"), ("RASH", "b repriced 100 10.05 hidden")],
)
def test_so_too_when_its_price_is_off_the_grid_and_no_longer_the_midpoint(m, protocol, outcome):
    m.away("10.05", "10.10")
    m.buy("b", 100, "10.10", "non_displayed", port(protocol))
    assert m.away("10.00", "10.10") == [outcome]


def test_that_repricing_gives_a_new_timestamp(m):
    m.away("10.00", "10.20")
    m.buy("b", 100, "10.20", "non_displayed", RASH)
    m.buy("later", 100, "10.10", "non_displayed")
    m.away("10.00", "10.15")
    assert m.bids == ["later 100 10.10 hidden", "b 100 10.10 hidden"]


@pytest.mark.parametrize("terms", [{"order_type": "non_displayed"}, {"max_floor": 100}])
@pytest.mark.parametrize(("route", "executed"), [("SCAN", 0), ("STGY", 100)])
def test_and_routes_the_order_only_if_it_is_reactive(m, terms, route, executed):
    m.away("10.00", "10.20")
    m.buy("b", 300, "10.15", via=RASH, route=route, **terms)
    m.away("10.00", "10.15")
    assert m.orders["b"].executed == executed


@pytest.mark.parametrize("order_type", ["price_to_comply", "price_to_display"])
def test_the_rest_of_an_order_with_reserve_is_canceled_if_it_would_lock(m, order_type):
    m.sell("s", 100, "10.05")
    assert m.buy("b", 500, "10.10", order_type, MAKER, max_floor=100)[1:] == [
        "b takes 100 at 10.05",
        "b canceled 400 regulatory",
    ]
    assert m.rule == "4770(d)(9)"


RESERVE = pytest.mark.parametrize(
    ("order_type", "shown"), [("price_to_comply", "10.075/10.05"), ("price_to_display", "10.05")]
)


@RESERVE
@pytest.mark.parametrize("limit", ["10.10", "10.20"])
def test_reserve_size_ranks_at_the_midpoint(m, order_type, shown, limit):
    m.buy("b", 500, limit, order_type, MAKER, max_floor=100)
    assert sorted(m.bids) == [f"b 100 {shown}", "b 400 10.075 hidden"]


@RESERVE
@pytest.mark.parametrize("limit", ["10.10", "10.15"])
def test_and_is_adjusted_in_the_same_manner_when_a_quote_reaches_it(m, order_type, shown, limit):
    m.away("10.00", "10.30")
    m.buy("b", 500, limit, order_type, MAKER, max_floor=100)
    m.away("10.00", "10.10")
    assert sorted(m.bids) == [f"b 100 {shown}", "b 400 10.075 hidden"]
    m.away("10.00", "10.30")
    assert m.bids == [f"b 100 {limit}", f"b 400 {limit} hidden"]
