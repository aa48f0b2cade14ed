"""4770(d)(1), (5) to (8) and (10): the $0.05 increment, and what may trade off it."""

import pytest

from exchange.core import commands
from tests.support.market import FIXED, MANAGED, RASH, SYMBOL, port

GROUPS = pytest.mark.parametrize("group", [1, 2, 3])
MAKER = port("RASH", market_maker=True)


def pilot(m, group, bid="11.00", ask="11.15", **security):
    m.start(security={"tick_pilot_group": group, **security})
    m.away(bid, ask)


@GROUPS
@pytest.mark.parametrize("protocol", ["OUCH", "RASH"])
@pytest.mark.parametrize(
    "order_type",
    ["price_to_comply", "price_to_display", "non_displayed", "post_only", "midpoint_peg_post_only"],
)
def test_a_price_must_be_a_multiple_of_five_cents(m, group, protocol, order_type):
    pilot(m, group)
    via = port(protocol, market_maker=True)
    assert m.buy("b", 100, "11.04", order_type, via) == ["b rejected price"]
    assert m.rule == "4770(d)(1)"
    assert m.buy("b", 100, "11.05", order_type, via) == []


def test_that_holds_for_a_replace_discretion_and_prices_under_a_dollar(plain):
    pilot(plain, 1)
    plain.buy("b", 100, "11.00")
    assert plain.replace("b", "c", 100, "11.01") == ["b replace rejected price"]
    assert plain.buy("d", 100, "11.00", via=RASH, discretion_price="11.02") == ["d rejected price"]
    assert plain.buy("e", 100, "0.99") == ["e rejected price"]


def test_and_for_the_quotes_of_other_markets(m):
    with pytest.raises(ValueError, match=r"multiple of \$0\.05"):
        pilot(m, 1, ask="11.02")


@pytest.mark.parametrize("group", [1, 2])
@pytest.mark.parametrize(
    ("order_type", "rests", "follows_to"),
    [
        ("price_to_comply", "11.15/11.10", "11.20/11.15"),
        ("post_only", "11.15/11.10", "11.20/11.15"),
        ("price_to_display", "11.10", "11.15"),
        ("non_displayed", "11.15 hidden", "11.20 hidden"),
    ],
)
def test_groups_one_and_two_slide_as_usual_but_by_five_cents(
    m, group, order_type, rests, follows_to
):
    pilot(m, group)
    m.buy("managed", 100, "11.30", order_type, MAKER)
    m.buy("fixed", 100, "11.30", order_type, port("OUCH", market_maker=True))
    assert m.bids == [f"managed 100 {rests}", f"fixed 100 {rests}"]
    m.away("11.00", "11.20")
    assert m.bids == [f"managed 100 {follows_to}"]


@GROUPS
def test_the_system_steps_back_and_rounds_by_five_cents(m, group):
    pilot(m, group, "10.80")
    m.sell("s", 100, "11.10")
    m.buy("post", 100, "11.10", "post_only")
    each = port("RASH", minimum_quantity_mode="each")
    m.buy("each", 500, "11.10", "non_displayed", each, minimum_quantity=500)
    m.buy("peg", 100, None, "non_displayed", RASH, peg="primary", peg_offset="-0.07")
    assert m.bids == ["post 100 11.05", "each 500 11.05 hidden", "peg 100 10.95 hidden"]


@GROUPS
@pytest.mark.parametrize("protocol", ["OUCH", "RASH"])
@pytest.mark.parametrize("order_type", ["midpoint_peg_post_only", "non_displayed"])
def test_a_midpoint_order_executes_at_the_midpoint_off_the_grid(m, group, protocol, order_type):
    pilot(m, group)
    m.buy("b", 100, "11.15", order_type, port(protocol), peg="midpoint")
    assert m.sell("s", 100, "11.05")[0] == "b gives 100 at 11.075"


@pytest.mark.parametrize(("group", "price"), [(1, "11.075"), (2, "11.05"), (3, "11.05")])
def test_only_group_one_trades_off_the_grid_at_a_former_midpoint(m, group, price):
    pilot(m, group)
    m.buy("b", 100, "11.15", "non_displayed", peg="midpoint")
    m.away("11.00", "11.20")
    assert m.sell("s", 100, "11.05")[0] == f"b gives 100 at {price}"


@pytest.mark.parametrize("group", [1, 2])
def test_groups_one_and_two_take_supplemental_orders(m, group):
    pilot(m, group)
    m.buy("b", 100, "11.00", "supplemental")
    assert m.sell("s", 100, "11.00", via=RASH, route="SCAN")[0] == "b gives 100 at 11.00"


@pytest.mark.parametrize("protocol", FIXED)
def test_group_three_takes_none(m, protocol):
    pilot(m, 3)
    assert m.buy("b", 100, "11.00", "supplemental", port(protocol)) == ["b rejected order_type"]
    assert m.rule == "4770(d)(6)"


@GROUPS
@pytest.mark.parametrize("protocol", MANAGED)
def test_a_market_maker_peg_rounds_toward_the_market(plain, group, protocol):
    pilot(plain, group, "10.05", "10.15", tier=2)
    maker = port(protocol, market_maker=True)
    plain.buy("b", 100, "10.00", "market_maker_peg", maker)
    plain.sell("s", 100, "10.20", "market_maker_peg", maker)
    assert (plain.bids, plain.asks) == (["b 100 7.25"], ["s 100 12.95"])
    plain.away("10.50", "10.60")
    assert plain.bids == ["b 100 7.60"]  # 28% under 10.50 is 7.56


@GROUPS
def test_reserve_size_refreshes_as_usual(m, group):
    pilot(m, group)
    m.buy("b", 500, "11.05", via=RASH, max_floor=200)
    m.sell("s", 200, "11.05")
    assert m.bids == ["b 200 11.05", "b 100 11.05 hidden"]


@GROUPS
def test_a_good_till_canceled_order_is_adjusted_by_five_cents(plain, group):
    pilot(plain, group)
    adjusting = port("RASH", adjust_for_corporate_actions=True)
    plain.buy("b", 100, "11.00", via=adjusting, time_in_force="gtc")
    plain.apply(commands.CorporateAction(0, SYMBOL, dividend=plain.price("0.12")))
    assert plain.bids == ["b 100 10.85"]
