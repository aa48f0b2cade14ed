import asyncio

import pytest

from exchange.clients import ClientError, Order, OuchClient, RashClient
from tests.support import rash
from tests.support.soup import (
    accepted,
    after_ten,
    canceled,
    connect_fixture,  # noqa: F401
    enter,
    go_to,
    login,
    login_accepted,
    rejected,
    system_event,
)

NASDAQ = {"schedule": "nasdaq"}
START, END = after_ten("04:00"), after_ten("20:00")
WEDNESDAY = b"0020190904"


async def join(connect, port, session=WEDNESDAY):
    wire = await connect(port)
    wire.send_packets(login())
    assert await wire.next_packet() == login_accepted(1, session=session)
    return wire


async def keep_sending(client):
    """As a bot does that has not noticed the end."""
    for _ in range(1000):
        await asyncio.sleep(0.001)
        await client.enter("A", Order("buy", 100, "ZVZZT", "11"))


async def test_a_day_ends_and_the_next_has_fresh_numbers_and_tokens(start_exchange, connect):
    exchange = await start_exchange(ports=[{"protocol": "ouch42"}], clock=NASDAQ)
    wire = await connect(exchange.ports["ouch42"], "USER01")
    await wire.replies(enter("A"))
    go_to(exchange, "10:00", day=4)
    assert await wire.until_closed() == [
        b"S" + canceled("A", 100, "T", END),
        b"S" + system_event("E", END),
        b"Z",
    ]
    late = await connect(exchange.ports["ouch42"])
    late.send_packets(login(session=b"0020190903"))
    assert await late.next_packet() == b"JS"
    wire = await join(connect, exchange.ports["ouch42"])
    assert await wire.replies(enter("A")) == [system_event("S", START), accepted("A", 2)]


@pytest.mark.parametrize("width", [10, 20])
async def test_in_lines_the_marker_is_an_empty_message(start_exchange, connect, width):
    exchange = await start_exchange(ports=[{"protocol": "rash"}], clock=NASDAQ)
    wire = await rash.log_in(connect, exchange.ports["rash"], lines=True, width=width)
    go_to(exchange, "20:00")
    assert await wire.until_closed() == [b"S72000000SE", b"S"]


async def test_a_login_while_closed_waits_for_the_next_trading_day(start_exchange, connect):
    saturday = NASDAQ | {"start": "2019-09-07 10:00:00"}
    exchange = await start_exchange(ports=[{"protocol": "ouch42"}], clock=saturday)
    wire = await join(connect, exchange.ports["ouch42"], b"0020190909")
    assert await wire.replies(enter("A")) == [rejected("A", "C")]
    go_to(exchange, "10:00", day=9)
    assert await wire.replies(enter("B")) == [system_event("S", START), accepted("B", 2)]


async def test_mirrors_get_each_system_event_once(start_exchange, connect):
    ports = [{"protocol": "ouch42", "name": name, "username": "USER01"} for name in "ab"]
    exchange = await start_exchange(ports=ports, clock=NASDAQ)
    wires = [await connect(exchange.ports[name], "USER01") for name in "ab"]
    go_to(exchange, "10:00", day=4)
    for wire in wires:
        assert await wire.until_closed() == [b"S" + system_event("E", END), b"Z"]
    wire = await join(connect, exchange.ports["a"])
    assert await wire.replies() == [system_event("S", START)]


@pytest.mark.parametrize("tif", ["99960", "99964"])
async def test_a_good_till_canceled_order_keeps_its_token(start_exchange, connect, tif):
    port = {"protocol": "rash", "cancel_on_disconnect": True}
    exchange = await start_exchange(ports=[port], clock=NASDAQ)
    wire = await rash.log_in(connect, exchange.ports["rash"])
    assert await rash.replies(wire, rash.enter("A", tif=tif)) == [rash.accepted("A", 1, tif=tif)]
    go_to(exchange, "10:00", day=4)
    wire = await join(connect, exchange.ports["rash"])
    assert await rash.replies(wire, rash.enter("A"), rash.cancel("A")) == [
        b"14400000SS",
        rash.reply("C", "A", "000100", "U"),
    ]


async def test_an_order_sent_as_the_session_ends_is_not_read(start_exchange, connect):
    exchange = await start_exchange(ports=[{"protocol": "ouch42"}], clock=NASDAQ)
    wire = await connect(exchange.ports["ouch42"], "USER01")
    clock = exchange.sequencer.clock
    clock.set(clock.now() + 24 * 3600 * 10**9)  # unnoticed until the order comes
    wire.send(enter("A"))
    assert await wire.until_closed() == [b"S" + system_event("E", END), b"Z"]
    wire = await join(connect, exchange.ports["ouch42"])
    assert await wire.replies() == [system_event("S", START)]


async def test_where_the_market_never_closes_neither_does_the_session(start_exchange, connect):
    exchange = await start_exchange(ports=[{"protocol": "ouch42"}])
    wire = await connect(exchange.ports["ouch42"], "USER01")
    await wire.replies(enter("A"))
    go_to(exchange, "10:00", day=4)
    assert await wire.replies(enter("A"), enter("B")) == [accepted("B", 2)]


@pytest.mark.parametrize(("protocol", "kind"), [("ouch42", OuchClient), ("rash", RashClient)])
async def test_a_client_reads_to_the_end_and_resumes_the_next_day(start_exchange, protocol, kind):
    exchange = await start_exchange(ports=[{"protocol": protocol}], clock=NASDAQ)
    address = "127.0.0.1", exchange.ports[protocol], "USER01"
    async with await kind.connect(*address) as client:
        go_to(exchange, "10:00", day=4)
        with pytest.raises(ClientError):
            await keep_sending(client)
        assert [(await client.receive()).code for _ in range(2)] == ["S", "E"]
        with pytest.raises(ClientError, match="ended the session"):
            await client.receive()
    options = {"session": client.session, "sequence": client.next_sequence}
    async with await kind.connect(*address, **options) as client:
        assert (client.session, (await client.receive()).code) == ("0020190904", "S")
