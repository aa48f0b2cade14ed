"""The lists of attributes in 4702(b), written out from the filings, and 4701(e)."""

import pytest

from tests.support.market import FIXED, MANAGED, port

ALL = FIXED + MANAGED
RASH_AND_FIX = ["RASH", "FIX"]
ATTRIBUTES = {
    "nothing": {},
    "ioc": {"time_in_force": "ioc"},
    "gtc": {"time_in_force": "gtc"},
    "iso": {"sweep": "iso"},
    "attribution": {"attributable": True},
    "minimum": {"minimum_quantity": 100},
    "reserve": {"max_floor": 100},
    "primary": {"peg": "primary"},
    "market": {"peg": "market"},
    "midpoint": {"peg": "midpoint"},
    "discretion": {"discretion_price": "11.04"},
    "routing": {"route": "SCAN"},
    "cross": {"cross": "closing", "time_in_force": "day"},
    "trade now": {"trade_now": True},
    "midpoint trade now": {"midpoint_trade_now": True},
}
LIMIT_ORDER = {
    **dict.fromkeys(["nothing", "ioc", "iso", "cross"], ALL),
    **dict.fromkeys(["minimum", "midpoint"], ALL),  # 4703(d) and (e) make these do without display
    **dict.fromkeys(["gtc", "primary", "market", "discretion", "routing"], MANAGED),
}
OFFERED = {
    "price_to_comply": {**LIMIT_ORDER, "reserve": MANAGED, "trade now": RASH_AND_FIX},
    "price_to_display": {**LIMIT_ORDER, "reserve": MANAGED, "attribution": ALL},
    "non_displayed": {
        **LIMIT_ORDER,
        "trade now": RASH_AND_FIX,
        "midpoint trade now": FIXED + RASH_AND_FIX,
    },
    "post_only": {
        **dict.fromkeys(["nothing", "iso", "attribution"], ALL),
        **dict.fromkeys(["ioc", "minimum", "cross"], FIXED),
        "gtc": MANAGED,
        "trade now": RASH_AND_FIX,
    },
    "midpoint_peg_post_only": {
        **dict.fromkeys(["nothing", "minimum", "midpoint"], ALL),
        "ioc": FIXED,
        "gtc": MANAGED,
        "trade now": RASH_AND_FIX,
    },
    "market_maker_peg": dict.fromkeys(["nothing", "attribution", "primary", "cross"], MANAGED),
}


def accepts(market, order_type, protocol, terms):
    market.start(at="10:00").away("11.00", "11.06")
    market.buy("b", 200, "11.03", order_type, port(protocol, market_maker=True), **terms)
    return type(market.events[0]).__name__ == "Accepted"


@pytest.mark.parametrize("order_type", OFFERED)
def test_each_attribute_is_taken_where_it_is_offered_and_nowhere_else(plain, order_type):
    taken = {
        name: [protocol for protocol in ALL if accepts(plain, order_type, protocol, terms)]
        for name, terms in ATTRIBUTES.items()
    }
    assert {name: found for name, found in taken.items() if found} == OFFERED[order_type]


def test_a_rejection_names_the_paragraph_and_the_protocols(plain):
    plain.buy("b", 200, "11.00", max_floor=100)
    reason = plain.events[-1].reason
    assert reason.rule == "4702(b)(1)(C)"
    assert reason.why == "A Price to Comply Order takes Reserve Size only on FIX, QIX, RASH."


def test_what_hiding_an_order_contradicts_is_removed(m):
    m.away("11.00", "11.06")
    maker = port("RASH", market_maker=True)
    m.buy("b", 500, "11.05", "price_to_display", maker, peg="midpoint", max_floor=100)
    assert (m.bids, m.events[-1].attributable) == (["b 500 11.03 hidden"], False)
