import pytest

from exchange.core.commands import Halt, Resume
from exchange.core.quotes import AwayQuote
from exchange.core.reasons import BreakCause
from tests.support import rash
from tests.support.soup import (
    accepted,
    cancel,
    canceled,
    connect_fixture,  # noqa: F401
    enter,
    executed,
    go_to,
    rejected,
    replace,
    replaced,
    reply,
)

MARKET_PRICE = 0x7FFFFFFF
QUOTE = AwayQuote(109_000, 111_000)


@pytest.fixture
async def exchange(start_exchange):
    ports = [{"protocol": "ouch42"}, {"protocol": "rash"}]
    return await start_exchange(ports=ports, clock={"schedule": "nasdaq"})


@pytest.fixture
async def wire(exchange, connect):
    return await connect(exchange.ports["ouch42"], "USER01")


def fills(replies):
    """Token, shares, price and liquidity flag, without the match number."""
    return sorted(message[9:32] for message in replies if message[:1] == b"E")


def fill(token, shares, price, flag):
    return executed(token, shares, price, flag, 0)[9:32]


@pytest.mark.parametrize("tif", [0, 30, 99_998, 99_999])
async def test_a_market_order_echoes_its_price_and_is_for_its_cross_only(exchange, wire, tif):
    order = {"price": MARKET_PRICE, "cross": "C"}
    assert await wire.replies(enter("A", tif=tif, **order)) == [accepted("A", 1, tif=0, **order)]
    close = go_to(exchange, "16:00")
    assert await wire.replies() == [canceled("A", 100, "C", close)]


async def test_the_closing_cross_flags_imbalance_only_orders(exchange, wire):
    await wire.replies(
        enter("BID", "B", 100, 109_900),
        enter("ASK", "S"),
        enter("MOC", "B", 200, MARKET_PRICE, tif=0, cross="C"),
        enter("IO", "S", display="I", tif=0, cross="C"),
    )
    go_to(exchange, "16:00")
    assert fills(await wire.replies()) == [
        fill("ASK", 100, 110_000, "C"),
        fill("IO", 100, 110_000, "L"),
        *[fill("MOC", 100, 110_000, "C")] * 2,
    ]


async def test_cancel_pending_and_cancel_reject_come_once_for_a_token(exchange, wire):
    await wire.replies(enter("A", tif=0, cross="C"), enter("B", tif=0, cross="C"))
    late = go_to(exchange, "15:56")
    requests = cancel("A", 50), cancel("A", 40), cancel("A"), cancel("A"), cancel("B")
    assert await wire.replies(*requests) == [
        reply(kind, token, after_s=late) for kind, token in ("IA", "PA", "PB")
    ]
    close = go_to(exchange, "16:00")
    assert await wire.replies() == [canceled(token, 100, "U", close) for token in "AB"]


@pytest.mark.parametrize("fields", [{}, {"price": 0}, {"display": "?"}, {"shares": 1_000_000}])
async def test_a_late_replace_is_rejected_and_uses_up_its_token(exchange, wire, fields):
    await wire.replies(enter("A", tif=0, cross="C"))
    late = go_to(exchange, "15:56")
    requests = replace("A", "B", tif=0, **fields), enter("B")
    assert await wire.replies(*requests) == [rejected("B", "R", late)]
    close = go_to(exchange, "16:00")
    assert await wire.replies() == [canceled("A", 100, "C", close)]


async def test_a_replacement_keeps_its_cross_only_until_that_is_over(exchange, wire):
    await wire.replies(enter("A", cross="C"))
    assert await wire.replies(replace("A", "B")) == [replaced("A", "B", 2, cross="C")]
    evening = go_to(exchange, "16:01")
    assert await wire.replies(replace("B", "C", tif=0)) == [
        replaced("B", "C", 3, tif=0, state="D", after_s=evening)
    ]


@pytest.mark.parametrize(
    ("time", "fields", "reason"),
    [
        ("15:56", {"tif": 0, "cross": "C"}, "o"),
        ("15:56", {"tif": 0, "cross": "C", "price": MARKET_PRICE}, "R"),
        ("10:00", {"tif": 0, "cross": "O"}, "R"),
        ("16:01", {"display": "M"}, "D"),
    ],
)
async def test_rejects_by_the_hour(exchange, wire, time, fields, reason):
    now = go_to(exchange, time)
    assert await wire.replies(enter("A", **fields)) == [rejected("A", reason, now)]


async def test_a_day_order_after_the_close_is_accepted_and_canceled(exchange, wire):
    now = go_to(exchange, "16:01")
    assert await wire.replies(enter("A", tif=99_998)) == [
        accepted("A", 1, tif=99_998, after_s=now),
        canceled("A", 100, "E", now),
    ]


async def test_a_halt_and_its_cross(exchange, wire):
    exchange.operate(lambda now: Halt(now, "ZVZZT"))
    market = {"price": MARKET_PRICE, "cross": "H", "tif": 0}
    orders = enter("A", **market), enter("B", "S"), enter("C", display="W")
    assert await wire.replies(*orders) == [
        accepted("A", 1, **market),
        accepted("B", 2, "S"),
        rejected("C", "H"),
    ]
    exchange.operate(lambda now: Resume(now, "ZVZZT"))
    assert await wire.replies() == [executed(token, 100, 110_000, "K", 1) for token in "AB"]


async def test_an_ioc_that_waits_out_a_halt_is_accepted_live_and_then_canceled(exchange, wire):
    exchange.operate(lambda now: Halt(now, "ZVZZT"))
    assert await wire.replies(enter("A", tif=0)) == [accepted("A", 1, tif=0, state="L")]
    exchange.operate(lambda now: Resume(now, "ZVZZT"))
    assert await wire.replies() == [canceled("A", 100, "I")]


async def test_extended_life_orders_meet_at_the_midpoint(exchange, wire):
    exchange.set_away_quote("ZVZZT", "ARCX", QUOTE)
    melo = {"display": "M", "cross": "E"}
    await wire.replies(enter("A", "B", 100, 110_500, **melo), enter("B", "S", 100, 109_500, **melo))
    exchange.advance_clock(10**9)
    assert fills(await wire.replies()) == [fill(token, 100, 110_000, "n") for token in "AB"]


async def test_a_supplemental_order_fills_one_that_would_route(exchange, wire, connect):
    exchange.set_away_quote("ZVZZT", "ARCX", QUOTE)
    await wire.replies(enter("A", "S", display="N", cross="S"))
    router = await rash.log_in(connect, exchange.ports["rash"])
    await rash.replies(router, rash.enter("B", price="0000111000", route="SCAN"))
    assert await wire.replies() == [executed("A", 100, 111_000, "0", 1)]


@pytest.mark.parametrize(("cause", "reason"), list(zip(BreakCause, "ECSX", strict=True)))
async def test_a_broken_trade_has_the_token_of_its_execution(exchange, wire, cause, reason):
    await wire.replies(enter("A", "B", 300), enter("X", "S"), enter("Y", "S", 100, 110_100))
    await wire.replies(replace("A", "B", 300, 110_100), replace("B", "C", 300))
    for match_number in (1, 2):
        exchange.break_trade(match_number, cause)
    assert await wire.replies() == [
        reply("B", token, match_number.to_bytes(8), reason)
        for token, match_number in zip("AXYB", (1, 1, 2, 2), strict=True)
    ]


@pytest.mark.parametrize(("display", "price", "now"), [("Y", 110_750, "Z"), ("N", 110_500, "N")])
async def test_a_priority_update_gives_the_new_rank(start_exchange, connect, display, price, now):
    """In Test Group Three an order follows the away offer: 4770(d)(2) and (3)."""
    pilot = [{"symbol": "ZVZZT", "previous_close": "11.00", "tick_pilot_group": 3}]
    exchange = await start_exchange(ports=[{"protocol": "ouch42"}], symbols=pilot)
    wire = await connect(exchange.ports["ouch42"], "USER01")
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(108_000, 110_000))
    await wire.replies(enter("A", price=112_000, display=display))
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(108_000, 111_000))
    assert await wire.replies() == [reply("T", "A", price, now, (2).to_bytes(8))]
