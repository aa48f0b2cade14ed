"""The feed on MoldUDP64, between sockets of the test's own."""

import asyncio
import socket
from random import Random

import pytest

from exchange.clients import ClientError, ItchClient
from exchange.feeds.itch import mold
from exchange.inputs.text import InputError
from exchange.settings import Settings
from tests.combinations.generator import Generator
from tests.support.itch import VENUES, add, system_event
from tests.support.soup import SESSION, packet
from tests.support.tshark_udp import dissect_datagrams

HOST = "127.0.0.1"


def header(number, count, session=SESSION):
    return session + number.to_bytes(8) + count.to_bytes(2)


def to(port):
    return {"mold_addresses": [f"{HOST}:{port}"], "mold_request_port": 0}


class Listener:
    def __init__(self, udp):
        self.udp, self.port = udp, udp.getsockname()[1]

    async def packet(self):
        async with asyncio.timeout(10):
            return await asyncio.get_running_loop().sock_recv(self.udp, 65_536)

    async def data(self):
        while len(received := await self.packet()) == 20:
            pass
        return received

    def request(self, market, data):
        self.udp.sendto(data, (HOST, market.exchange.mold.port))


@pytest.fixture
def listener():
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind((HOST, 0))
        udp.setblocking(False)
        yield Listener(udp)


@pytest.fixture
def quick_beats(monkeypatch):
    monkeypatch.setattr(mold, "HEARTBEAT_S", 0.02)


async def test_messages_then_heartbeats_with_the_next_number(start_market, listener, quick_beats):
    market = await start_market(ports=[], itch=to(listener.port))
    assert await listener.data() == header(1, 6) + b"".join(map(packet, market.news()))
    market.buy("a", 100, "11.00")
    assert await listener.data() == header(7, 1) + packet(add(1, "B", 100, 110_000))
    assert await listener.packet() == header(8, 0)


async def test_a_request_gets_one_packet_and_a_wrong_one_gets_none(start_market, listener):
    market = await start_market(itch=to(listener.port))
    market.exchange.mold.loses = lambda packet: True
    for number in range(50):
        market.buy(f"o{number}", 100, "11.00")
    market.exchange.mold.loses = None
    await listener.data()
    wrong = header(0, 1), header(57, 1), header(1, 0), header(1, 1, b"0020190830"), b"?"
    for request in (*wrong, header(7, 1) + b"\0", header(7, 1000), header(56, 5)):
        listener.request(market, request)
    adds = [packet(add(reference, "B", 100, 110_000)) for reference in range(1, 51)]
    assert await listener.data() == header(7, 36) + b"".join(adds[:36])
    assert await listener.data() == header(56, 1) + adds[-1]


async def test_an_ended_session_answers_for_a_short_while(start_market, listener, quick_beats):
    market = await start_market("19:00:00", itch=to(listener.port))
    await listener.data()
    market.clock("21:00:00")
    listener.request(market, header(9, 1))
    assert (await listener.data())[:20] == header(8, 2)
    packets = []
    while (received := await listener.packet()) != header(1, 0, b"0020190904"):
        packets.append(received)
    packets.remove(header(9, 1) + packet(system_event("C", "20:00:00")))
    assert packets == [header(10, 0xFFFF)] * 11
    market.clock("04:00:00")
    assert (await listener.data())[:20] == header(1, 5, b"0020190904")


async def test_a_client_that_loses_a_third_of_all_packets_has_the_book(start_market, quick_beats):
    async with await ItchClient.listen(HOST, 0) as client:
        market = await start_market("15:00:00", itch=to(client._source.port), venues=VENUES)
        rng, generator, lost = Random(1), Generator(1, market.book, operator=False), []
        market.exchange.mold.loses = lambda data: rng.random() < 0.33 and not lost.append(data)
        for _ in range(5):
            market.run(generator, 100)
            await market.assert_client_agrees(client)
        assert len(lost) > 30
        # An ended session answers only briefly, so the close's many imbalances are read first.
        market.clock("19:00:00")
        await market.assert_client_agrees(client)
        market.clock("21:00:00")
        while (await client.receive()).fields.get("event_code") != "C":
            pass
        with pytest.raises(ClientError, match="ended the session"):
            await client.receive()


async def test_tshark_reads_the_framing(start_market, listener):
    market = await start_market(itch=to(listener.port))
    market.buy("a", 100, "11.00")
    sent = market.news()
    market.exchange.reset()
    packets = [await listener.data(), await listener.data(), await listener.packet()]
    read = dissect_datagrams(packets, "moldudp64", "session", "sequence", "count", "msgdata")
    assert read[:2] == [
        ["", "0020190903", "1", "6", ",".join(each.hex() for each in sent[:6])],
        ["", "0020190903", "7", "1", sent[6].hex()],
    ]
    # It remarks on End of Session, which it cannot tell from a request.
    assert read[2][1:] == ["0020190903", "8", "65535", ""]


async def test_after_a_reset_a_request_gets_the_ended_sessions_messages(start_market, listener):
    market = await start_market(itch=to(listener.port))
    market.buy("a", 100, "11.00")
    old = market.news()[6]
    market.exchange.reset()
    market.sell("b", 300, "12.00")
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind((HOST, 0))
        udp.setblocking(False)
        late = Listener(udp)
        late.request(market, header(7, 1))
        assert await late.packet() == header(7, 1) + len(old).to_bytes(2) + old


async def test_a_request_port_in_use_is_named(start_exchange, listener):
    with pytest.raises(InputError, match=f"mold_request_port: .* UDP port {listener.port}"):
        await start_exchange(itch=to(listener.port) | {"mold_request_port": listener.port})


@pytest.mark.parametrize("address", ["localhost", "localhost:0", "udp://localhost:1", ":1", 9420])
def test_an_address_needs_a_host_and_a_port(address):
    with pytest.raises(ValueError, match="must be a host and port"):
        Settings(itch={"mold_addresses": [address]})
