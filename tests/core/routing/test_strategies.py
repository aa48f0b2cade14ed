"""The routing options of 4758(a)(1)(A), other than MIDP."""

import pytest

from exchange.core.routing.venues import Venue
from exchange.core.rulebook import ChangeLimits
from tests.support.market import FIXED, MANAGED, RASH, port

EVERYWHERE = ["XCHI", "XASE", "XNYS", "ARCX", "BATY", "DARK", "XPSX", "XBOS"]
PROTECTED = "XBOS XPSX BATY ARCX XNYS XASE XCHI"
PATHS = {
    "SCAN": "book XBOS XPSX DARK BATY ARCX XNYS XASE XCHI",
    "STGY": "book XBOS XPSX DARK BATY ARCX XNYS XASE XCHI",
    "SKIP": f"book {PROTECTED}",
    "SKNY": f"book {PROTECTED}",
    "MOPP": f"book {PROTECTED}",
    "MOPB": f"book {PROTECTED}",
    "TFTY": "XBOS DARK BATY XPSX XNYS XASE book",
    "QTFY": "book XBOS DARK BATY XPSX XNYS XASE",
    "SAVE": "XBOS XPSX book XNYS BATY ARCX XASE XCHI DARK",
    "SOLV": "XBOS XPSX book XNYS BATY ARCX XASE XCHI DARK",
    "QSAV": "book XBOS XPSX XNYS BATY ARCX XASE XCHI DARK",
    "QSLV": "book XBOS XPSX XNYS BATY ARCX XASE XCHI DARK",
    "CART": "XBOS XPSX book",
    "SCAR": "book XBOS XPSX",
    "QDRK": "book DARK",
    "QCST": "book XBOS DARK BATY",
}
REACTIVE = {"STGY", "SKNY", "SOLV", "QSLV"}


def buy(m, shares, price, route, order_type="price_to_comply", via=RASH, **terms):
    return m.buy("b", shares, price, order_type, via, route=route, **terms)


def path(lines):
    fills = [line.split() for line in lines if line.startswith(("b fills", "b takes"))]
    return " ".join(words[-1] if words[1] == "fills" else "book" for words in fills)


@pytest.mark.parametrize("route", PATHS)
def test_each_option_visits_its_markets_in_its_order(m, route):
    for venue in EVERYWHERE:
        m.away("10.90", "11.02", venue)
    m.sell("s", 100, "11.02")
    lines = buy(m, 1000, "11.02", route, time_in_force="ioc")
    assert path(lines) == PATHS[route]
    assert lines[-1] == f"b canceled {1000 - 100 * len(PATHS[route].split())} ioc_remainder"


@pytest.mark.parametrize("route", [route for route in PATHS if route != "MOPB"])
def test_only_a_reactive_option_routes_again_when_it_is_locked(m, route):
    buy(m, 300, "11.02", route)
    lines = m.away("10.90", "11.02", "XBOS")
    assert path(lines) == ("XBOS" if route in REACTIVE else "")
    assert m.bids == [f"b {200 if route in REACTIVE else 300} 11.02"]


@pytest.mark.parametrize("protocol", MANAGED)
def test_the_book_then_the_venue_then_the_rest_posts(m, protocol):
    m.away("10.90", "11.02", ask_size=200)
    m.sell("s", 100, "11.02")
    assert buy(m, 500, "11.02", "SCAN", via=port(protocol)) == [
        "s gives 100 at 11.02",
        "b takes 100 at 11.02",
        "b routed 200 at 11.02 to ARCX",
        "b fills 200 at 11.02 on ARCX",
    ]
    assert m.bids == ["b 200 11.02"]
    assert m.nbbo == ("11.02", None)


def test_a_fill_uses_up_the_size_of_the_quote(m):
    m.away("10.90", "11.02", ask_size=300)
    buy(m, 200, "11.02", "SCAN")
    assert m.nbbo == ("10.90", "11.02")
    assert buy(m, 200, "11.02", "SCAN")[-1] == "b fills 100 at 11.02 on ARCX"
    assert m.nbbo == ("11.02", None)


@pytest.mark.parametrize("route", ["SCAN", "SAVE", "MOPP"])
def test_prices_are_taken_best_first_wherever_they_are(m, route):
    m.away("10.90", "11.03", "XBOS")
    m.away("10.90", "11.01", "ARCX")
    m.away("10.90", "11.05", "XPSX")
    m.sell("s", 100, "11.02")
    m.sell("t", 100, "11.04")
    assert path(buy(m, 500, "11.04", route)) == "ARCX book XBOS book"
    assert m.bids == ["b 100 11.04"]


@pytest.mark.parametrize("route", ["CART", "SCAR", "TFTY", "QDRK", "QCST"])
def test_an_option_does_not_trade_through_a_market_that_it_skips(m, route):
    m.away("10.90", "11.01", "ARCX")
    m.away("10.90", "11.02", "XBOS")
    m.away("10.90", "11.02", "DARK")
    m.sell("s", 100, "11.02")
    assert buy(m, 100, "11.02", route) == []
    assert m.bids == ["b 100 11.01/11.00"]


@pytest.mark.parametrize("order_type", ["price_to_display", "non_displayed"])
def test_any_routable_order_type_tries_the_book_first(m, order_type):
    m.away("10.90", "11.02")
    m.sell("s", 100, "11.02")
    maker = port("RASH", market_maker=True)
    assert path(buy(m, 100, "11.02", "SCAN", order_type, maker)) == "book"


def test_an_unprotected_quote_is_outside_the_nbbo_and_may_be_traded_through(m):
    m.away("10.99", "11.01", "DARK")
    m.sell("s", 100, "11.02")
    assert m.nbbo == (None, "11.02")
    assert path(buy(m, 100, "11.02", "SKIP")) == "book"


def test_the_table_gives_the_order_and_an_unknown_venue_is_protected_and_last(m):
    m.start(routing_table=(Venue("XNYS"), Venue("XBOS")))
    for venue in ("ZZZZ", "XBOS", "XNYS"):
        m.away("10.90", "11.02", venue)
    assert path(buy(m, 300, "11.02", "SKIP")) == "XNYS XBOS ZZZZ"


def test_the_liquidity_flag_tells_bx_and_psx_from_the_rest(m):
    for venue in ("XBOS", "XPSX", "ARCX"):
        m.away("10.90", "11.02", venue)
    buy(m, 300, "11.02", "SCAN")
    assert m.flags == ["routed_bx", "routed_psx", "routed"]


@pytest.mark.parametrize(("shares", "went"), [(399, ""), (400, "book ARCX XNYS")])
def test_mopb_must_clear_every_protected_quote_with_nasdaqs_own(m, shares, went):
    m.away("10.90", "11.02", "ARCX", ask_size=200)
    m.away("10.90", "11.03", "XNYS")
    m.away("10.90", "11.04", "XBOS")
    m.away("10.90", "11.02", "DARK")
    m.sell("s", 100, "11.02")
    lines = buy(m, shares, "11.03", "MOPB")
    assert path(lines) == went
    assert ("b canceled 399 minimum_quantity" in lines) == (not went)


@pytest.mark.parametrize("time_in_force", ["day", "system_hours", "gtc"])
def test_what_is_left_of_mopb_is_canceled_whatever_its_time_in_force(m, time_in_force):
    m.away("10.90", "11.05")
    lines = buy(m, 100, "11.00", "MOPB", time_in_force=time_in_force)
    assert (lines, m.rule) == (["b canceled 100 ioc_remainder"], "4758(a)(1)(A)(xiv)")


def test_a_directed_order_skips_the_book_and_goes_out_whole_at_its_own_price(m):
    m.away("10.90", "11.02", "XNYS")
    m.sell("s", 100, "11.02")
    assert buy(m, 300, "11.05", "ISNY", time_in_force="ioc") == [
        "b routed 300 at 11.05 to XNYS",
        "b fills 100 at 11.02 on XNYS",
        "b returned 200",
        "b canceled 200 ioc_remainder",
    ]
    assert m.asks == ["s 100 11.02"]


@pytest.mark.parametrize(("sweep", "went"), [(None, ""), ("iso", "XNYS"), ("trade_at_iso", "XNYS")])
def test_a_directed_order_trades_through_only_as_an_iso(m, sweep, went):
    m.away("10.90", "11.01", "ARCX")
    m.away("10.90", "11.02", "XNYS")
    assert path(buy(m, 100, "11.02", "ISNY", time_in_force="ioc", sweep=sweep)) == went


def test_a_directed_order_to_a_venue_with_no_quote_comes_back(m):
    assert buy(m, 100, "11.02", "ISIX", time_in_force="ioc")[-1] == "b canceled 100 ioc_unfilled"


def test_a_directed_order_needs_its_venue_in_the_table(m):
    m.start(routing_table=(Venue("XBOS"),))
    assert buy(m, 100, "11.02", "ISNY", time_in_force="ioc") == ["b rejected destination"]


@pytest.mark.parametrize(
    "route",
    ["DOTI", "DOTZ", "LSTY", "ESCN", "ISCB", "scan"],
)
def test_an_option_that_is_not_offered_is_rejected(m, route):
    assert buy(m, 100, "11.02", route, time_in_force="ioc") == ["b rejected destination"]


@pytest.mark.parametrize(
    ("route", "terms", "cause"),
    [
        ("ISNY", {}, "routing"),
        ("ISNY", {"time_in_force": "ioc", "discretion_price": "11.03"}, "routing"),
        ("SCAN", {"sweep": "iso"}, "routing"),
        ("SCAN", {"order_type": "post_only"}, "routing"),
        ("SCAN", {"order_type": "midpoint_peg_post_only"}, "routing"),
        ("SCAN", {"order_type": "non_displayed", "minimum_quantity": 100}, "minimum_quantity"),
        *(("SCAN", {"via": port(protocol)}, "routing") for protocol in FIXED),
    ],
)
def test_terms_that_are_inconsistent_with_routing_are_rejected(m, route, terms, cause):
    assert buy(m, 100, "11.02", route, **terms) == [f"b rejected {cause}"]


def test_tfty_needs_a_limit(m):
    m.away("10.90", "11.02")
    assert buy(m, 100, None, "TFTY", peg="market") == ["b rejected price"]


def test_each_child_order_counts_toward_the_change_limit(m):
    m.start(change_limits=ChangeLimits(other=3))
    for venue in ("XBOS", "XPSX", "ARCX"):
        m.away("10.90", "11.02", venue)
    lines = buy(m, 500, "11.02", "SCAN")
    assert path(lines) == "XBOS XPSX"
    assert (lines[-1], m.rule) == ("b canceled 300 system", "4756(a)(4)")


def test_a_quote_that_an_iso_has_swept_is_not_routed_to(m):
    m.away("10.90", "11.02")
    m.buy("iso", 100, "11.02", sweep="iso")
    assert buy(m, 100, "11.02", "STGY") == []
    assert m.bids == ["iso 100 11.02", "b 100 11.02"]
