"""An always-open exchange begins new sessions at midnight, and its orders stay."""

import pytest

from exchange.clients import ClientError, ItchClient, Order, OuchClient
from exchange.server import Exchange
from tests.support.restarts import settings_for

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
