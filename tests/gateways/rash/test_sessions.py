import asyncio

import pytest

from tests.support.rash import accepted, cancel, enter, log_in, replies, reply
from tests.support.soup import connect_fixture, packet  # noqa: F401

FRAMINGS = pytest.mark.parametrize(
    "framing",
    [{"lines": False, "width": 20}, {"lines": True, "width": 10}, {"lines": True, "width": 20}],
    ids=["soupbintcp", "souptcp", "souptcp-20"],
)


@pytest.fixture
def start(start_exchange):
    async def start(**settings):
        return (await start_exchange(ports=[{"protocol": "rash", **settings}])).ports["rash"]

    return start


@FRAMINGS
@pytest.mark.parametrize(("version", "symbol"), [("1.1", "ZVZZT   "), ("1.0", "ZVZZT ")])
async def test_a_trade(start, connect, framing, version, symbol):
    port = await start(version=version)
    buyer = await log_in(connect, port, "USER01", **framing)
    seller = await log_in(connect, port, "USER02", **framing)
    buy = {"symbol": symbol, "shares": "000500"}
    sell = {"symbol": symbol, "side": "S", "price": "0000109900", "cross": "NN"}
    assert await replies(buyer, enter("T1", **buy, tail="N"), symbol=symbol) == [
        accepted("T1", 1, **buy)
    ]
    assert await replies(seller, enter("T1", **sell, tail="NN"), symbol=symbol) == [
        accepted("T1", 2, **sell),
        b"36000000ET1            0001000000110000R000000001",
    ]
    assert await replies(buyer, b"XT1            000000", symbol=symbol) == [
        b"36000000ET1            0001000000110000A000000001",
        b"36000000CT1            000400U",
    ]


@FRAMINGS
async def test_packets_cut_at_every_byte(start, connect, framing):
    wire = await log_in(connect, await start(), **framing)
    bodies = b"U" + enter("T1"), b"R", b"U" + cancel("T1")
    for byte in b"".join(body + b"\n" if wire.lines else packet(body) for body in bodies):
        wire.write(bytes([byte]))
        await asyncio.sleep(0)
    assert await wire.messages(2) == [accepted("T1", 1), reply("C", "T1", "000100", "U")]


@FRAMINGS
async def test_replay_on_any_framing_runs_into_live_and_resending_is_safe(start, connect, framing):
    port = await start()
    first = await log_in(connect, port)
    first.send(enter("T1"), enter("T2"))
    await first.hang_up()
    wire = await log_in(connect, port, number=3, **framing)
    assert await replies(wire, enter("T2"), cancel("T1")) == [
        accepted("T2", 2),
        reply("C", "T1", "000100", "U"),
    ]


async def test_cancel_on_disconnect_is_reported_at_the_next_login(start, connect):
    port = await start(cancel_on_disconnect=True)
    first = await log_in(connect, port)
    first.send(enter("T1"), enter("T2", shares="000200"))
    await first.hang_up()
    assert await replies(await log_in(connect, port, number=4)) == [
        reply("C", "T1", "000100", "Z"),
        reply("C", "T2", "000200", "Z"),
    ]


@pytest.mark.parametrize(
    ("message", "why"),
    [
        (b"", b"ends before its type"),
        (b"U" + enter("T2")[1:], b"unknown type 'U' at offset 0"),
        (enter("T2", symbol="ZVZZT "), b"137 bytes, where 139 or 140 or 141 are expected; this"),
        (enter("T2", tail="NNN"), b"Enter Order: 142 bytes"),
        (enter("T\n2"), b"Enter Order: token at offset 1"),
        (cancel("T1") + b"0", b"Cancel Order: 22 bytes"),
        (cancel("T1", "     0"), b"Cancel Order: shares at offset 15"),
    ],
)
async def test_a_malformed_message_closes_only_its_connection(start, connect, message, why):
    port = await start()
    wire = await log_in(connect, port)
    wire.send(enter("T1"), message, enter("T3"))
    answer, debug = await wire.until_closed()
    assert answer == b"S" + accepted("T1", 1)
    assert debug.startswith(b"+")
    assert why in debug
    again = await log_in(connect, port, number=3)
    assert await replies(again, cancel("T1")) == [reply("C", "T1", "000100", "U")]
