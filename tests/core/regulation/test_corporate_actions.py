"""Dividends and splits, 4761 and 4770(d)(10)."""

import pytest

from tests.support.market import RASH, port

GTC = {"time_in_force": "gtc_system_hours"}
ADJUSTED = {**GTC, "via": port("RASH", adjust_for_corporate_actions=True)}


@pytest.mark.parametrize(
    ("group", "actions", "shares", "buy", "sell"),
    [
        (0, [("0.0099",)], 250, "250 20.00", "250 26.00"),
        (0, [("0.01",)], 250, "250 19.99", "250 26.00"),
        (0, [("0.123",)], 50, "50 19.87", "50 26.00"),
        (0, [("0.006",), ("0.006",)], 250, "250 19.98", "250 26.00"),
        (0, [("0", "3/2")], 251, "376 13.33", "376 17.34"),
        (0, [("1.00", "2")], 100, "200 9.50", "200 13.00"),
        (0, [("0", "2"), ("1.00",)], 100, "200 9.00", "200 13.00"),
        (1, [("0.123",)], 250, "250 19.85", "250 26.00"),
        (3, [("0", "3/2")], 250, "375 13.30", "375 17.35"),
        (0, [("0", "2")], 99, None, None),
        (0, [("0", "1/2")], 250, None, None),
        (0, [("0", "2")], 500_000, None, None),
        (0, [("20.00",)], 100, None, "100 26.00"),
    ],
)
def test_a_port_may_have_its_gtc_orders_adjusted(plain, group, actions, shares, buy, sell):
    plain.start(previous_close="22.00", security={"tick_pilot_group": group}, at="17:00")
    plain.buy("A", shares, "20.00", **ADJUSTED)
    plain.sell("B", shares, "26.00", **ADJUSTED)
    for action in actions:
        assert plain.corporate_action(*action) == []
    plain.clock("04:00")
    assert plain.bids == ([f"A {buy}"] if buy else [])
    assert plain.asks == ([f"B {sell}"] if sell else [])
    assert len(plain.engine.orders) == bool(buy) + bool(sell)


def test_otherwise_they_are_canceled_on_the_ex_date(plain):
    plain.start(at="2019-09-06 17:00").buy("A", 100, "11.00", via=RASH, **GTC)
    plain.corporate_action("0.001")
    assert plain.clock("2019-09-09 03:59:59") == ["A held"]
    assert plain.advance(1) == ["A canceled 100 system"]
    assert plain.rule == "4761(a)"


def test_where_the_market_never_closes_it_applies_at_once_in_time_order(plain):
    plain.buy("A", 100, "11.00", **ADJUSTED)
    plain.buy("B", 100, "11.00", **ADJUSTED)
    plain.buy("C", 100, "11.00", via=ADJUSTED["via"])
    plain.modify("A", 200)
    plain.corporate_action("0.10")
    assert plain.bids == ["B 100 10.90", "A 200 10.90"]


def test_an_order_that_came_in_a_halt_stays_behind_an_older_one(plain):
    plain.buy("A", 100, "11.00", **ADJUSTED)
    plain.halt()
    plain.buy("B", 100, "11.00", **ADJUSTED)
    plain.corporate_action("0.10")
    plain.resume()
    assert plain.bids == ["A 100 10.90", "B 100 10.90"]


def test_the_previous_close_is_adjusted_to_a_valid_price_and_old_quotes_go(plain):
    plain.start(previous_close="20.00").away("19.90", "20.10")
    plain.corporate_action(split="3/2")
    assert (plain.text(plain.book.previous_close), plain.nbbo) == ("13.33", (None, None))
