from decimal import Decimal
from unittest.mock import AsyncMock

import pytest

from exchange.clients import NotEncodableError, Order, Ouch50Client
from exchange.clients.ouch50 import order_fields
from exchange.clients.terms import read_order
from exchange.core.quotes import AwayQuote
from protocols import ouch50
from tests.support.ouch50 import MARKET, enter, option

BID = Order("buy", 300, "ZVZZT", "11.00")


@pytest.fixture
async def exchange(start_exchange):
    return await start_exchange([{"protocol": "ouch50"}])


@pytest.fixture
def log_in(exchange):
    return lambda **keywords: Ouch50Client.connect(
        "127.0.0.1", exchange.ports["ouch50"], "BOT", **keywords
    )


def encode(price="11.00", **terms):
    fields = order_fields(read_order(Order("buy", 100, "ZVZZT", price, **terms)), False)
    return ouch50.ENTER_ORDER.encode(user_ref_num=1, cl_ord_id="", **fields)


@pytest.mark.parametrize(
    ("terms", "fields"),
    [
        ({}, {}),
        ({"time_in_force": "timed", "lifetime_s": 9}, {"tif": "6", "options": option(15, 9)}),
        ({"peg": "primary", "peg_offset": "-0.05"}, {"options": option(6, "R") + option(7, -500)}),
        ({"peg": "market", "price": None}, {"price": MARKET, "options": option(6, "P")}),
        (
            {"peg": "market", "price": None, "cross": "closing", "time_in_force": "ioc"},
            {"price": MARKET, "cross": "C", "tif": "3"},
        ),
        (
            {"order_type": "midpoint_peg_post_only"},
            {"display": "N", "options": option(6, "m") + option(12, "P")},
        ),
        (
            {"discretion_peg": "primary", "discretion_offset": "0.01"},
            {"options": option(10, "R") + option(11, 100)},
        ),
        ({"max_floor": 300, "random_reserve": 100}, {"options": option(5, 300) + option(13, 100)}),
    ],
)
def test_an_order_on_the_wire(terms, fields):
    assert encode(**terms) == enter(1, **{"tif": "0"} | fields)


@pytest.mark.parametrize(
    "terms",
    [
        {"route": "SCAN"},
        {"time_in_force": "gtc"},
        {"sweep": "trade_at_iso"},
        {"price": "200000"},
        {"attributable": True},
        {"midpoint_trade_now": True},
        {"order_type": "post_only", "peg": "midpoint"},
        {"order_type": "midpoint_peg_post_only", "peg": "primary"},
        {"order_type": "supplemental", "cross": "opening"},
    ],
)
def test_what_it_cannot_say(terms):
    with pytest.raises(NotEncodableError, match=r"OUCH 5\.0"):
        encode(**terms)


async def test_a_token_is_entered_once_and_names_every_report(log_in):
    async with await log_in(sequence=0) as client:
        for token, order in (("A", BID), ("A", BID), ("B", Order("sell", 100, "ZVZZT", "11.00"))):
            await client.enter(token, order)
        await client.enter("C", Order("buy", 100, "NOPE", "11.00"))
        reports = [await client.receive() for _ in range(5)]
    assert [(each.kind, each.token, each.shares, each.code) for each in reports] == [
        ("accepted", "A", 300, None),
        ("accepted", "B", 100, None),
        ("executed", "A", 100, "A"),
        ("executed", "B", 100, "R"),
        ("rejected", "C", None, "23"),
    ]
    assert reports[2].price == Decimal("11.00")


@pytest.mark.parametrize("sequence", [0, 1])
async def test_a_new_client_goes_on_from_the_accounts_last_number(log_in, sequence):
    for token in "AB":
        async with await log_in(sequence=0) as client:
            await client.enter(token, BID)
            await client.receive()
    async with await log_in(sequence=sequence) as client:
        await client.enter("C", BID)
        reports = [await client.receive() for _ in range(1 + 3 * sequence)]
        assert (reports[-1].token, reports[-1].fields["user_ref_num"]) == ("C", 3)
        if sequence:
            await client.cancel("A")
            assert (await client.receive()).token == "A"
        else:
            with pytest.raises(NotEncodableError, match="no order with token 'A'"):
                await client.cancel("A")


async def test_a_replace_clears_the_options_that_the_new_order_lacks(exchange, log_in):
    async with await log_in(sequence=0) as client:
        await client.enter("A", Order("buy", 300, "ZVZZT", "11.00", max_floor=100))
        with pytest.raises(NotEncodableError, match="cannot change symbol, side"):
            await client.replace("A", "B", Order("sell", 300, "ZWZZT", "11.00"))
        await client.replace("A", "B", BID)
        assert [(await client.receive()).token for _ in "AB"] == ["A", "B"]
        [order] = exchange.sequencer.engine.orders.values()
        assert [(entry.shares, entry.displayed) for entry in order.entries] == [(300, 110_000)]


async def test_a_replace_that_is_sent_again_keeps_its_number(log_in, monkeypatch):
    async with await log_in(sequence=0) as client:
        await client.enter("A", BID)
        await client.receive()
        for lost in True, False:
            with monkeypatch.context() as patch:
                if lost:
                    patch.setattr(client._soup, "send", AsyncMock())
                await client.replace("A", "B", BID)
                await client.enter("C", BID)
        await client.cancel("B")
        reports = [await client.receive() for _ in range(2)]
    assert [(it.token, it.fields["user_ref_num"]) for it in reports] == [("B", 2), ("C", 3)]


async def test_follow_midpoint(exchange, log_in):
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 111_000))
    async with await log_in(sequence=0, follow_midpoint=True) as client:
        await client.enter("A", Order("buy", 100, "ZVZZT", "11.10", peg="midpoint"))
        assert (await client.receive()).fields["price_type"] == "M"
