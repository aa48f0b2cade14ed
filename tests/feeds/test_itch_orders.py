"""What each thing that happens to an order looks like on ITCH."""

import pytest

from tests.support.itch import STOCK, add, message, u64
from tests.support.market import RASH, port

MAKER = port("OUCH", market_maker=True)


@pytest.fixture
async def market(start_market):
    market = await start_market()
    market.away("10.90", "11.10")
    market.news()
    return market


def hidden_trade(shares, price, match):
    return message("P", u64(0), "B", shares, STOCK, price, u64(match))


def delete(reference):
    return message("D", u64(reference))


def test_an_order_is_added_cut_and_deleted(market):
    market.buy("a", 300, "11.00")
    market.cancel("a", 200)
    market.cancel("a")
    assert market.news() == [add(1, "B", 300, 110_000), message("X", u64(1), 100), delete(1)]


def test_a_short_sale_shows_as_a_sale_and_an_attributable_order_shows_its_firm(market):
    market.short("a", 100, "11.05", "price_to_display", MAKER, firm="ABCD", attributable=True)
    assert market.news() == [message("F", u64(1), "S", 100, STOCK, 110_500, "ABCD")]


def test_only_the_resting_side_prints_and_no_delete_follows_a_fill(market):
    market.buy("a", 100, "11.00")
    market.news()
    market.sell("b", 150, "10.99")
    assert market.news() == [message("E", u64(1), 100, u64(1)), add(2, "S", 50, 109_900)]
    market.buy("c", 100, "10.95", time_in_force="ioc")
    assert market.news() == []


def test_a_slid_order_shows_its_displayed_price_and_prints_at_its_ranked_one(market):
    market.buy("a", 100, "11.12")
    assert market.news() == [add(1, "B", 100, 110_900)]
    market.sell("b", 40, "11.00")
    assert market.news() == [message("C", u64(1), 40, u64(1), "Y", 111_000)]


@pytest.mark.parametrize(
    "terms",
    [
        {"order_type": "non_displayed"},
        {"order_type": "non_displayed", "peg": "midpoint", "via": RASH},
        {"order_type": "midpoint_peg_post_only"},
    ],
)
def test_a_hidden_order_shows_nothing_but_its_trades_and_not_even_its_side(market, terms):
    market.sell("a", 500, "11.00", **terms)
    market.cancel("a", 400)
    market.replace("a", "a2", 600, "11.00")
    assert market.news() == []
    market.buy("b", 100, "11.00")
    market.cancel("a")
    assert market.news() == [hidden_trade(100, 110_000, 1)]


def test_two_orders_that_were_never_on_the_book_print_once(market):
    market.buy("a", 100, "11.05", "midpoint_extended_life", time_in_force="day")
    market.sell("b", 100, "10.95", "midpoint_extended_life", time_in_force="day")
    market.advance(1)
    (trade,) = market.news()
    assert trade[:1] + trade[11:] == b"P" + hidden_trade(100, 110_000, 1)[11:]


def test_reserve_prints_as_hidden_and_refills_under_a_new_reference(market):
    market.buy("a", 1000, "11.00", via=RASH, max_floor=200)
    assert market.news() == [add(1, "B", 200, 110_000)]
    market.sell("b", 300, "11.00")
    executed = message("E", u64(1), 200, u64(1))
    assert market.news() == [executed, hidden_trade(100, 110_000, 2), add(4, "B", 200, 110_000)]


def test_a_replace_and_a_change_by_the_system_are_replaces(market):
    market.buy("a", 100, "11.00")
    market.sell("b", 100, None, via=RASH, peg="primary")
    market.news()
    market.replace("a", "a2", 200, "11.01")
    assert market.news() == [message("U", u64(1), u64(3), 200, 110_100)]
    market.modify("a", 300)
    assert market.news() == [message("U", u64(3), u64(4), 300, 110_100)]
    market.away("10.90", "11.08")
    assert market.news() == [message("U", u64(2), u64(5), 100, 110_800)]


def test_a_replace_that_trades_is_a_delete_the_trade_and_an_add(market):
    market.buy("a", 300, "11.00")
    market.sell("b", 100, "11.02")
    market.news()
    market.replace("a", "a2", 300, "11.02")
    assert market.news() == [
        delete(1),
        message("E", u64(2), 100, u64(1)),
        add(3, "B", 200, 110_200),
    ]


def test_a_replace_cannot_carry_a_change_of_attribution_or_display(market):
    market.buy("a", 100, "11.00", via=MAKER)
    market.news()
    named = {"order_type": "price_to_display", "attributable": True}
    market.replace("a", "a2", 100, "11.00", terms=named)
    assert market.news() == [delete(1), message("F", u64(2), "B", 100, STOCK, 110_000, "FIRM")]
    market.replace("a", "a3", 100, "11.01")
    assert market.news() == [message("U", u64(2), u64(3), 100, 110_100)]
    market.replace("a", "a4", 100, "11.01", terms={})
    assert market.news() == [delete(3), add(4, "B", 100, 110_100)]
    market.replace("a", "a5", 100, "11.01", terms={"order_type": "non_displayed"})
    assert market.news() == [delete(4)]


def test_a_routed_fill_and_its_break_never_print(market):
    market.buy("a", 100, "11.10", via=RASH, route="SCAN", time_in_force="ioc")
    market.advance(1)
    assert market.orders["a"].executed == 100
    market.break_trade()
    assert market.news() == []


def test_a_break_names_the_match(market):
    market.buy("a", 100, "11.00")
    market.sell("b", 100, "11.00")
    market.news()
    market.break_trade()
    assert market.news() == [message("B", u64(1))]
