import asyncio
from decimal import Decimal

import pytest

from exchange.clients import fix_session
from exchange.clients.base import ClientError, NotEncodableError, Order
from exchange.clients.fix import FixClient
from exchange.clients.fix_orders import order_fields
from exchange.core.terms import SECOND_NS
from tests.support.fix import check, pairs

TEN_O_CLOCK = 1_567_519_200 * SECOND_NS


def buy(shares=100, price="11.00", **terms):
    return Order(terms.pop("side", "buy"), shares, "ZVZZT", price, **terms)


async def connect(exchange, username="ABCD01", **options):
    return await FixClient.connect("127.0.0.1", exchange.ports["fix"], username, **options)


async def reports(client, count):
    async with asyncio.timeout(10):
        found = [await client.receive() for _ in range(count)]
    return [(each.kind, each.token, each.shares, each.code) for each in found]


@pytest.mark.parametrize(
    ("order", "changes"),
    [
        (buy(), ""),
        (buy(0, None), "38=0|44="),
        (buy(side="sell_short", firm="FIRM", route="SCAN"), "54=5|114=N|109=FIRM|76=SCAN"),
        (buy(price=None, peg="market"), "40=1|44="),
        (buy(peg="primary", peg_offset="-0.01"), "40=P|18=R|211=-0.01"),
        (buy(order_type="non_displayed", peg="midpoint"), "40=P|18=M|9140=N"),
        (buy(order_type="non_displayed", midpoint_trade_now=True), "9140=n"),
        (buy(order_type="midpoint_peg_post_only"), "40=P|18=M|9140=W"),
        (buy(order_type="midpoint_extended_life"), "18=N|9140=M|9355=E"),
        (buy(order_type="market_maker_peg"), "40=P|18=Q|9140=A"),
        (buy(order_type="post_only", attributable=True), "9140=L"),
        (buy(sweep="iso", trade_now=False), "18=f b"),
        (buy(max_floor=200, random_reserve=100, minimum_quantity=300), "111=200|8020=100|110=300"),
        (buy(discretion_price="11.05"), "9392=11.00|44=11.05"),
        (
            buy(price=None, peg="primary", discretion_peg="market", discretion_offset="-0.01"),
            "40=P|44=|9391=R|18=P|211=-0.01",
        ),
        (buy(time_in_force="timed", lifetime_s=90), "59=6|126=20190903-14:01:30.000"),
        (buy(time_in_force="system_hours"), "59=5"),
        (buy(time_in_force="gtc"), "59=C"),
        (buy(time_in_force="ioc", cross="closing"), "59=7"),
        (buy(cross="opening"), "9355=O"),
    ],
)
def test_an_order_as_tags(order, changes):
    expected = pairs(f"21=1|55=ZVZZT|54=1|38=100|40=2|44=11.00|59=0|9140=Y|{changes}")
    found = order_fields(order, lambda: TEN_O_CLOCK)
    assert {int(tag): value.decode() for tag, value in found.items()} == {
        tag: value for tag, value in expected.items() if value
    }


@pytest.mark.parametrize(
    "order",
    [
        buy(order_type="supplemental"),
        buy(cross="halt"),
        buy(attributable=True),
        buy(midpoint_trade_now=True),
        buy(price=None, discretion_price="11.05"),
        buy(firm="A\x0138=9"),
        Order("buy", 100, "", "11.00"),
    ],
)
def test_what_fix_cannot_say(order):
    with pytest.raises(NotEncodableError):
        order_fields(order, lambda: TEN_O_CLOCK)


@pytest.mark.parametrize("begin_string", ["FIX.4.0", "FIX.4.2"])
async def test_reports_name_the_orders_token(start_exchange, begin_string):
    exchange = await start_exchange([{"protocol": "fix"}])
    async with await connect(exchange, begin_string=begin_string) as client:
        await client.enter("A", buy(500))
        await client.cancel("A", 600)
        await client.cancel("A", 400)
        await client.enter("S", buy(side="sell"))
        await client.replace("A", "B", buy(300, "10.99"))
        await client.cancel("B")
        await client.cancel("B")
        await client.cancel("NONE")
        accept = await client.receive()
        assert (accept.price, accept.order_id, accept.fields["39"]) == (Decimal("11.00"), 1, "0")
        assert await reports(client, 8) == [
            ("replaced", "A", 400, None),
            ("accepted", "S", 100, None),
            ("executed", "A", 100, "A"),
            ("executed", "S", 100, "R"),
            ("replaced", "B", 200, None),
            ("canceled", "B", 200, "U"),
            ("cancel_rejected", "B", None, "0"),
            ("cancel_rejected", "NONE", None, "1"),
        ]


async def test_rejects_restatements_and_expiry(start_exchange):
    exchange = await start_exchange([{"protocol": "fix", "self_match": "decrement"}])
    async with await connect(exchange, now=exchange.sequencer.clock.now) as client:
        await client.enter("R", buy(price="11.001"))
        await client.enter("x" * 65, buy())
        await client.enter("T", buy(300, time_in_force="timed", lifetime_s=5))
        await client.replace("T", "U", buy(side="sell"))
        await client.enter("S", buy(side="sell"))
        assert await reports(client, 7) == [
            ("rejected", "R", None, "X"),
            ("rejected", "x" * 65, None, "tag 11 is longer than 64 characters"),
            ("accepted", "T", 300, None),
            ("cancel_rejected", "T", None, "I"),
            ("accepted", "S", 100, None),
            ("canceled", "T", 100, "Q"),
            ("canceled", "S", 100, "Q"),
        ]
        exchange.advance_clock(5 * SECOND_NS)
        assert await reports(client, 1) == [("canceled", "T", 200, "T")]


@pytest.mark.parametrize("reset", [True, False])
async def test_a_resumed_client_gets_what_it_missed(start_exchange, reset):
    exchange = await start_exchange([{"protocol": "fix", "honor_reset_seq_num": reset}])
    async with await connect(exchange) as first:
        await first.enter("A", buy(300))
    async with await connect(exchange, "WXYZ01") as seller:
        await seller.enter("S", buy(side="sell"))
    async with await connect(exchange, resume=first, reset=reset) as second:
        assert await reports(second, 2) == [
            ("accepted", "A", 300, None),
            ("executed", "A", 100, "A"),
        ]
        await second.cancel("A", 100)
        assert await reports(second, 1) == [("canceled", "A", 200, "U")]


async def test_unread_reports_pause_reading_and_none_is_lost(start_exchange, monkeypatch):
    monkeypatch.setattr(fix_session, "_MAX_WAITING_REPORTS", 2)
    async with await connect(await start_exchange([{"protocol": "fix"}])) as client:
        for number in range(30):
            await client.enter(str(number), buy())
            await asyncio.sleep(0)
        assert [int(each[1]) for each in await reports(client, 30)] == list(range(30))


async def test_it_sends_its_own_heartbeats(start_exchange):
    async with await connect(await start_exchange([{"protocol": "fix"}]), heartbeat_s=1) as client:
        journal = client._connection.session.journal
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(client.receive(), 1.3)
        assert journal.next_out > 2
        await client.enter("A", buy())
        check([{int(k): v for k, v in (await client.receive()).fields.items()}], "150=0|11=A")


async def test_failures_say_why(start_exchange):
    exchange = await start_exchange([{"protocol": "fix", "honor_reset_seq_num": False}])
    async with await connect(exchange) as client:
        with pytest.raises(ClientError, match="already logged on"):
            await connect(exchange)
    with pytest.raises(ClientError, match="closed"):
        await client.enter("A", buy())
    with pytest.raises(ClientError, match="MsgSeqNum too low"):
        await connect(exchange)
    async with await connect(exchange, "WXYZ01") as client:
        exchange.reset()
        with pytest.raises(ClientError, match="the exchange closed the connection"):
            await client.receive()
