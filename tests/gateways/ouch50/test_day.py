import pytest

from exchange.core.reasons import BreakCause
from tests.support.ouch50 import (
    MARKET,
    accepted,
    cancel,
    canceled,
    enter,
    open_port_fixture,  # noqa: F401
    option,
    rejected,
    replace,
    replaced,
    replies,
    reply,
)
from tests.support.soup import connect_fixture, go_to, join, login, pad  # noqa: F401

ON_CLOSE = {"tif": "3", "cross": "C"}


@pytest.mark.parametrize("price", [MARKET, 2_000_000_000, 2**32 - 1, 2**63 - 1, 2**64 - 1])
async def test_a_market_order_is_for_its_cross_only(open_port, price):
    exchange, send = await open_port("nasdaq")
    assert await send(enter(1, price=price, cross="C")) == [accepted(1, 1, price=price, **ON_CLOSE)]
    close = go_to(exchange, "16:00")
    assert await send() == [canceled(1, 100, "I", close)]


async def test_the_closing_cross_flags_imbalance_only_orders(open_port):
    exchange, send = await open_port("nasdaq")
    await send(
        enter(1, "B", 100, 109_900),
        enter(2, "S"),
        enter(3, "B", 200, MARKET, **ON_CLOSE),
        enter(4, "S", options=option(17, "I"), **ON_CLOSE),
    )
    go_to(exchange, "16:00")
    assert sorted(message[9:26] for message in await send() if message[:1] == b"E") == [
        join(number, 100, (110_000).to_bytes(8), flag)
        for number, flag in ((2, "C"), (3, "C"), (3, "C"), (4, "L"))
    ]


async def test_an_order_that_is_locked_into_a_cross(open_port):
    exchange, send = await open_port("nasdaq")
    await send(enter(1, **ON_CLOSE))
    late = go_to(exchange, "15:56")
    requests = cancel(1, 50), cancel(1, 40), replace(1, 2, price=0), enter(2), cancel(1), cancel(1)
    assert await send(*requests) == [
        reply("I", 1, after_s=late),
        rejected(2, 0x15, after_s=late),
        reply("P", 1, after_s=late),
    ]
    close = go_to(exchange, "16:00")
    assert await send() == [canceled(1, 100, "U", close)]


async def test_a_replacement_keeps_its_cross_only_until_that_is_over(open_port):
    exchange, send = await open_port("nasdaq")
    await send(enter(1, cross="C"))
    assert await send(replace(1, 2)) == [replaced(1, 2, 2, cross="C")]
    evening = go_to(exchange, "16:01")
    assert await send(replace(2, 3, tif="3")) == [
        replaced(2, 3, 3, tif="3", state="D", after_s=evening)
    ]


async def test_after_the_close(open_port):
    exchange, send = await open_port("nasdaq")
    now = go_to(exchange, "16:01")
    assert await send(enter(1, tif="0"), enter(2, options=option(6, "M"))) == [
        accepted(1, 1, tif="0", after_s=now),
        canceled(1, 100, "E", now),
        rejected(2, 0x11, after_s=now),
    ]


async def test_a_broken_trade_has_the_number_and_clordid_of_its_execution(open_port):
    exchange, send = await open_port()
    await send(enter(1, "B", 300, label="A"), enter(2, "S"), enter(3, "S", 100, 110_100))
    await send(replace(1, 4, 300, 110_100, label="B"), replace(4, 5, 300, label="C"))
    for match_number in (1, 2):
        exchange.break_trade(match_number, BreakCause.CONSENT)
    assert await send() == [
        reply("B", number, match_number.to_bytes(8), "C", pad(label, 14))
        for number, match_number, label in ((1, 1, "A"), (2, 1, ""), (3, 2, ""), (4, 2, "B"))
    ]


async def test_numbers_and_disabled_firms_end_with_the_day(start_exchange, connect):
    exchange = await start_exchange([{"protocol": "ouch50"}], clock={"schedule": "nasdaq"})
    wire = await connect(exchange.ports["ouch50"], "USER01")
    await replies(wire, enter(7), join("D", 8, "USER", bytes(2)))
    night = go_to(exchange, "20:00")
    assert await wire.messages(2) == [canceled(7, 100, "T", night), reply("S", "E", after_s=night)]
    assert await wire.until_closed() == [b"Z"]
    wire = await connect(exchange.ports["ouch50"])
    wire.send_packets(login())
    await wire.next_packet()
    assert await replies(wire, b"Q", enter(1)) == [
        reply("Q", 1, after_s=night),
        rejected(1, 0x02, after_s=night),
    ]
