"""Supplemental Orders: 4702(b)(6) and 4757(a)(1)(D)."""

import pytest

from tests.support.market import MANAGED, RASH, port


@pytest.fixture(autouse=True)
def _two_waiting(m):
    m.away("11.00", "11.02", bid_size=1000)
    m.buy("first", 300, "11.00", "supplemental")
    m.buy("second", 200, "11.01", "supplemental")


def sell(m, shares, route="SCAN", **terms):
    return m.sell("s", shares, "11.00", via=RASH, route=route, **terms)


def test_it_is_not_on_the_book_and_never_takes(m):
    m.sell("s", 100, "11.01")
    assert m.buy("third", 100, "11.02", "supplemental") == ["third held"]
    assert (m.bids, m.nbbo) == ([], ("11.00", "11.01"))


@pytest.mark.parametrize("route", ["SCAN", "STGY", "MOPP", "SAVE"])
def test_they_fill_an_order_that_would_route_at_the_nbbo_in_time_order(m, route):
    assert sell(m, 400, route) == [
        "first gives 300 at 11.00",
        "s takes 300 at 11.00",
        "second gives 100 at 11.00",
        "s takes 100 at 11.00",
    ]
    assert m.flags[:2] == ["supplemental", "removed"]


def test_an_odd_lot_that_is_left_is_canceled(m):
    assert sell(m, 450)[-1] == "second canceled 50 system"
    assert m.cancel("first") == []


def test_so_is_one_that_a_cut_leaves(m):
    assert m.cancel("first", 50) == ["first canceled 250 user", "first canceled 50 system"]


def test_an_order_that_they_cannot_fill_in_full_routes(m):
    assert sell(m, 600) == ["s routed 600 at 11.00 to ARCX", "s fills 600 at 11.00 on ARCX"]


def test_all_other_interest_on_the_book_comes_first(m):
    m.buy("hidden", 100, "11.00", "non_displayed")
    assert sell(m, 600)[::2] == [
        "hidden gives 100 at 11.00",
        "first gives 300 at 11.00",
        "second gives 200 at 11.00",
    ]


@pytest.mark.parametrize("route", ["", "ISPA", "SCAR"])
def test_an_order_that_is_not_about_to_route_from_the_book_passes_them_by(m, route):
    sell(m, 100, route, time_in_force="ioc")
    assert m.orders["first"].executed == 0


def test_it_is_idle_while_the_nbbo_is_beyond_its_limit(m):
    m.away("11.01", "11.02")
    assert sell(m, 100)[0] == "second gives 100 at 11.01"


@pytest.mark.parametrize("offer", ["11.00", "10.99"])
def test_it_is_idle_while_the_nbbo_is_locked_or_crossed(m, offer):
    m.away("10.90", offer, "XNYS")
    assert sell(m, 100)[0] == "s routed 100 at 11.00 to ARCX"


def test_it_needs_a_round_lot_and_a_fixed_protocol_and_cannot_be_ioc(m):
    assert m.buy("b", 99, "11.00", "supplemental") == ["b rejected shares"]
    assert m.buy("b", 100, "11.00", "supplemental", time_in_force="ioc") == [
        "b rejected order_type"
    ]
    for protocol in MANAGED:
        assert m.buy("b", 100, "11.00", "supplemental", port(protocol)) == ["b rejected order_type"]
