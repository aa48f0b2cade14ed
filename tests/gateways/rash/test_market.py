from fractions import Fraction

import pytest

from exchange.core.commands import CorporateAction
from exchange.core.quotes import AwayQuote
from tests.support.rash import accepted, cancel, enter, log_in, replies, reply
from tests.support.soup import connect_fixture, go_to  # noqa: F401

NASDAQ = {"schedule": "nasdaq"}
MARKET = {"peg": "P+0000000000", "price": "0000000000", "tif": "00000"}
CLOSE = "57600000"


@pytest.fixture
async def session(start_exchange, connect):
    async def start(port=None, **settings):
        exchange = await start_exchange(ports=[{"protocol": "rash", **(port or {})}], **settings)
        return exchange, await log_in(connect, exchange.ports["rash"])

    return start


@pytest.mark.parametrize(
    ("route", "venue", "flag"),
    [("SCAN", "ARCX", "X"), ("CART", "XBOS", "B"), ("ISPX", "XPSX", "P")],
)
async def test_a_routed_fill_is_flagged_and_can_be_broken(session, route, venue, flag):
    exchange, wire = await session()
    exchange.set_away_quote("ZVZZT", venue, AwayQuote(109_000, 110_000))
    order = {"route": route, "tif": "00000", "shares": "000300"}
    assert await replies(wire, enter("A", **order)) == [
        accepted("A", 1, **order),
        reply("E", "A", "000100", "0000110000", flag, "000000001"),
        reply("C", "A", "000200", "I"),
    ]
    exchange.break_trade(1)
    assert await replies(wire) == [reply("B", "A", "000000001", "E")]


@pytest.mark.parametrize(("venue", "flag"), [("BATS", "v"), ("DARK", "w")])
async def test_midp_tells_protected_markets_from_others(session, venue, flag):
    exchange, wire = await session()
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 111_000))
    exchange.set_away_quote("ZVZZT", venue, AwayQuote(midpoint_sell_size=100))
    order = {"route": "MIDP", "tif": "99998", "display": "M"}
    assert await replies(wire, enter("A", **order)) == [
        accepted("A", 1, **order),
        reply("E", "A", "000100", "0000110000", flag, "000000001"),
    ]


async def test_a_cancel_waits_in_silence_for_shares_that_are_away(session):
    exchange, wire = await session(venues=[{"mic": "ARCX", "latency_ms": 5}])
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 110_000))
    order = {"route": "SCAN", "shares": "000300"}
    assert await replies(wire, enter("A", **order), cancel("A")) == [accepted("A", 1, **order)]
    exchange.advance_clock(10**9)
    assert await replies(wire) == [
        reply("E", "A", "000100", "0000110000", "X", "000000001", time="36000005"),
        reply("C", "A", "000200", "U", time="36000005"),
    ]


async def test_on_close_orders_trade_and_a_late_cancel_waits_for_the_cross(session):
    exchange, wire = await session(clock=NASDAQ)
    market = MARKET | {"cross": "NC", "shares": "000300"}
    limit = {"side": "S", "tif": "00000", "cross": "NC"}
    assert await replies(wire, enter("A", **market), enter("B", **limit)) == [
        accepted("A", 1, **market),
        accepted("B", 2, **limit),
    ]
    go_to(exchange, "15:56")
    assert await replies(wire, cancel("A", "000200"), cancel("A")) == []
    go_to(exchange, "16:00")
    assert await replies(wire) == [
        *(
            reply("E", token, "000100", "0000110000", "C", "000000001", time=CLOSE)
            for token in "AB"
        ),
        reply("C", "A", "000200", "U", time=CLOSE),
    ]


@pytest.mark.parametrize(
    ("time", "fields", "code"),
    [
        ("10:00", {"route": "DOTI"}, "W"),
        ("10:00", {"route": "ISPX"}, "R"),
        ("15:56", MARKET | {"cross": "NC"}, "F"),
        ("15:56", {"tif": "00000", "cross": "NC"}, "o"),
        ("16:01", {"peg": "R+0000000000"}, "P"),
    ],
)
async def test_rejects_by_route_and_hour(session, time, fields, code):
    exchange, wire = await session(clock=NASDAQ)
    go_to(exchange, time)
    (reject,) = await replies(wire, enter("A", **fields))
    assert reject[8:] == reply("J", "A", code, time="")


async def test_an_order_keeps_only_its_message_and_is_restated_from_that(session):
    exchange, wire = await session({"adjust_for_corporate_actions": True})
    order = {"tif": "99960", "max_floor": "000150", "firm": "ABCD"}
    await replies(wire, enter("A", **order), enter("B", tif="00000"))
    assert exchange.sequencer.engine.orders[1].ticket == enter("A", **order)
    exchange.operate(lambda now: CorporateAction(now, "ZVZZT", split=Fraction(2)))
    assert await replies(wire) == [accepted("A", 1, shares="000200", price="0000055000", **order)]


async def test_an_adjusted_order_is_accepted_anew(session):
    exchange, wire = await session({"adjust_for_corporate_actions": True})
    await replies(wire, enter("A", tif="99960"), enter("B"))
    exchange.operate(lambda now: CorporateAction(now, "ZVZZT", split=Fraction(2)))
    assert await replies(wire, cancel("A")) == [
        accepted("A", 1, tif="99960", shares="000200", price="0000055000"),
        reply("C", "B", "000100", "Z"),
        reply("C", "A", "000200", "U"),
    ]
