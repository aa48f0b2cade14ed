import asyncio
import socket

import pytest

from exchange.gateways.flow_control import TURN_BYTES
from exchange.gateways.soup import connection as soup_connection
from protocols.fix import sender
from tests.support import fix, soup
from tests.support.pipes import HIGH_WATER, Pipe, bids, limit_warnings, ouch, pour, turns

PORTS = [{"protocol": name} for name in ("ouch42", "fix", "itch", "glimpse", "drop-copy")]
TIGHT = {"unread_bytes": 65_536}


def fix_bids(pipe, count):
    return pipe.fix(*(fix.order(f"T{number}") for number in range(count)))


async def with_bids(start_exchange, count, **settings):
    exchange = await start_exchange(PORTS, **settings)
    trader = Pipe(exchange, "ouch42").log_in()
    await pour(trader, bids(0, count))
    return exchange, trader


async def test_a_flood_is_taken_a_slice_in_each_turn_and_others_are_served_between(start_exchange):
    exchange = await start_exchange(PORTS)
    flooder, other = Pipe(exchange, "ouch42").log_in(), Pipe(exchange, "ouch42").log_in("OTHER")
    flooder.send(bids(0, 4000))
    orders, each_turn = exchange.sequencer.engine.orders, TURN_BYTES // len(bids(0, 1)) + 1
    assert 0 < len(orders) <= each_turn
    assert not flooder.reading
    other.send(bids(0, 1))
    assert other.messages()[-1][:1] == b"A"
    await turns(1)
    assert len(orders) <= 2 * each_turn + 1
    await turns()
    assert (len(flooder.messages()), flooder.reading) == (4001, True)


async def test_with_a_data_folder_a_slice_is_256_kb(start_exchange, tmp_path):
    exchange = await start_exchange(PORTS, data={"folder": str(tmp_path)})
    flooder = Pipe(exchange, "ouch42").log_in()
    flooder.send(bids(0, 6000))
    await turns(1)
    assert len(exchange.sequencer.engine.orders) == 256 * 1024 // len(bids(0, 1))
    await turns()
    assert len(flooder.messages()) == 6001


async def test_with_a_data_folder_one_turn_takes_one_full_read(start_exchange, tmp_path):
    """uvloop reads 256,000 bytes at a time, and up to 32 times in a turn."""
    exchange = await start_exchange(PORTS, data={"folder": str(tmp_path)})
    flooder = Pipe(exchange, "ouch42").log_in()
    flooder.send(bids(0, 5000)[:256_000])
    assert not flooder.reading
    await turns(1)
    assert flooder.reading


async def test_many_clients_that_send_at_once_have_small_slices(start_exchange):
    exchange = await start_exchange(PORTS)
    pipes = [Pipe(exchange, "ouch42") for _ in range(1000)]
    for number, pipe in enumerate(pipes[:5]):
        pipe.log_in(f"U{number}").send(bids(0, 50))
    assert len(exchange.sequencer.engine.orders) == 5 * (524 // len(bids(0, 1)))
    await turns(5)
    assert len(exchange.sequencer.engine.orders) == 250


async def test_what_a_flooder_sent_before_its_connection_broke_is_carried_out(start_exchange):
    exchange = await start_exchange(PORTS)
    flooder = Pipe(exchange, "ouch42").log_in()
    flooder.send(bids(0, 3000))
    flooder.abort()
    await turns()
    assert len(exchange.sequencer.engine.orders) == 3000
    assert exchange.services.limiter.flooding == 0


@pytest.mark.parametrize("port", ["ouch42", "itch", "glimpse"])
async def test_a_replay_goes_in_slices_and_no_faster_than_it_is_read(
    start_exchange, monkeypatch, port
):
    monkeypatch.setattr(soup_connection, "SLICE", 100)
    exchange, trader = await with_bids(start_exchange, 3000)
    trader.abort()
    await turns()
    whole = Pipe(exchange, port).log_in()
    assert len(whole.messages()) <= 200
    await turns()
    assert len(whole.messages()) > 3000
    whole.abort()
    await turns()

    slow = Pipe(exchange, port)
    slow.read(0)
    slow.log_in()
    await turns()
    assert HIGH_WATER < len(slow.buffer) < HIGH_WATER + 100 * 70
    slow.read()
    await turns()
    assert slow.packets() == whole.packets()
    assert slow.closing == (port == "glimpse")


async def test_a_reader_that_is_behind_has_its_whole_session_before_the_end(start_exchange):
    exchange = await start_exchange(PORTS, clock={"schedule": "nasdaq"})
    trader = Pipe(exchange, "ouch42").log_in()
    trader.read(0)
    await pour(trader, bids(0, 2000))
    soup.go_to(exchange, "20:01")
    trader.read()
    await turns()
    kinds = bytes(message[0] for message in trader.messages())
    assert kinds == b"S" + b"A" * 2000 + b"C" * 2000 + b"S"
    assert (trader.packets()[-1], trader.lost) == (b"Z", True)


async def test_a_feed_reader_that_stops_is_dropped_and_can_replay(start_exchange):
    exchange = await start_exchange(PORTS, limits=TIGHT)
    stalled, sound = Pipe(exchange, "itch").log_in(), Pipe(exchange, "itch").log_in()
    stalled.read(0)
    await pour(Pipe(exchange, "ouch42").log_in(), bids(0, 4500))
    assert (stalled.lost, sound.closing) == (True, False)
    assert len(stalled.buffer) < 2 * HIGH_WATER
    [why] = limit_warnings(exchange)
    assert "limits.unread_bytes" in why
    again = Pipe(exchange, "itch").log_in(number=len(stalled.messages()) + 1)
    await turns()
    assert stalled.messages() + again.messages() == sound.messages()


async def test_a_drop_copy_reader_that_stops_is_dropped_and_can_ask_again(start_exchange):
    exchange, trader = await with_bids(start_exchange, 1000, limits=TIGHT)
    stalled = Pipe(exchange, "drop-copy").log_on("USER01")
    stalled.read(0)
    for first in range(0, 1000, 20):
        trader.send(ouch(*(soup.enter(f"S{n}", "S") for n in range(first, first + 20))))
        await turns(3)
    assert stalled.lost
    assert len(stalled.buffer) < 2 * HIGH_WATER
    again = Pipe(exchange, "drop-copy").log_on("USER01", number=2)
    again.send(again.fix(("2", "7=2|16=0")))
    await turns()
    fills = [int(each[17]) for each in again.reports() if each[35] == "8"]
    assert fills == sorted([*range(1, 1001)] * 2)


@pytest.mark.parametrize("port", ["ouch42", "fix"])
async def test_a_clients_own_replies_hold_it_back_and_never_get_it_dropped(start_exchange, port):
    exchange = await start_exchange(PORTS, limits=TIGHT)
    pipe = Pipe(exchange, port)
    data = bids(0, 4000) if port == "ouch42" and pipe.log_in() else fix_bids(pipe.log_on(), 4000)
    pipe.read(0)
    data = await pour(pipe, data)
    assert data
    while data:
        pipe.read(20_000)
        data = await pour(pipe, data)
        assert not pipe.closing
    pipe.read()
    await turns()
    if port == "fix":
        assert [int(each[34]) for each in pipe.reports()] == list(range(1, 4002))
    else:
        assert len(pipe.messages()) == 4001


async def test_a_resend_goes_in_slices_and_later_messages_follow_it(start_exchange, monkeypatch):
    monkeypatch.setattr(sender, "SLICE", 50)
    pipe = Pipe(await start_exchange(PORTS), "fix").log_on()
    await pour(pipe, fix_bids(pipe, 1000) + pipe.fix(*[("1", "112=X")] * 120))
    await turns()
    pipe.taken.clear()
    pipe.send(pipe.fix(("2", "7=1|16=0"), fix.order("LAST"), ("5", "")))
    assert len(pipe.reports()) <= 100
    await turns()
    first, *again, gap_fill, last, logout = pipe.reports()
    fix.check([first, gap_fill], "35=4|34=1|36=2", "35=4|34=1002|36=1122")
    fix.check(again, *(f"34={n + 2}|11=T{n}|43=Y" for n in range(1000)))
    fix.check([last, logout], "34=1122|11=LAST|43=", "34=1123|35=5")
    assert pipe.lost


async def test_requests_for_resends_do_not_pile_up(start_exchange):
    pipe = Pipe(await start_exchange(PORTS), "fix").log_on()
    await pour(pipe, fix_bids(pipe, 500))
    pipe.read(0)
    assert await pour(pipe, pipe.fix(*[("2", "7=1|16=0")] * 3000))
    assert len(pipe.buffer) < 4 * HIGH_WATER


async def test_a_real_socket_that_is_never_read_is_let_go(start_exchange):
    exchange, _ = await with_bids(start_exchange, 5000, limits={"unread_timeout_s": 1})
    with socket.socket() as client:
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
        client.connect(("127.0.0.1", exchange.ports["glimpse"]))
        while not (joined := exchange._gateways["glimpse"].connections):  # noqa: ASYNC110
            await asyncio.sleep(0)
        ours = next(iter(joined))._transport.get_extra_info("socket")
        ours.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 2048)
        client.sendall(soup.packet(soup.login()))
        async with asyncio.timeout(20):
            while exchange.services.limiter.connections > 1:  # noqa: ASYNC110
                await asyncio.sleep(0.05)
    [why] = limit_warnings(exchange)
    assert "limits.unread_timeout_s" in why
