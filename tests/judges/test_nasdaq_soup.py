"""Nasdaq's own SoupBinTCP client against the OUCH 4.2 port."""

import asyncio

import pytest

from tests.support.judges import require_module
from tests.support.soup import START_OF_DAY, accepted, cancel, canceled, enter, executed

soup = require_module("nasdaq_protocols.soup")


@pytest.fixture
async def address(start_exchange):
    desk = {"protocol": "ouch42", "username": "USER01", "password": "secret"}
    return "127.0.0.1", (await start_exchange(ports=[desk])).ports["ouch42"]


async def receive(session, count):
    async with asyncio.timeout(10):
        packets = [await session.receive_msg() for _ in range(count)]
    assert all(isinstance(packet, soup.SequencedData) for packet in packets)
    return [bytes(packet.data) for packet in packets]


async def test_it_logs_in_trades_logs_out_and_replays(address):
    stream = [
        START_OF_DAY,
        accepted("BUY", 1, "B", 300),
        accepted("SELL", 2, "S"),
        executed("BUY", 100, 110_000, "A", 1),
        executed("SELL", 100, 110_000, "R", 1),
    ]
    closed = asyncio.Event()

    async def on_close():
        closed.set()

    session = await soup.connect_async(address, "user01", "secret", on_close_coro=on_close)
    session.send_debug("ignored")
    await session.send_heartbeat()
    session.send_unseq_data(enter("BUY", "B", 300))
    session.send_unseq_data(enter("SELL", "S"))
    assert await receive(session, 5) == stream
    session.send_msg(soup.LogoutRequest())
    await asyncio.wait_for(closed.wait(), 5)  # by the exchange

    name = session.session_id.session
    again = await soup.connect_async(address, "USER01", "secret", name, sequence=4)
    assert (name, again.sequence) == ("0020190903", 3)
    again.send_unseq_data(cancel("BUY"))
    assert await receive(again, 3) == [*stream[3:], canceled("BUY", 200, "U")]
    await again.close()


@pytest.mark.parametrize(
    ("password", "name", "reason"),
    [("wrong", "", "NOT_AUTHORIZED"), ("secret", "YESTERDAY", "SESSION_NOT_AVAILABLE")],
)
async def test_it_understands_a_rejected_login(address, password, name, reason):
    with pytest.raises(ConnectionRefusedError, match=reason):
        await soup.connect_async(address, "USER01", password, name)
