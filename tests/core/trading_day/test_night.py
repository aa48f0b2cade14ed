"""The Night Session: Equity 1, 1(a)(19), Rules 4120(b)(1)(C)(v), 4702(a) and 4703(a)."""

import pytest

from exchange.core.rulebook import Protections
from exchange.core.trading_day.schedule import MINUTE_NS, NightSession
from tests.support.market import RASH, port

NIGHT = port("FIX", market_maker=True)
BANDS = Protections(True, False, False, False)


def start(m, at="2026-12-07 22:00", close="20.00", gap_minutes=0, protections=BANDS):
    """2026-12-07 is a Monday."""
    night = NightSession(frozenset({"FIX"}), gap_minutes * MINUTE_NS)
    return m.start("2026", at=at, previous_close=close, night=night, protections=protections)


def takes(m, price, *order, **terms):
    m.buy("P", 100, price, *order, via=NIGHT, **terms)
    if m.orders["P"].leaves:
        m.cancel("P")
        return True
    return False


def trade(m, price, via=RASH):
    m.buy("B", 100, price, via=via)
    m.sell("S", 100, price, via=via)


@pytest.mark.parametrize(
    ("at", "phase"),
    [
        ("2026-12-06 20:59:59", "closed"),
        ("2026-12-06 21:00", "night"),  # Sunday
        ("2026-12-07 03:59:59", "night"),
        ("2026-12-07 04:00", "pre_market"),
        ("2026-12-07 20:00", "closed"),
        ("2026-12-10 21:00", "night"),  # Thursday
        ("2026-12-11 21:00", "closed"),
        ("2026-12-12 21:00", "closed"),
        ("2026-12-24 21:00", "closed"),  # the eve of a holiday
        ("2027-01-17 21:00", "closed"),
        ("2027-01-18 21:00", "night"),  # a holiday's evening
        ("2027-03-14 20:59", "closed"),  # the clocks went forward that morning
        ("2027-03-14 21:00", "night"),
    ],
)
def test_hours(plain, at, phase):
    assert start(plain, at).engine.state.phase == phase
    start(plain, "2026-12-06 12:00" if at < "2027" else f"{at[:10]} 12:00").clock(at)
    assert plain.engine.state.phase == phase


def test_the_end_is_a_setting(plain):
    start(plain, gap_minutes=5).buy("A", 100, "20.00", via=NIGHT)
    assert plain.clock("03:54:59") == []
    assert plain.clock("03:55") == ["A canceled 100 expired"]
    assert plain.buy("B", 100, "20.00", via=NIGHT) == ["B rejected closed"]


def test_each_port_keeps_to_its_session(plain):
    assert start(plain).buy("A", 100, "20.00", via=RASH) == ["A rejected closed"]
    plain.clock("04:00")
    assert plain.buy("B", 100, "20.00", via=NIGHT) == ["B rejected closed"]


@pytest.mark.parametrize(
    "terms",
    [{}, {"time_in_force": "day"}, {"time_in_force": "timed", "lifetime_s": 30_000}],
)
def test_every_order_ends_just_before_four(plain, terms):
    start(plain).buy("A", 100, "20.00", via=NIGHT, **terms)
    assert plain.clock("03:59:59.999") == []
    four = plain.destination("04:00")
    assert plain.tick(four - 1) == ["A canceled 100 expired"]


def test_no_order_of_the_day_reaches_the_night(plain):
    start(plain, "2026-12-07 19:00").buy("A", 100, "20.00", via=RASH)
    assert plain.clock("20:00") == ["A canceled 100 expired"]


@pytest.mark.parametrize(
    ("order_type", "terms", "taken"),
    [
        ("price_to_comply", {}, True),
        ("price_to_display", {}, True),
        ("non_displayed", {}, True),
        ("post_only", {}, True),
        ("price_to_comply", {"discretion_price": "20.05"}, True),
        ("price_to_comply", {"discretion_peg": "primary"}, False),
        *(("price_to_comply", {"peg": it}, False) for it in ("primary", "market", "midpoint")),
        *(("price_to_comply", {"cross": it}, False) for it in ("opening", "closing")),
        ("imbalance_only", {"cross": "opening"}, False),
        ("midpoint_peg_post_only", {}, False),
        ("market_maker_peg", {}, False),
        ("midpoint_extended_life", {}, False),
        ("supplemental", {}, False),
        ("extended_trading_close", {}, False),
    ],
)
def test_order_types(plain, order_type, terms, taken):
    start(plain).away("19.90", "20.10")
    assert takes(plain, "20.00", order_type, **terms) == taken


def test_routing_options(plain):
    start(plain)
    offered = ["SCAN", "SKIP", "STGY", "SKNY", "SAVE", "SOLV", "CART", "RFTY"]
    for route in [*offered, "TFTY", "DOTA", "LIST", "SCAR"]:
        assert takes(plain, "20.00", route=route, retail=True) == (route in offered), route
    directed = {"via": NIGHT, "time_in_force": "ioc"}
    assert plain.buy("A", 100, "20.00", route="ISBX", **directed) == ["A rejected destination"]
    plain.away("19.90", "20.00")
    plain.buy("B", 100, "20.00", route="ISPA", **directed)
    plain.advance(1)
    assert plain.orders["B"].executed == 100


def test_nothing_slides_but_limit_order_protection_holds(plain):
    start(plain, protections=Protections()).away("19.90", "20.00")
    plain.buy("A", 100, "20.05", via=NIGHT)
    assert plain.bids == ["A 100 20.05"]
    assert not takes(plain, "22.01")
    assert plain.rule.startswith("4757(c)")


@pytest.mark.parametrize(
    ("close", "inside", "outside"),
    [
        ("20.00", ["16.00", "24.00"], ["15.99", "24.01"]),
        ("10.00", ["7.00", "13.00"], ["6.99", "13.01"]),
        ("0.50", ["0.0001", "1.50"], ["1.51"]),
    ],
)
def test_static_bands(plain, close, inside, outside):
    start(plain, close=close)
    assert [price for price in inside + outside if takes(plain, price)] == inside
    assert not takes(plain, inside[1], discretion_price=outside[-1])


def test_bands_come_from_the_close_and_the_last_sale_before_half_past_seven(plain):
    start(plain, "2026-12-07 15:00")
    trade(plain, "20.50")
    for at, price in ("19:29:59", "25.00"), ("19:30", "40.00"):
        plain.clock(at)
        trade(plain, price)
    plain.clock("21:00")
    trade(plain, "29.00", NIGHT)  # which moves nothing
    prices = ["16.39", "16.40", "30.00", "30.01"]
    assert [price for price in prices if takes(plain, price)] == ["16.40", "30.00"]


def test_the_date_changes_once_as_the_night_begins(plain):
    start(plain, "2026-12-07 19:00", protections=Protections()).short_sale_test()
    trade(plain, "25.00")
    plain.corporate_action(dividend="1.00")
    plain.clock("21:00")
    assert [takes(plain, price) for price in ("28.80", "28.81")] == [True, False]
    for at in "21:01", "04:00":
        plain.clock(at)
        assert (plain.book.previous_close, plain.book.short_sale.days_left) == (190_000, 1)


@pytest.mark.parametrize(
    ("action", "halts"),
    [({"split": "2"}, True), ({"dividend": "5.00"}, True), ({"dividend": "4.99"}, False)],
)
def test_a_corporate_action_halts_until_eight(plain, action, halts):
    start(plain, "2026-12-07 19:00").corporate_action(**action)
    plain.clock("21:00")
    assert ("halted M1" in plain.announced) == halts
    plain.clock("07:54:59")
    trade(plain, "10.00")
    plain.clock("07:59:59")
    assert plain.book.halted == halts
    if "split" in action:
        plain.clock("08:00")
        assert (plain.book.halted, plain.orders["B"].executed) == (False, 100)


def test_a_halt_lasts_into_the_night_and_can_end_there(plain):
    start(plain, "2026-12-07 19:00").halt()
    plain.clock("22:00")
    trade(plain, "20.00", NIGHT)
    assert plain.orders["B"].executed == 0
    plain.resume()
    assert plain.orders["B"].executed == 100


def test_a_level_3_halt_lasts_until_four(plain):
    start(plain, "2026-12-07 15:00").circuit_breaker(3)
    plain.clock("03:59")
    assert plain.book.halted
    plain.clock("04:00")
    assert not plain.book.halted
