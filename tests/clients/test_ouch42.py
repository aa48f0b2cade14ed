from dataclasses import replace
from decimal import Decimal

import pytest

from exchange.clients.base import ClientError, NotEncodableError, Order, Report
from exchange.clients.ouch42 import OuchClient
from tests.support import soup as wire
from tests.support.soup_peer import recording

ORDER = Order("buy", 100, "ZVZZT", "11.00", time_in_force="system_hours")
HIDDEN = {"order_type": "non_displayed"}


@pytest.mark.parametrize(
    ("order", "fields"),
    [
        ({}, {}),
        ({"side": "sell_short_exempt", "firm": "ABCD"}, {"side": "E", "firm": "ABCD"}),
        ({"time_in_force": "ioc", "sweep": "iso"}, {"tif": 0, "sweep": "Y"}),
        ({"time_in_force": "day", "minimum_quantity": 100}, {"tif": 99_998, "minimum": 100}),
        ({"time_in_force": "timed", "lifetime_s": 30}, {"tif": 30}),
        ({"order_type": "price_to_display"}, {"display": "A"}),
        ({"order_type": "post_only"}, {"display": "P"}),
        ({"order_type": "post_only", "attributable": True}, {"display": "L"}),
        ({"order_type": "midpoint_peg_post_only"}, {"display": "W"}),
        (HIDDEN, {"display": "N"}),
        (HIDDEN | {"peg": "midpoint"}, {"display": "M"}),
        (HIDDEN | {"midpoint_trade_now": True}, {"display": "n"}),
        (HIDDEN | {"peg": "midpoint", "midpoint_trade_now": True}, {"display": "m"}),
        ({"order_type": "supplemental"}, {"display": "N", "cross": "S"}),
        ({"order_type": "midpoint_extended_life"}, {"display": "M", "cross": "E"}),
        ({"order_type": "imbalance_only", "cross": "closing"}, {"display": "I", "cross": "C"}),
        ({"price": None, "peg": "market", "cross": "halt"}, {"price": 0x7FFFFFFF, "cross": "H"}),
        ({"shares": 2_000_000, "price": "11.0001"}, {"shares": 2_000_000, "price": 110_001}),
    ],
)
async def test_what_the_wire_can_say_is_sent(order, fields):
    async with recording(OuchClient) as (client, sent):
        await client.enter("T1", replace(ORDER, **order))
    assert sent == [wire.enter("T1", **fields)]


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ({"peg_offset": "0.01"}, "no field for peg_offset"),
        ({"max_floor": 100, "random_reserve": 1}, "no field for max_floor, random_reserve"),
        ({"discretion_price": "11.02"}, "no field for discretion_price"),
        ({"discretion_peg": "primary"}, "no field for discretion_peg"),
        ({"discretion_offset": "0.01"}, "no field for discretion_offset"),
        ({"trade_now": True}, "no field for trade_now"),
        ({"route": "SCAN"}, "no field for route"),
        ({"peg": "primary"}, "no primary peg"),
        ({"peg": "market"}, "no market peg"),
        ({"peg": "midpoint"}, "no price_to_comply order with a midpoint peg"),
        ({"attributable": True}, "no price_to_comply order with attributable"),
        ({"midpoint_trade_now": True}, "no price_to_comply order with midpoint_trade_now"),
        ({"order_type": "market_maker_peg"}, "no Market Maker Peg"),
        ({"order_type": "supplemental", "cross": "opening"}, "no field for cross"),
        ({"time_in_force": "gtc"}, "no code for time_in_force gtc"),
        ({"time_in_force": "timed", "lifetime_s": 99_996}, "would not read lifetime_s"),
        ({"time_in_force": "timed", "lifetime_s": 99_998}, "would not read lifetime_s"),
        ({"time_in_force": "timed", "lifetime_s": 100_000}, "would not read lifetime_s"),
        ({"price": "214748.3647"}, "as a market order"),
        ({"price": "-1"}, "price at offset 28"),
        ({"symbol": "NINECHARS"}, "stock at offset 20"),
    ],
)
async def test_nothing_is_dropped_silently(order, message):
    async with recording(OuchClient) as (client, sent):
        with pytest.raises(NotEncodableError, match=message):
            await client.enter("T1", replace(ORDER, **order))
    assert sent == []


async def test_amendments():
    async with recording(OuchClient) as (client, sent):
        await client.enter("T1", replace(ORDER, side="sell", firm="ABCD"))
        await client.modify("T1", "sell_short", 200)
        await client.replace("T1", "T2", replace(ORDER, side="sell_short", price="11.01"))
        await client.trade_now("T2")
        await client.cancel("T2", 50)
    assert sent[1:] == [
        wire.modify("T1", "T", 200),
        wire.replace("T1", "T2", 100, 110_100),
        wire.trade_now("T2"),
        wire.cancel("T2", 50),
    ]


@pytest.mark.parametrize(
    "change", [{"side": "sell"}, {"symbol": "ZWZZT"}, {"firm": "ABCD"}, {"cross": "closing"}]
)
async def test_a_replace_cannot_change_what_it_does_not_carry(change):
    async with recording(OuchClient) as (client, sent):
        await client.enter("T1", ORDER)
        await client.replace("T1", "T2", ORDER)
        with pytest.raises(NotEncodableError, match="cannot change"):
            await client.replace("T2", "T3", replace(ORDER, **change))
    assert len(sent) == 2


@pytest.mark.parametrize(
    ("message", "report"),
    [
        (wire.START_OF_DAY, Report("system_event", code="S")),
        (wire.accepted("T1", 7, state="D"), Report("accepted", "T1", 100, 11, 7, dead=True)),
        (wire.replaced("T1", "T2", 8), Report("replaced", "T2", 100, 11, 8)),
        (
            wire.executed("T1", 40, 110_050, "m", 3),
            Report("executed", "T1", 40, Decimal("11.005"), code="m"),
        ),
        (wire.canceled("T1", 60, "U"), Report("canceled", "T1", 60, code="U")),
        (
            wire.reply("D", "T1", 60, "Q", 10, 110_000, "A"),
            Report("canceled", "T1", 60, 11, code="Q"),
        ),
        (wire.rejected("T1", "X"), Report("rejected", "T1", code="X")),
        (wire.reply("M", "T1", "T", 30), Report("modified", "T1", 30)),
        (wire.reply("T", "T1", 110_000, "Y", 0, 9), Report("priority_updated", "T1", None, 11, 9)),
        (wire.reply("B", "T1", 0, 3, "E"), Report("broken", "T1", code="E")),
        (wire.reply("P", "T1"), Report("cancel_pending", "T1")),
        (wire.reply("I", "T1"), Report("cancel_rejected", "T1")),
        (wire.reply("N", "T1"), Report("trade_now", "T1")),
    ],
)
async def test_reports(message, report):
    async with recording(OuchClient, message) as (client, _):
        received = await client.receive()
        assert (client.session, client.next_sequence) == ("0020190903", 2)
    assert replace(received, fields={}) == report
    assert received.fields["timestamp"] == wire.TEN_O_CLOCK_NS


async def test_a_reply_that_is_not_ouch_is_an_error():
    async with recording(OuchClient, b"36000000SS") as (client, _):
        with pytest.raises(ClientError, match="unknown type '3' at offset 0"):
            await client.receive()
