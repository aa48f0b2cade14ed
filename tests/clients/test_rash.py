from dataclasses import replace
from decimal import Decimal

import pytest

from exchange.clients.base import ClientError, NotEncodableError, Order, Report
from exchange.clients.rash import RashClient
from tests.support import rash as wire
from tests.support.soup_peer import recording

ORDER = Order("buy", 100, "ZVZZT", "11.00", time_in_force="system_hours")
HIDDEN = {"order_type": "non_displayed"}
MIDPOINT = {"peg": "M+0000000000"}


@pytest.mark.parametrize(
    ("order", "fields"),
    [
        ({}, {}),
        ({"side": "sell_short", "firm": "ABCD"}, {"side": "T", "firm": "ABCD"}),
        ({"time_in_force": "gtc", "route": "SCAN"}, {"tif": "99960", "route": "SCAN"}),
        ({"time_in_force": "timed", "lifetime_s": 30}, {"tif": "00030"}),
        ({"time_in_force": "day", "minimum_quantity": 50}, {"tif": "99998", "min_qty": "000050"}),
        ({"max_floor": 300, "random_reserve": 100}, {"max_floor": "000300", "random": "000100"}),
        ({"peg": "primary", "peg_offset": "-0.02"}, {"peg": "R-0000000200"}),
        ({"peg": "market", "price": None}, {"peg": "P+0000000000", "price": "0000000000"}),
        (
            {"discretion_price": "11.03", "discretion_peg": "primary", "discretion_offset": "0.01"},
            {"discretion": "0000110300", "discretion_peg": "R+0000000100"},
        ),
        (HIDDEN | {"peg": "midpoint"}, MIDPOINT | {"display": "N"}),
        (HIDDEN | {"peg": "midpoint", "midpoint_trade_now": True}, MIDPOINT | {"display": "m"}),
        ({"order_type": "midpoint_peg_post_only"}, MIDPOINT | {"display": "W"}),
        ({"order_type": "post_only", "attributable": True}, {"display": "L"}),
        ({"order_type": "market_maker_peg"}, {"display": "A", "peg": "Q+0000000000"}),
        ({"order_type": "midpoint_extended_life"}, {"display": "M", "cross": "NE"}),
        ({"sweep": "trade_at_iso"}, {"cross": "yN"}),
        ({"time_in_force": "ioc", "cross": "opening"}, {"tif": "00000", "cross": "NO"}),
        ({"trade_now": True}, {"tail": " B"}),
        ({"trade_now": False, "sweep": "iso"}, {"cross": "YN", "tail": " N"}),
    ],
)
async def test_what_the_wire_can_say_is_sent(order, fields):
    async with recording(RashClient) as (client, sent):
        await client.enter("T1", replace(ORDER, **order))
    assert sent == [wire.enter("T1", **fields)]


async def test_version_1_0_has_a_short_symbol_and_trade_now_only_with_cross():
    async with recording(RashClient, version="1.0") as (client, sent):
        await client.enter("T1", ORDER)
        await client.enter("T2", replace(ORDER, trade_now=True))
        await client.cancel("T2", 40)
    assert sent == [
        wire.enter("T1", symbol="ZVZZT "),
        wire.enter("T2", symbol="ZVZZT ", cross="NN", tail=" B"),
        b"XT2            000040",
    ]


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ({"order_type": "supplemental"}, "no published code for a Supplemental"),
        ({"cross": "halt"}, "no code for cross halt"),
        ({"time_in_force": "timed", "lifetime_s": 99_964}, "would not read lifetime_s"),
        ({"time_in_force": "timed", "lifetime_s": 99_960}, "would not read lifetime_s"),
        ({"time_in_force": "timed", "lifetime_s": 99_991}, "would not read lifetime_s"),
        (HIDDEN | {"attributable": True}, "no non_displayed order with attributable"),
        ({"order_type": "market_maker_peg", "peg": "market"}, "no code for a Market Maker Peg to"),
        ({"order_type": "midpoint_extended_life", "cross": "closing"}, "no field for cross"),
        ({"shares": 1_000_000}, "shares at offset 16"),
        ({"route": "A\nB"}, "route at offset 103"),
    ],
)
async def test_nothing_is_dropped_silently(order, message):
    async with recording(RashClient) as (client, sent):
        with pytest.raises(NotEncodableError, match=message):
            await client.enter("T1", replace(ORDER, **order))
    assert sent == []


@pytest.mark.parametrize(
    ("message", "report"),
    [
        (wire.START_OF_DAY, Report("system_event", code="S")),
        (wire.accepted("T1", 7), Report("accepted", "T1", 100, 11, 7)),
        (wire.accepted("T1", 7, cross="YN"), Report("accepted", "T1", 100, 11, 7)),
        (
            wire.reply("E", "T1", "000040", "0000110050", "k", "000000003"),
            Report("executed", "T1", 40, Decimal("11.005"), code="k"),
        ),
        (wire.reply("C", "T1", "000060", "I"), Report("canceled", "T1", 60, code="I")),
        (wire.accepted("T1", 7, price="0" * 10), Report("accepted", "T1", 100, None, 7)),
        (wire.reply("B", "T1", "000000003", "E"), Report("broken", "T1", code="E")),
        (
            wire.reply("F", "T1", "000040", "0000110000", "A", "000000003", "N"),
            Report("corrected", "T1", 40, 11, code="N"),
        ),
        (wire.reply("J", "T1", "S"), Report("rejected", "T1", code="S")),
    ],
)
async def test_reports(message, report):
    async with recording(RashClient, message) as (client, _):
        assert replace(await client.receive(), fields={}) == report


async def test_a_reply_of_the_other_version_is_an_error():
    async with recording(RashClient, wire.accepted("T1", 1), version="1.0") as (client, _):
        with pytest.raises(ClientError, match="Accepted: 156 bytes, where 154 or 155"):
            await client.receive()


async def test_an_unknown_version_is_refused_before_connecting():
    with pytest.raises(NotEncodableError, match=r"'2' is not one of 1\.1, 1\.0"):
        async with recording(RashClient, version="2"):
            pass


@pytest.mark.parametrize("version", ["1.1", "1.0"])
@pytest.mark.parametrize("framing", ["soupbintcp", "souptcp", "souptcp-20"])
async def test_trading_and_resuming_on_the_exchange(start_exchange, version, framing):
    exchange = await start_exchange(ports=[{"protocol": "rash", "version": version}])
    address = "127.0.0.1", exchange.ports["rash"], "USER01"
    options = {"version": version, "framing": framing}
    async with await RashClient.connect(*address, **options) as client:
        await client.enter("BUY", ORDER)
        await client.enter("SELL", replace(ORDER, side="sell"))
        kinds = [(await client.receive()).kind for _ in range(3)]
    assert kinds == ["system_event", "accepted", "accepted"]
    options |= {"session": client.session, "sequence": client.next_sequence}
    async with await RashClient.connect(*address, **options) as client:
        fills = [replace(await client.receive(), fields={}) for _ in range(2)]
    assert fills == [
        Report("executed", "BUY", 100, 11, code="A"),
        Report("executed", "SELL", 100, 11, code="R"),
    ]
