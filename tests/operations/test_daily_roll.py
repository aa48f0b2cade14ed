"""An always-open exchange begins new sessions at midnight, and its orders stay."""

import socket
from contextlib import suppress
from functools import partial

import pytest

from exchange.clients import (
    ClientError,
    ItchClient,
    NotEncodableError,
    Order,
    Ouch50Client,
    OuchClient,
)
from exchange.core.trading_day.schedule import DAY_NS
from exchange.server import Exchange
from protocols import mold
from tests.support import fix, ouch50, qix, rash, soup
from tests.support.desks import answers, book_of, fills
from tests.support.mixed_load import ORDER_PORTS
from tests.support.restarts import Floor, settings_for

HOST = "127.0.0.1"
CLOCK = {"start": "2019-11-05 23:59:59", "speed": 0, "daily_roll": True}
PORTS = [{"name": name, "protocol": name, "port": 0} for name in ("ouch42", "itch")]


async def check_new_day(exchange, reference):
    async with await ItchClient.connect(HOST, exchange.ports["itch"]) as feed:
        assert feed.session == "0020191106"
        while (await feed.receive()).type != "A":
            pass
        (level,) = feed.books["ZVZZT"].bids()
        assert [order.reference for order in level.orders] == [reference]


@pytest.mark.parametrize("restart", [False, True])
async def test_sessions_begin_anew_and_the_book_stays(tmp_path, restart):
    settings = settings_for(tmp_path, clock=CLOCK, ports=PORTS)
    async with Exchange(settings, control=False) as exchange:
        async with await OuchClient.connect(HOST, exchange.ports["ouch42"], "DESK") as desk:
            await desk.enter("A", Order("buy", 100, "ZVZZT", "11.00"))
            _, accepted = await desk.receive(), await desk.receive()
            exchange.advance_clock(10**9)
            assert (await desk.receive()).code == "E"
            with pytest.raises(ClientError):
                await desk.receive()
        if not restart:
            await check_new_day(exchange, accepted.order_id)
            return
    async with Exchange(settings, control=False) as exchange:
        await check_new_day(exchange, accepted.order_id)
        async with await OuchClient.connect(HOST, exchange.ports["ouch42"], "DESK") as desk:
            assert (await desk.receive()).code == "S"
            await desk.cancel("A")
            assert (await desk.receive()).kind == "canceled"


def floor_on(folder, **settings):
    return Floor(folder, clock=CLOCK | {"schedule": "always-open"}, **settings)


async def roll(floor, days=0):
    floor.exchange.advance_clock(10**9 + days * DAY_NS)
    await floor.settle()
    assert not floor.exchange.services.internal_errors.count


async def rest_bid(floor, port, number):
    bid = {"ouch50": ouch50.enter(number), "qix": qix.enter(f"T{number}")}
    bid |= {"fix": fix.order(f"T{number}"), "flite-fix": fix.flite_order(f"T{number}")}
    bid["rash"] = rash.enter(f"T{number}")
    await floor.send(port, bid.get(port) or soup.enter(f"T{number}"))


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("port", ORDER_PORTS)
async def test_open_orders_keep_their_tokens_and_the_rest_are_free(tmp_path, port, restart):
    """The FLITE port cancels on disconnect, which neither the roll nor a restart after it is."""
    async with floor_on(tmp_path / "data") as floor:
        desk = floor.desks[port]
        for number in 1, 2:
            await rest_bid(floor, port, number)
        floor.exchange.cancel(2)
        await roll(floor)
        assert (desk.transport, desk.messages) == (None, [])
        if restart:
            await floor.restart()
        assert list(floor.exchange.sequencer.engine.orders) == [1]
        floor.exchange.fill(1, 40)
        for number in 1, 2:
            await rest_bid(floor, port, number)
        assert answers(port, desk.messages) == ["T2"]
        assert fills(port, desk.messages) == [(1, 40)]
        assert len(floor.exchange.sequencer.engine.orders) == 2
        assert desk.faults == []


async def test_an_ouch50_client_that_resumes_keeps_only_its_open_orders(tmp_path):
    ports = [{"name": "ouch50", "protocol": "ouch50", "port": 0}]
    async with Exchange(settings_for(None, clock=CLOCK, ports=ports), control=False) as exchange:
        log_in = partial(Ouch50Client.connect, HOST, exchange.ports["ouch50"], "DESK", sequence=0)
        async with await log_in() as desk:
            for token in "GONE", "OPEN":
                await desk.enter(token, Order("buy", 100, "ZVZZT", "11.00"))
                await desk.receive()
            exchange.fill(1)
            exchange.fill(2, 40)
            await desk.receive(), await desk.receive()
            exchange.advance_clock(10**9)
        async with await log_in(resume=desk) as desk:
            with pytest.raises(NotEncodableError):
                await desk.cancel("GONE")
            await desk.cancel("OPEN")
            report = await desk.receive()
            assert (report.kind, report.token, report.shares) == ("canceled", "OPEN", 60)


async def test_fix_and_the_drop_copy_keep_only_a_days_messages(tmp_path):
    size = "SELECT sum(length(items)) FROM blocks WHERE list NOT LIKE 'itch%'"
    async with floor_on(tmp_path / "data") as floor:
        await floor.connect("drop-copy")
        await floor.hang_up()  # a reader that never comes back
        sizes = []
        for day in range(4):
            for number, port in enumerate(("fix", "flite-fix"), 10 + 2 * day):
                await rest_bid(floor, port, number)
                floor.exchange.fill(max(floor.exchange.sequencer.engine.orders))
            await floor.settle()
            sizes += floor.exchange.store._tables.db.execute(size).fetchone()
            await roll(floor, days=1)
        assert 0 < sizes[-1] < 1.1 * sizes[0]  # the numbers in them get longer
        await floor.restart()
        floor.desks["drop-copy"].begin_session()
        await rest_bid(floor, "fix", 30)
        floor.exchange.fill(max(floor.exchange.sequencer.engine.orders))
        await floor.connect("drop-copy")
        assert fills("drop-copy", floor.desks["drop-copy"].messages) == [(9, 100)]


async def test_mold_and_the_recording_end_one_session_and_begin_the_next(tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind((HOST, 0))
        udp.setblocking(False)
        outlets = {"mold_addresses": [f"{HOST}:{udp.getsockname()[1]}"], "mold_request_port": 0}
        outlets["record_folder"] = str(tmp_path / "itch")
        async with floor_on(tmp_path / "data", itch=outlets) as floor:
            await rest_bid(floor, "ouch42", 1)
            await roll(floor)
            packets = []
            with suppress(BlockingIOError):
                while True:
                    packets.append(mold.decode(udp.recv(2000)))
    old, new = b"0020191105", b"0020191106"
    ends = [at for at, (it, _) in enumerate(packets) if it.message_count == mold.END_OF_SESSION]
    assert {header.session for header, _ in packets[: ends[-1] + 1]} == {old}
    assert packets[ends[-1] + 1][0][:2] == (new, 1)
    days = []
    for name in old, new:
        days.append([it for header, some in packets if header.session == name for it in some])
        assert (tmp_path / f"itch/{name[2:].decode()}.itch").read_bytes() == mold.blocks(days[-1])
    assert [(each[:1], each[-1:]) for each in days[0][-2:]] == [(b"S", b"E"), (b"S", b"C")]
    assert book_of(days[0]) == book_of(days[1]) == {1: 100}
