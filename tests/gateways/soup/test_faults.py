import asyncio
import random

import pytest
from structlog.testing import capture_logs

from tests.support.soup import (
    START_OF_DAY,
    accepted,
    cancel,
    canceled,
    connect_fixture,  # noqa: F401
    enter,
    login,
    login_accepted,
    modify,
    packet,
    replace,
    trade_now,
)

OPEN = {"protocol": "ouch42"}


@pytest.fixture
async def port(start_exchange):
    return (await start_exchange(ports=[OPEN])).ports["ouch42"]


async def test_a_conversation_cut_at_any_byte(port, connect):
    bodies = [b"U" + enter("A"), b"R", b"+note", b"U" + cancel("A"), b"O"]
    size = len(b"".join(map(packet, [login(), *bodies])))
    for cut in range(1, size):
        data = b"".join(map(packet, [login(f"USER{cut:02x}"), *bodies]))
        wire = await connect(port)
        wire.write(data[:cut])
        await asyncio.sleep(0.002)  # so that the server reads the first part alone
        wire.write(data[cut:])
        stream = [START_OF_DAY, accepted("A", cut), canceled("A", 100, "U")]
        assert await wire.until_closed() == [login_accepted(1), *(b"S" + each for each in stream)]


async def test_many_packets_in_one_write(port, connect):
    wire = await connect(port, "USER01")
    replies = await wire.replies(*(enter(f"T{n}") for n in range(1, 6001)))
    assert replies == [accepted(f"T{n}", n) for n in range(1, 6001)]


@pytest.mark.parametrize(
    ("fault", "why"),
    [
        (b"\0\0", "length 0"),
        (packet(b"?"), "type '?'"),
        (packet(login(password="hunter2")), "type 'L'"),
        (packet(enter("B")), "Logout Request has 48 bytes"),
        (packet(b"U"), "ends before its type"),
        (packet(b"U\x1b"), r"unknown type '\x1b'"),
        (packet(b"U" + enter("B")[:47]), "Enter Order: 47 bytes"),
        (packet(b"U" + enter("B") + b" "), "Enter Order: 50 bytes"),
        (packet(b"U" + cancel("A")[:-1]), "Cancel Order: 18 bytes"),
    ],
)
async def test_a_fault_closes_with_what_and_where_and_loses_nothing(port, connect, fault, why):
    with capture_logs() as logs:
        wire = await connect(port, "USER01")
        wire.write(packet(b"U" + enter("A")) + fault + packet(b"U" + enter("C")))
        reply, debug = await wire.until_closed()
    assert reply == b"S" + accepted("A", 1)
    text = debug.decode("ascii")
    assert (text[0], why in text, "at byte 101" in text) == ("+", True, True)
    assert text[1:] in [line.get("why") for line in logs]
    assert "hunter2" not in str(logs)
    assert await (await connect(port, "USER01")).replies() == [accepted("A", 1)]


@pytest.mark.parametrize(
    ("data", "why"),
    [
        (packet(b"U" + enter("A")), b"before login"),
        (login(number=b"1".rjust(10)) + b"\n", b"not SoupBinTCP"),
        (b"8=FIX.4.2\x019=5\x01", b"not SoupBinTCP"),
        (packet(login(number=b"one".rjust(20))), b"sequence number"),
    ],
)
async def test_a_fault_before_login_gets_only_a_debug_packet(port, connect, data, why):
    wire = await connect(port)
    wire.write(data)
    [debug] = await wire.until_closed()
    assert (debug[:1], why in debug) == (b"+", True)


async def test_garbage_never_stops_the_exchange(port, connect):
    bystander, draw = await connect(port, "USER01"), random.Random(1)
    await bystander.replies(enter("A", stock="ZWZZT", firm="CALM"))
    with capture_logs() as logs:
        for number in range(60):
            wire = await connect(port, f"G{number}" if number % 3 else None)
            if number % 3:
                await wire.replies(*damaged_messages(draw))
            wire.write(draw.randbytes(draw.randrange(1, 200)))
            await wire.hang_up()
    assert "internal error" not in str(logs)
    assert await bystander.replies(cancel("A")) == [canceled("A", 100, "U")]


def damaged_messages(draw):
    """Of the right type and length, each with a few wrong bytes after its token."""
    for number in range(20):
        old, new, side = f"A{number}", f"B{number}", draw.choice("BS")
        order = enter(old, side, 300, display=draw.choice("YANPLIMWmn"))
        for message in order, modify(old, side, 400), replace(old, new), cancel(new, 50):
            damaged = bytearray(message)
            for _ in range(draw.randrange(3)):
                damaged[draw.randrange(15, len(damaged))] = draw.randrange(256)
            yield bytes(damaged)
        yield trade_now(new)


async def test_an_idle_connection_gets_a_heartbeat_while_the_clock_stands(port, connect):
    wire = await connect(port, "USER01")
    assert await wire.next_packet() == b"H"


async def test_a_client_that_never_logs_in_is_dropped(start_exchange, connect):
    exchange = await start_exchange(ports=[{**OPEN, "login_timeout_s": 0.05}])
    wire = await connect(exchange.ports["ouch42"])
    assert await wire.until_closed() == [b"+no Login Request within 0.05 s"]


async def test_a_silent_client_is_dropped_and_its_orders_canceled(start_exchange, connect):
    settings = {**OPEN, "silence_timeout_s": 0.2, "cancel_on_disconnect": True}
    port = (await start_exchange(ports=[settings])).ports["ouch42"]
    wire = await connect(port)
    wire.send_packets(login(), b"U" + enter("A"))
    assert (await wire.until_closed())[-1] == b"+no data or heartbeat for 0.2 s"
    wire = await connect(port, "USER01")
    assert await wire.messages(2) == [accepted("A", 1), canceled("A", 100, "Z")]
