"""DOT, RFTY, LIST and LSTY, and MIDP as the 2026 rulebook has it: 4758(a)(1)(A)."""

import pytest

from tests.support.market import RASH, port


@pytest.mark.parametrize(
    ("route", "reactive"),
    [("DOTA", False), ("DOTD", False), ("DOTM", True), ("LIST", False), ("LSTY", True)],
)
def test_it_takes_the_book_then_routes_then_posts(m, route, reactive):
    m.start(edition="2026")
    m.away("10.90", "11.00", ask_size=100)
    m.sell("s", 100, "11.00")
    said = m.buy("b", 300, "11.00", via=RASH, route=route)
    assert said[1:3] == ["b takes 100 at 11.00", "b routed 100 at 11.00 to ARCX"]
    assert m.bids == ["b 100 11.00"]
    assert ("b routed 100 at 11.00 to ARCX" in m.away("10.90", "11.00")) is reactive


def test_dot_takes_no_attributable_order(m):
    m.buy(
        "b",
        100,
        "11.00",
        "price_to_display",
        port("RASH", market_maker=True),
        route="DOTA",
        attributable=True,
    )
    assert (m.bids, m.rule) == ([], "4758(a)(1)(A)(i)")


@pytest.mark.parametrize(
    ("route", "first"),
    [("RFTY", "b routed 100 at 11.00 to DARK"), ("QRTY", "s gives 100 at 11.00")],
)
def test_a_retail_order_goes_off_exchange_first_unless_it_asks_for_the_book(m, route, first):
    m.away("10.90", "11.00", "DARK")
    m.sell("s", 100, "11.00")
    m.buy("n", 100, "11.00", via=RASH, route=route)
    assert m.rule == "4758(a)(1)(A)(v)"
    assert m.buy("b", 100, "11.00", via=RASH, route=route, retail=True)[0] == first


@pytest.mark.parametrize(("edition", "routes"), [("2019", True), ("2026", False)])
def test_midp_with_a_limit_short_of_the_midpoint(m, edition, routes):
    m.start(edition=edition)
    m.away("11.00", "11.06", midpoint_sell_size=100)
    terms = {"route": "MIDP", "peg": "midpoint", "time_in_force": "day"}
    assert bool(m.buy("b", 100, "11.02", "non_displayed", RASH, **terms)) is routes
    assert m.bids == ["b 100 11.02 hidden"]
