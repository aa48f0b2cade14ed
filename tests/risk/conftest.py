import asyncio
from contextlib import AsyncExitStack

import pytest

from exchange.clients import Order
from exchange.clients.login import connect
from exchange.core.quotes import AwayQuote
from exchange.operations.views.risk import list_exposures
from exchange.server import Exchange
from exchange.testing.settings import settings_at_rest


class Trader:
    """One client of firm ABCD, on port "desk" of an exchange of its own."""

    def __init__(self, exchange, client, stack):
        self.exchange, self.client, self.stop, self.count = exchange, client, stack.aclose, 0

    async def enter(self, side="buy", shares=100, price="11.00", symbol="ZVZZT", **terms):
        self.count += 1
        await self.client.enter(str(self.count), Order(side, shares, symbol, price, **terms))
        return await self.receive()

    async def receive(self):
        async with asyncio.timeout(5):
            while (report := await self.client.receive()).token is None:
                pass
            return report

    def quote(self, bid=109_000, ask=111_000):
        self.exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(bid, ask))

    def exposure(self):
        row = list_exposures(self.exchange).exposures[0]
        return float(row.executed), float(row.open), row.tripped


def check_no_bug(exchange):
    assert not exchange.services.internal_errors.count


@pytest.fixture
async def start():
    async with AsyncExitStack() as stacks:

        async def start(limits, protocol="ouch42", version="", control=False, **settings):
            stack = await stacks.enter_async_context(AsyncExitStack())
            port = {"name": "desk", "protocol": protocol, "firm": "ABCD"}
            port |= {"version": version} if version else {}
            who = {} if limits is None or "firm" in limits else {"port": "desk"}
            risk = [] if limits is None else [who | limits]
            given = settings_at_rest({"ports": [port], "risk": risk, **settings})
            exchange = await stack.enter_async_context(Exchange(given, control=control))
            stack.callback(check_no_bug, exchange)
            address = protocol, "127.0.0.1", exchange.ports["desk"], "BOT"
            options = {
                "sequence": 0,
                "version": version or "1.1",
                "now": lambda: exchange.sequencer.now,
            }
            client = await stack.enter_async_context(await connect(*address, **options))
            return Trader(exchange, client, stack)

        yield start
