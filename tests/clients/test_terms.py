from decimal import Decimal

import pytest

from exchange.clients.base import NotEncodableError, Order
from exchange.clients.terms import read_order, to_dollars
from exchange.codes.writing import refuse_other_terms, refuse_terms
from exchange.core.terms import Cross, OrderType, Peg, Side, Sweep, Terms, TimeInForce


def test_every_field_of_an_order_is_read():
    order = Order(
        *("Sell-Short", 500, "ZVZZT", Decimal("1.1E+1"), "POST_ONLY", "timed"),
        lifetime_s=30,
        attributable=True,
        sweep="iso",
        minimum_quantity=200,
        peg=Peg.PRIMARY,
        peg_offset="-0.01",
        max_floor=300,
        random_reserve=100,
        discretion_price="10.98",
        discretion_peg="midpoint",
        discretion_offset=Decimal("0.02"),
        trade_now=False,
        midpoint_trade_now=True,
        route="SCAN",
        cross="closing",
        firm="ABCD",
    )
    terms = Terms(
        *(OrderType.POST_ONLY, TimeInForce.TIMED, 30, 0, True, Sweep.ISO, 200, Peg.PRIMARY, -100),
        *(300, 100, 109_800, Peg.MIDPOINT, 200, False, True, None, "SCAN", Cross.CLOSING),
    )
    assert read_order(order) == (Side.SELL_SHORT, 500, "ZVZZT", 110_000, terms, "ABCD")


def test_what_is_left_out_is_absent():
    exact = read_order(Order("buy", 100, "ZVZZT"))
    assert (exact.limit, exact.terms) == (0, Terms(time_in_force=TimeInForce.DAY))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"side": "bye"}, "side 'bye' is not one of buy, sell, "),
        ({"peg": ""}, "peg '' is not one of primary"),
        ({"price": "11.00001"}, "price: .* more than four decimal places"),
        ({"price": Decimal("NaN")}, "price: 'NaN' is not a price"),
        ({"price": 11.02}, "price 11.02 is a float"),
        ({"shares": -1}, "shares -1 is not a whole number"),
        ({"max_floor": 1.5}, "max_floor 1.5 is not a whole number"),
        ({"lifetime_s": 5}, "'timed' and lifetime_s go together"),
        ({"time_in_force": "timed"}, "'timed' and lifetime_s go together"),
    ],
)
def test_a_bad_value_is_named(fields, message):
    with pytest.raises(NotEncodableError, match=message):
        read_order(Order(**{"side": "buy", "shares": 100, "symbol": "ZVZZT"} | fields))


def test_only_the_terms_in_use_are_refused():
    with pytest.raises(NotEncodableError, match=r"X has no field for max_floor, trade_now$"):
        refuse_terms("X", Terms(max_floor=100, trade_now=False), "route", "max_floor", "trade_now")


def test_a_term_that_a_protocol_does_not_list_is_refused():
    with pytest.raises(NotEncodableError, match=r"X has no field for route$"):
        refuse_other_terms("X", Terms(max_floor=100, route="SCAN"), ["max_floor"])


def test_dollars_are_exact():
    assert [str(to_dollars(price)) for price in (110_000, 110_050)] == ["11.00", "11.005"]
