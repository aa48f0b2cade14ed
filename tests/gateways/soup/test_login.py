import asyncio

import pytest

from tests.support.pipes import Pipe
from tests.support.soup import (
    SESSION,
    START_OF_DAY,
    accepted,
    cancel,
    canceled,
    connect_fixture,  # noqa: F401
    enter,
    executed,
    login,
    login_accepted,
)

OPEN = {"protocol": "ouch42"}
DESK = {**OPEN, "username": "USER01", "password": "Secret"}
HISTORY = [START_OF_DAY, accepted("A", 1), accepted("B", 2)]


async def with_history(start_exchange, connect, **port):
    """A port whose account USER01 has the three messages of HISTORY and is not connected."""
    number = (await start_exchange(ports=[{**OPEN, **port}])).ports["ouch42"]
    wire = await connect(number, "USER01")
    wire.send(enter("A"), enter("B"))
    assert await wire.messages(2) == HISTORY[1:]
    await wire.hang_up()
    return number


@pytest.mark.parametrize(
    ("number", "first"),
    [
        (b"2".rjust(20), 2),
        (b"2".ljust(20), 2),
        (b"2".zfill(20), 2),
        (b"1".rjust(20), 1),
        (b"3".rjust(20), 3),
        (b"4".rjust(20), 4),
        (b"0".rjust(20), 4),
        (b" " * 20, 4),
        (b"9" * 20, 4),
    ],
)
async def test_replay_runs_into_live_with_no_gap_or_repeat(start_exchange, connect, number, first):
    wire = await connect(await with_history(start_exchange, connect))
    wire.send_packets(login("user01", session=SESSION, number=number), b"U" + enter("C"))
    assert await wire.next_packet() == login_accepted(first)
    assert await wire.replies() == [*HISTORY[first - 1 :], accepted("C", 3)]


async def test_orders_and_tokens_outlive_the_connection(start_exchange, connect):
    port = await with_history(start_exchange, connect)
    await (await connect(port, "OTHER")).replies(enter("A", "S"))
    wire = await connect(port, "USER01")
    missed = executed("A", 100, 110_000, "A", 1)
    replies = await wire.replies(enter("A"), enter("B"), cancel("B"))
    assert replies == [*HISTORY[1:], missed, canceled("B", 100, "U")]


async def test_cancel_on_disconnect_is_reported_at_the_next_login(start_exchange, connect):
    port = await with_history(start_exchange, connect, cancel_on_disconnect=True)
    other = await connect(port, "USER02")
    assert await other.replies(enter("S", "S")) == [accepted("S", 3, "S")]
    wire = await connect(port, "USER01")
    assert await wire.replies() == [*HISTORY[1:], canceled("A", 100, "Z"), canceled("B", 100, "Z")]
    await wire.hang_up()
    assert await other.replies() == []


@pytest.mark.parametrize(
    ("request_", "code"),
    [
        (login("USER01", "wrong"), b"A"),
        (login("USER02", "Secret"), b"A"),
        (login("\xff\x1b", "Secret"), b"A"),
        (login("USER01", "wrong", b"YESTERDAY"), b"A"),
        (login("USER01", "Secret", b"YESTERDAY"), b"S"),
    ],
)
async def test_a_rejected_login_is_closed_and_its_orders_unread(
    start_exchange, connect, request_, code
):
    port = (await start_exchange(ports=[DESK])).ports["ouch42"]
    wire = await connect(port)
    wire.send_packets(request_, b"U" + enter("A"))
    reply, debug = await wire.until_closed()
    assert (reply, debug[:16]) == (b"J" + code, b"+login rejected:")
    wire = await connect(port)
    wire.send_packets(login("user01", "SECRET"))
    assert await wire.next_packet() == login_accepted(1)
    assert await wire.replies() == [START_OF_DAY]


async def test_a_second_login_is_refused_and_harms_nothing(start_exchange, connect):
    port = (await start_exchange(ports=[{**OPEN, "cancel_on_disconnect": True}])).ports["ouch42"]
    first = await connect(port, "USER01")
    await first.replies(enter("A"))
    for _ in range(2):
        second = await connect(port)
        second.send_packets(login("user01"))
        reply, debug = await second.until_closed()
        assert (reply, b"already logged in" in debug) == (b"JS", True)
    assert await first.replies(cancel("A")) == [canceled("A", 100, "U")]


async def test_a_logout_gets_what_is_owed_and_no_more(start_exchange, connect):
    port = (await start_exchange(ports=[OPEN])).ports["ouch42"]
    wire = await connect(port, "USER01")
    wire.send_packets(b"U" + enter("A"), b"O", b"U" + enter("B"))
    assert await wire.until_closed() == [b"S" + accepted("A", 1)]
    assert await (await connect(port, "USER01")).replies() == [accepted("A", 1)]


async def test_mirror_ports_share_one_stream_and_one_pool_of_tokens(start_exchange, connect):
    ports = [{**OPEN, "username": "USER01", "name": name} for name in ("one", "two")]
    exchange = await start_exchange(ports=ports)
    one, two = [await connect(exchange.ports[name], "USER01") for name in ("one", "two")]
    one.send(enter("A"))
    assert await one.message() == await two.message() == accepted("A", 1)
    two.send(enter("A"), cancel("A"))
    assert await one.message() == await two.message() == canceled("A", 100, "U")


async def test_mirrors_may_differ_in_framing(start_exchange, connect):
    names = ("binary", "ten", "twenty", "ahead")
    ports = [{"protocol": "rash", "username": "USER01", "name": name} for name in names]
    exchange = await start_exchange(ports=ports)
    wires = []
    for name, number, width in zip(names, (1, 1, 1, 3), (20, 10, 20, 10), strict=True):
        wires.append(wire := await connect(exchange.ports[name], lines=name != "binary"))
        wire.send_packets(login(number=str(number).encode().rjust(width)))
        assert await wire.next_packet() == login_accepted(number, width)
    pegs = "N+" + "0" * 20 + "N+" + "0" * 10
    order = f"B000100NOSUCH  000011000099999    Y{0:012}{pegs}A000000INET{'':32}"
    wires[1].send(*(f"O{token:14}{order}".encode() for token in "AB"))
    stream = [b"36000000SS", b"36000000JA             S", b"36000000JB             S"]
    assert await asyncio.gather(*(wire.messages(3) for wire in wires[:3])) == [stream] * 3
    assert await wires[3].message() == stream[2]


async def test_a_refused_login_is_a_client_warning(start_exchange):
    port = {"protocol": "ouch42", "username": "USER01", "password": "right"}
    exchange = await start_exchange([port])
    Pipe(exchange, "ouch42").log_in()  # with no password
    assert [(each.kind, each.text) for each in exchange.warnings] == [
        ("session", "the login 'USER01' was refused: wrong username or password")
    ]
