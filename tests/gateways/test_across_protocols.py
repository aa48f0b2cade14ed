"""All protocols meet in one book, and one run always gives the same bytes."""

import random
import re
from contextlib import AsyncExitStack, suppress
from decimal import Decimal
from itertools import product

import pytest

from exchange.clients import NotEncodableError, Order
from exchange.core.quotes import AwayQuote
from exchange.scenarios import protocols
from exchange.settings.ports import PROTOCOLS

KINDS_OF_ORDER = [
    {},
    {"time_in_force": "ioc"},
    {"order_type": "non_displayed"},
    {"order_type": "non_displayed", "peg": "midpoint"},
    {"order_type": "non_displayed", "minimum_quantity": 200},
    {"order_type": "post_only"},
    {"order_type": "midpoint_peg_post_only"},
    {"peg": "primary"},
    {"max_floor": 200, "random_reserve": 100},
    {"route": "SCAN"},
]


async def log_in(exchange, port, username):
    arguments = "127.0.0.1", exchange.ports[port.name], username, ""
    login = protocols.Login(
        arguments, port, exchange.sequencer.clock.now, previous=None, new_day=False
    )
    return await protocols.log_in(login)


async def next_report(client, *kinds, token=None):
    while True:
        report = await client.receive()
        if report.kind in kinds and token in (None, report.token):
            return report


@pytest.mark.parametrize(("resting", "incoming"), list(product(PROTOCOLS, repeat=2)))
async def test_an_order_trades_with_one_from_any_protocol(start_exchange, resting, incoming):
    exchange = await start_exchange(
        [{"name": "maker", "protocol": resting}, {"name": "taker", "protocol": incoming}]
    )
    maker_port, taker_port = exchange.settings.ports
    async with (
        await log_in(exchange, maker_port, "MAKER") as maker,
        await log_in(exchange, taker_port, "TAKER") as taker,
    ):
        await maker.enter("OFFER", Order("sell", 300, "ZVZZT", "11.01"))
        await next_report(maker, "accepted")
        await taker.enter("LIFT", Order("buy", 200, "ZVZZT", "11.03"))
        fills = [await next_report(client, "executed") for client in (maker, taker)]
    assert [(fill.token, fill.shares, fill.price, fill.code) for fill in fills] == [
        ("OFFER", 200, Decimal("11.01"), "A"),
        ("LIFT", 200, Decimal("11.01"), "R"),
    ]


async def trade_at_random(exchange):
    rng = random.Random(7)
    async with AsyncExitStack() as stack:
        clients = [
            await stack.enter_async_context(await log_in(exchange, port, f"DESK{index}"))
            for index, port in enumerate(exchange.settings.ports)
        ]
        for number in range(300):
            if number % 5 == 0:
                bid = 100 * rng.randint(1096, 1102)
                quote = AwayQuote(bid, bid + 100 * rng.randint(1, 4))
                exchange.set_away_quote("ZVZZT", "ARCX", quote)
                exchange.advance_clock(1_234_567)
            side, price = rng.choice(["buy", "sell"]), Decimal(rng.randint(1095, 1105)) / 100
            order = Order(
                side, 100 * rng.randint(3, 9), "ZVZZT", price, **rng.choice(KINDS_OF_ORDER)
            )
            with suppress(NotEncodableError):
                await (client := rng.choice(clients)).enter(f"T{number}", order)
                await next_report(client, "accepted", "rejected", token=f"T{number}")


async def bytes_written(start_exchange, seed):
    """By port, without what follows real time: heartbeats, and FIX's SendingTime and CheckSum."""
    written = {}

    def record(connection, inbound, data):
        if not inbound:
            written[connection.port.name] = written.get(connection.port.name, b"") + data

    exchange = await start_exchange([{"protocol": p} for p in PROTOCOLS], seed=seed)
    exchange.services.taps.append(record)
    await trade_at_random(exchange)
    real_time = rb"\x00\x01H|(?<=\n)H\n|\x0152=[^\x01]+|\x0110=\d{3}"
    return {port: re.sub(real_time, b"", data) for port, data in written.items()}


async def test_the_same_run_gives_the_same_bytes(start_exchange):
    first, again, other = [await bytes_written(start_exchange, s) for s in (1, 1, 2)]
    assert first.keys() == PROTOCOLS.keys()
    assert first == again
    assert first != other
