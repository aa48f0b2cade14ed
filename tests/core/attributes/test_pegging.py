"""4703(d)."""

import pytest

from tests.support.market import FIXED, MANAGED, OUCH, RASH, port

HIDDEN = "non_displayed"
AT_MIDPOINT = pytest.mark.parametrize("order_type", [HIDDEN, "midpoint_peg_post_only"])


@pytest.fixture(autouse=True)
def _quoted(m):
    m.away("11.00", "11.06")


@pytest.mark.parametrize("protocol", MANAGED)
@pytest.mark.parametrize(
    ("peg", "offset", "first", "then"),
    [
        ("primary", "0", "11.00", "11.01"),
        ("primary", "-0.05", "10.95", "10.96"),
        ("primary", "0.02", "11.02", "11.03"),
        ("market", "0", "11.06", "11.08"),
        ("market", "-0.01", "11.05", "11.07"),
        ("midpoint", "0", "11.03", "11.045"),
    ],
)
def test_a_managed_order_follows_its_inside_quotation(m, protocol, peg, offset, first, then):
    m.buy("b", 100, None, HIDDEN, port(protocol), peg=peg, peg_offset=offset)
    assert m.bids == [f"b 100 {first} hidden"]
    assert m.away("11.01", "11.08") == [f"b repriced 100 {then} hidden"]


def test_a_displayed_primary_peg_ignores_nasdaq_alone_at_the_inside(m):
    m.buy("own", 100, "11.02")
    m.buy("shown", 100, None, via=RASH, peg="primary")
    m.buy("hidden", 100, None, HIDDEN, RASH, peg="primary")
    assert m.bids == ["own 100 11.02", "hidden 100 11.02 hidden", "shown 100 11.00"]
    m.cancel("own")
    m.away("10.98", "11.06")
    assert m.bids == ["shown 100 10.98", "hidden 100 10.98 hidden"]


def test_an_offset_hides_a_primary_peg_unless_it_is_attributable(m):
    maker = port("RASH", market_maker=True)
    m.buy("anonymous", 100, None, via=maker, peg="primary", peg_offset="-0.01")
    m.buy("named", 100, None, "price_to_display", maker, peg="primary", peg_offset="-0.02")
    m.buy("market", 100, None, via=maker, peg="market", peg_offset="-0.09")
    assert m.bids == ["anonymous 100 10.99 hidden", "named 100 10.98", "market 100 10.97"]


def test_a_midpoint_is_never_displayed_and_takes_no_offset(m):
    m.buy("b", 100, None, peg="midpoint")
    assert m.bids == ["b 100 11.03 hidden"]
    assert m.buy("o", 100, None, HIDDEN, peg="midpoint", peg_offset="0.01") == ["o rejected peg"]


@pytest.mark.parametrize(
    ("order_type", "peg", "back"),
    [(HIDDEN, "primary", "11.01"), ("midpoint_peg_post_only", "midpoint", "11.02")],
)
def test_it_stops_at_its_limit_and_resumes_from_there(m, order_type, peg, back):
    m.buy("b", 100, "11.04", order_type, RASH, peg=peg)
    assert m.away("11.05", "11.07") == ["b repriced 100 11.04 hidden"]
    assert m.away("11.06", "11.08") == []
    assert m.away("11.01", "11.03") == [f"b repriced 100 {back} hidden"]


def test_a_repriced_order_is_a_new_order(m):
    m.buy("b", 200, None, HIDDEN, RASH, peg="midpoint")
    m.buy("later", 100, "11.02", HIDDEN)
    m.away("11.00", "11.04")
    assert m.bids == ["later 100 11.02 hidden", "b 200 11.02 hidden"]
    m.sell("s", 100, "11.04", HIDDEN)
    assert m.away("11.02", "11.06")[:2] == ["s gives 100 at 11.04", "b takes 100 at 11.04"]


def test_a_midpoint_may_trade_in_sub_pennies(m):
    m.away("11.00", "11.05")
    m.buy("b", 100, None, HIDDEN, peg="midpoint")
    assert m.sell("s", 100, "11.00") == ["b gives 100 at 11.025", "s takes 100 at 11.025"]


def test_a_fifth_decimal_is_rounded_to_the_passive_side(plain):
    plain.away("0.5000", "0.5003")
    plain.buy("b", 100, None, HIDDEN, peg="midpoint")
    plain.sell("s", 100, None, HIDDEN, peg="midpoint")
    assert plain.bids + plain.asks == ["b 100 0.5001 hidden", "s 100 0.5002 hidden"]


@AT_MIDPOINT
@pytest.mark.parametrize("protocol", FIXED)
@pytest.mark.parametrize(("limit", "ranked"), [("11.05", "11.03"), ("11.02", "11.02")])
def test_a_fixed_midpoint_order_is_canceled_only_by_an_adverse_move(
    m, order_type, protocol, limit, ranked
):
    m.buy("b", 100, limit, order_type, port(protocol), peg="midpoint")
    assert m.away("11.02", "11.08") == m.away(ranked, ranked) == []
    assert m.bids == [f"b 100 {ranked} hidden"]
    assert m.away("11.00", "11.03") == ["b canceled 100 system"]


@AT_MIDPOINT
@pytest.mark.parametrize("via", [OUCH, RASH])
def test_a_midpoint_needs_both_sides_and_in_a_lock_is_the_locking_price(m, order_type, via):
    m.away("11.03", "11.03")
    m.buy("b", 100, "11.05", order_type, via, peg="midpoint")
    assert m.bids == ["b 100 11.03 hidden"]
    assert m.away("11.03", None) == ["b canceled 100 system"]
    assert m.buy("b", 100, "11.05", order_type, via, peg="midpoint") == ["b rejected no_peg_price"]


@AT_MIDPOINT
def test_in_a_crossed_market_the_2015_rules_price_and_execute_it(m, order_type):
    m.start("2015").sell("s", 100, "11.00")
    m.away("11.02", None)
    assert m.buy("b", 200, "11.05", order_type, peg="midpoint")[:2] == [
        "s gives 100 at 11.00",
        "b takes 100 at 11.00",
    ]
    m.away("11.02", "11.00")
    m.buy("c", 100, "11.05", order_type, peg="midpoint")
    assert m.bids[-1] == "c 100 11.01 hidden"


@AT_MIDPOINT
def test_in_a_crossed_market_the_2019_rules_reject_cancel_or_hold_it(m, order_type):
    m.buy("fixed", 100, "11.05", order_type, peg="midpoint")
    m.buy("managed", 100, "11.05", order_type, RASH, peg="midpoint")
    assert sorted(m.away("11.04", "11.02")) == [
        "fixed canceled 100 midpoint_crossed",
        "managed held",
    ]
    assert m.buy("b", 100, "11.05", order_type, peg="midpoint") == ["b rejected midpoint_crossed"]
    assert m.bids == []
    assert m.away("11.02", "11.06") == ["managed repriced 100 11.04 hidden"]


@pytest.mark.parametrize(
    ("order_type", "peg", "bids"),
    [
        ("price_to_comply", "primary", []),
        ("price_to_comply", "market", ["b 100 10.90"]),
        (HIDDEN, "primary", ["b 100 10.90 hidden"]),
        (HIDDEN, "market", ["b 100 10.90 hidden"]),
    ],
)
def test_with_nothing_to_peg_to_some_are_accepted_at_their_limit(m, order_type, peg, bids):
    m.away(None, None)
    assert m.buy("b", 100, None, order_type, RASH, peg=peg) == ["b rejected no_peg_price"]
    m.buy("b", 100, "10.90", order_type, RASH, peg=peg)
    assert m.bids == bids


def test_one_that_was_accepted_at_its_limit_pegs_once_it_can(m):
    m.away(None, None)
    m.buy("b", 100, "10.90", HIDDEN, RASH, peg="primary")
    assert m.away(None, "11.06") == []
    assert m.away("10.80", "11.06") == ["b repriced 100 10.80 hidden"]


@pytest.mark.parametrize("order_type", ["price_to_comply", HIDDEN])
@pytest.mark.parametrize("peg", ["primary", "market"])
def test_one_that_loses_its_quote_is_canceled_and_does_not_jump_to_its_limit(m, order_type, peg):
    m.buy("b", 100, "11.20", order_type, RASH, peg=peg)
    m.sell("s", 100, "11.10", HIDDEN)
    assert m.away(None, None) == ["b canceled 100 system"]


def test_a_market_peg_takes_one_price_after_another(m):
    m.sell("s1", 100, "11.02")
    m.sell("s2", 100, "11.04")
    m.sell("through", 100, "11.07")
    assert m.buy("b", 300, None, HIDDEN, RASH, peg="market")[1::2] == [
        "b takes 100 at 11.02",
        "b takes 100 at 11.04",
    ]
    assert m.bids == ["b 100 11.06 hidden"]


@pytest.mark.parametrize(
    ("side", "inside", "last", "beyond"),
    [
        ("buy", "20.00", "21.00", "21.01"),
        ("buy", "2.00", "2.25", "2.26"),
        ("sell", "20.00", "19.00", "18.99"),
        ("sell", "2.00", "1.75", "1.74"),
    ],
)
def test_the_collar_is_5_percent_or_25_cents(plain, side, inside, last, beyond):
    for price in inside, last, beyond:
        (plain.sell if side == "buy" else plain.buy)("resting", 100, price)
    said = getattr(plain, side)("o", 300, None, via=RASH, peg="market")
    assert said[-2:] == [f"o takes 100 at {last}", "o canceled 100 collar"]
