import asyncio
import socket
from time import monotonic

import pytest

from exchange import sequencer
from exchange.control import serving
from exchange.core.terms import SECOND_NS
from exchange.gateways import flow_control
from exchange.gateways.fix.session import connection as fix_connection
from exchange.gateways.soup import connection as soup_connection
from tests.support import fix, soup
from tests.support.pipes import Pipe, ouch, turns

CONVERSATIONS = {
    "ouch42": (soup.packet(soup.login()), soup.packet(b"R")),
    "fix": (
        fix.message("A", 1, "98=0|108=30|", sender="ABCD01"),
        fix.message("0", 2, "", sender="ABCD01"),
    ),
}


@pytest.mark.parametrize("protocol", CONVERSATIONS)
@pytest.mark.parametrize("sent", [True, False])
async def test_after_our_stall_only_a_client_that_sent_nothing_is_blamed(
    start_exchange, monkeypatch, protocol, sent
):
    exchange = await start_exchange([{"protocol": protocol}])
    login, heartbeat = CONVERSATIONS[protocol]
    with socket.create_connection(("127.0.0.1", exchange.ports[protocol])) as client:
        client.setblocking(False)
        client.send(login)
        await asyncio.get_running_loop().sock_recv(client, 1000)
        [connection] = exchange.services.logins.connections
        for module in (flow_control, soup_connection, fix_connection):
            monkeypatch.setattr(module, "monotonic", lambda: monotonic() + 100)
        if sent:
            client.send(heartbeat)
        connection._ring()  # as a loop that wakes does, before it reads
        await turns()
        connection._ring()
        assert [each.kind for each in exchange.warnings] == ([] if sent else ["missed_heartbeats"])
        assert not (sent and connection.closed)


async def test_a_jump_serves_clients_between_timers(start_exchange, monkeypatch):
    monkeypatch.setattr(sequencer, "TIMERS_SLICE_S", -1)
    exchange = await start_exchange([{"protocol": "ouch42"}])
    trader = Pipe(exchange, "ouch42").log_in()
    trader.send(ouch(*(soup.enter(f"T{n}", tif=n) for n in range(1, 11))))
    jump = asyncio.create_task(exchange.travel(60 * SECOND_NS))
    await turns(2)
    left = len(exchange.sequencer.engine.orders)
    assert 0 < left < 10
    trader.send(ouch(soup.cancel("T10")))
    assert len(exchange.sequencer.engine.orders) == left - 1  # and its batch ran no timer
    await jump
    expired = [each for each in trader.messages() if each[:1] == b"C" and each[-1:] == b"T"]
    assert expired == [soup.canceled(f"T{n}", 100, "T", after_s=n) for n in range(1, 10)]


@pytest.mark.parametrize(
    "half",
    [
        b"GET /hea",
        b"GET /health HTTP/1.1\r\nHost: localhost\r\n\r\nGET /hea",
        b"POST /api/clock HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
        b"Content-Length: 9\r\n\r\n{",
    ],
)
async def test_a_half_sent_request_gives_up_its_slot(start_exchange, monkeypatch, half):
    monkeypatch.setattr(serving, "REQUEST_TIMEOUT_S", 0.01)
    exchange = await start_exchange(control=True)
    reader, writer = await asyncio.open_connection("127.0.0.1", exchange.control_port)
    writer.write(half)
    async with asyncio.timeout(4):
        await reader.read()
    writer.close()
    assert reader.at_eof()
    assert not exchange.services.internal_errors.count
