import asyncio

import pytest

from exchange.clients import DropCopyClient, FliteFixClient, NotEncodableError, Order

HOST = "127.0.0.1"


async def reports(client, count):
    async with asyncio.timeout(10):
        found = [await client.receive() for _ in range(count)]
    return [(each.kind, each.token, each.shares) for each in found]


def sale(shares, price="11.00", **terms):
    return Order("sell", shares, "ZVZZT", price, **terms)


@pytest.fixture
async def exchange(start_exchange):
    return await start_exchange([{"protocol": "flite-fix"}, {"protocol": "drop-copy"}])


@pytest.fixture
async def client(exchange):
    async with await FliteFixClient.connect(HOST, exchange.ports["flite-fix"], "ABCD") as client:
        start = await client.receive()
        assert (start.kind, start.code) == ("system_event", "S")
        yield client


async def test_each_change_is_reported_as_what_was_asked(client):
    await client.enter("A", sale(500))
    await client.cancel("A", 400)
    await client.modify("A", "sell_short", 400)
    await client.trade_now("A")
    await client.modify("A", "sell", 600)
    await client.replace("A", "B", sale(200))
    await client.cancel("B")
    assert await reports(client, 6) == [
        ("accepted", "A", 500),
        ("canceled", "A", 100),
        ("modified", "A", 400),
        ("modified", "A", 600),
        ("replaced", "B", 200),
        ("canceled", "B", 200),
    ]


async def test_a_refused_change_leaves_the_order_as_it_was(client):
    await client.enter("A", sale(500))
    await client.modify("A", "buy", 500)
    assert await reports(client, 2) == [("accepted", "A", 500), ("cancel_rejected", "A", None)]
    await client.cancel("A", 100)
    await client.cancel("NONE")
    assert await reports(client, 2) == [("canceled", "A", 400), ("cancel_rejected", "NONE", None)]


async def test_a_replace_takes_off_a_minimum(client):
    await client.enter("A", sale(500, order_type="non_displayed", minimum_quantity=200))
    await client.replace("A", "B", sale(500, order_type="non_displayed"))
    await client.enter("C", Order("buy", 100, "ZVZZT", "11.00"))
    assert ("executed", "B", 100) in await reports(client, 5)


async def test_what_flite_cannot_say(client):
    await client.enter("A", sale(100, sweep="iso"))
    for attempt in (
        client.enter("A-1", sale(100)),
        client.enter("B", sale(100, time_in_force="timed", lifetime_s=3)),
        client.enter("B", sale(100, time_in_force="gtc")),
        client.enter("B", sale(500, max_floor=100)),
        client.replace("A", "B", sale(100)),
        client.replace("A", "B", sale(100, sweep="iso", firm="FIRM")),
        client.trade_now("NONE"),
    ):
        with pytest.raises(NotEncodableError):
            await attempt


@pytest.mark.parametrize("reset", [True, False])
async def test_the_drop_copy_client_misses_nothing(exchange, client, reset):
    login = HOST, exchange.ports["drop-copy"], "ABCD"
    await client.enter("A", sale(100))
    await client.enter("B", Order("buy", 100, "ZVZZT", "11.00", firm="FIRM"))
    await reports(client, 4)
    async with await DropCopyClient.connect(*login, reset=reset) as copy:
        assert await reports(copy, 1) == [("executed", "A", 100)]
    exchange.break_trade(1)
    async with await DropCopyClient.connect(*login, reset=reset, resume=copy) as again:
        assert await reports(again, 1) == [("broken", "A", 100)]
