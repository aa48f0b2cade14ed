import asyncio
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from exchange.clients import ClientError, Order, OuchClient, ReportKind
from exchange.core.quotes import AwayQuote
from exchange.listening import ListenError
from exchange.server import Exchange
from exchange.settings import Settings

OUCH = [{"protocol": "ouch42"}]
SECOND = 10**9
TEN_O_CLOCK = 1_567_519_200 * SECOND


async def connect(exchange):
    return await OuchClient.connect("127.0.0.1", exchange.ports["ouch42"], "BOT", sequence=0)


async def buy(client, token="A", lifetime_s=60):
    order = Order("buy", 100, "ZVZZT", "11.00", time_in_force="timed", lifetime_s=lifetime_s)
    await client.enter(token, order)
    return await client.receive()


def free_ports():
    return Settings(
        ports=[{"name": "ouch42", "protocol": "ouch42", "port": 0}], control={"port": 0}
    )


def assert_closed(port):
    socket.create_server(("127.0.0.1", port)).close()


async def test_leaving_closes_every_port_connection_and_task():
    async with Exchange(free_ports()) as exchange:
        client = await connect(exchange)
    with pytest.raises(ClientError, match="closed the connection"):
        await client.receive()
    await client.close()
    assert_closed(exchange.ports["ouch42"])
    assert_closed(exchange.control_port)
    assert asyncio.all_tasks() == {asyncio.current_task()}


async def test_a_port_in_use_is_named_and_the_others_are_let_go(start_exchange):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        with socket.create_server(("127.0.0.1", 0)) as spare:
            busy, free = taken.getsockname()[1], spare.getsockname()[1]
        ports = [{"protocol": "ouch42", "port": free}, {"protocol": "rash", "port": busy}]
        with pytest.raises(ListenError, match=rf'port {busy} \("rash"\) is already in use'):
            await start_exchange(ports)
        assert_closed(free)


async def test_small_writes_are_not_held_back(start_exchange):
    exchange = await start_exchange(OUCH)
    async with await connect(exchange):
        (connection,) = exchange._gateways["ouch42"].connections
        accepted = connection._transport.get_extra_info("socket")
        assert accepted.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)


def test_an_exchange_without_the_api_does_not_import_it():
    program = "import sys, exchange.server; sys.exit('fastapi' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


async def test_a_jump_does_what_was_due_in_order_and_at_its_own_time(start_exchange):
    exchange = await start_exchange(OUCH)
    async with await connect(exchange) as client:
        await buy(client, "LATE", 90)
        await buy(client, "EARLY", 30)
        exchange.advance_clock(3600 * SECOND)
        reports = [await client.receive(), await client.receive()]
    assert [(each.token, each.fields["timestamp"]) for each in reports] == [
        ("EARLY", 36_030 * SECOND),
        ("LATE", 36_090 * SECOND),
    ]


async def test_starting_a_standing_clock_wakes_its_timers(start_exchange):
    exchange = await start_exchange(OUCH)
    async with await connect(exchange) as client, asyncio.timeout(5):
        await buy(client)
        exchange.set_clock_speed(10_000)
        assert (await client.receive()).kind is ReportKind.CANCELED


@pytest.mark.parametrize(
    ("method", "arguments", "words"),
    [
        ("advance_clock", [-1], "backwards"),
        ("advance_clock", [10**30], "at most 366 days"),
        ("set_clock_speed", [float("nan")], "from 0 to"),
        ("set_away_quote", ["NOPE", "ARCX", AwayQuote()], "not a symbol"),
        ("set_away_quote", ["ZVZZT", "ARCX", AwayQuote(bid=110_001)], "not a valid price"),
    ],
)
async def test_a_refused_call_changes_nothing(start_exchange, method, arguments, words):
    exchange = await start_exchange()
    with pytest.raises(ValueError, match=words):
        getattr(exchange, method)(*arguments)
    assert exchange.sequencer.clock.now() == TEN_O_CLOCK
    assert exchange.sequencer.engine.books["ZVZZT"].away.quotes == {}


async def test_the_clock_stops_short_of_the_end_of_time(start_exchange):
    exchange = await start_exchange(clock={"start": "2199-12-31 23:59:59"})
    with pytest.raises(ValueError, match="past the year 2199"):
        exchange.advance_clock(SECOND)


async def test_after_a_reset_the_same_order_gets_the_same_reply(start_exchange):
    exchange = await start_exchange([{"protocol": "ouch42", "cancel_on_disconnect": True}])
    async with await connect(exchange) as client:
        first = await buy(client)
        exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(ask=109_000))
        exchange.advance_clock(SECOND)
        exchange.set_clock_speed(2)
        exchange.reset()
        with pytest.raises(ClientError):
            await client.receive()
    assert exchange.history.find(1) is None
    async with await connect(exchange) as client:
        assert await buy(client) == first
        assert len(exchange.history.find(1).events) == 2


@pytest.mark.parametrize("turns", range(6))
async def test_a_connection_that_arrives_during_a_reset_misses_the_old_state(start_exchange, turns):
    exchange = await start_exchange(OUCH)
    old = exchange._gateways["ouch42"]
    with socket.create_connection(("127.0.0.1", exchange.ports["ouch42"])):
        for turn in range(10):
            if turn == turns:
                exchange.reset()
            await asyncio.sleep(0)
        assert not old.connections


def test_the_manuals_example_runs():
    manual = (Path(__file__).parents[1] / "docs/clients.md").read_text()
    example = manual.split("```python\n")[1].split("```")[0]
    result = subprocess.run([sys.executable, "-c", example], capture_output=True, text=True)
    assert "accepted 1 10.99" in result.stdout.splitlines(), result.stderr
