import asyncio
from contextlib import asynccontextmanager

import pytest

from exchange.clients.base import ClientError, NotEncodableError
from exchange.clients.soup import SoupClient
from tests.support.soup import START_OF_DAY, accepted, enter, login_accepted, packet

HOST = "127.0.0.1"


@pytest.fixture
async def port(start_exchange):
    desk = {"protocol": "ouch42", "username": "USER01", "password": "secret"}
    return (await start_exchange(ports=[desk])).ports["ouch42"]


@asynccontextmanager
async def scripted(reply):
    """A server that answers a login with these bytes. Gives its port, and its reader to come."""
    reader, writers = asyncio.Future(), []

    async def answer(incoming, writer):
        writers.append(writer)
        await incoming.readexactly(49)
        writer.write(reply)
        reader.set_result(incoming)

    async with await asyncio.start_server(answer, HOST, 0) as server:
        yield server.sockets[0].getsockname()[1], reader
        writers[0].close()


async def test_it_resumes_from_the_last_message_that_the_caller_took(port):
    client = await SoupClient.connect(HOST, port, "USER01", "secret")
    await client.send(enter("A"))
    await client.send(enter("B"))
    assert [await client.receive(), await client.receive()] == [START_OF_DAY, accepted("A", 1)]
    await client.close()
    assert (client.session, client.next_sequence) == ("0020190903", 3)
    again = await SoupClient.connect(
        HOST, port, "USER01", "secret", session="0020190903", sequence=3
    )
    assert await again.receive() == accepted("B", 2)
    await again.close()
    with pytest.raises(ClientError, match="closed"):
        await again.send(enter("C"))


async def test_a_canceled_receive_loses_nothing(port):
    client = await SoupClient.connect(HOST, port, "USER01", "secret", sequence=0)
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(client.receive(), 0.01)
    await client.send(enter("A"))
    assert await client.receive() == accepted("A", 1)
    await client.close()


async def test_errors_give_the_exchanges_reason(port):
    with pytest.raises(ClientError, match=r"code A.*wrong username or password"):
        await SoupClient.connect(HOST, port, "USER01", "wrong")
    with pytest.raises(NotEncodableError, match="username"):
        await SoupClient.connect(HOST, port, "TOOLONG")
    client = await SoupClient.connect(HOST, port, "USER01", "secret", sequence=0)
    await client.send(b"?")
    with pytest.raises(ClientError, match=r"closed the connection.*unknown type '\?'"):
        await client.receive()
    await client.close()


async def test_it_sends_heartbeats_and_reports_the_end_of_the_session():
    async with scripted(packet(login_accepted(1)) + b"\0\1Z") as (port, reader):
        client = await SoupClient.connect(HOST, port, "USER01")
        assert await (await reader).readexactly(3) == b"\0\1R"
        with pytest.raises(ClientError, match="ended the session"):
            await client.receive()
        await client.close()


async def test_a_server_of_another_kind_is_named():
    async with scripted(b"\0\1?") as (port, _):
        with pytest.raises(ClientError, match="does not speak Soup"):
            await SoupClient.connect(HOST, port, "USER01")
