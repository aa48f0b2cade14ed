"""Old rows go only when the settings ask, and positions outlast them."""

import pytest

from exchange.clients import Order, OuchClient
from exchange.server import Exchange
from tests.support.restarts import settings_for

DAY_NS = 86_400 * 10**9
CLOCK = {"start": "2019-11-05 10:00:00", "speed": 0}
PORTS = [{"name": "ouch42", "protocol": "ouch42", "port": 0}]


def exchange_on(folder, activity="none", **keep):
    symbols = [{"symbol": "ZVZZT", "previous_close": "11.00", "activity": activity}]
    data = {"folder": str(folder), **keep}
    settings = settings_for(None, clock=CLOCK, ports=PORTS, symbols=symbols, data=data)
    return Exchange(settings, control=False)


async def trade(exchange, token, sold):
    """BUYER bids for 300 at $11, and SELLER sells it `sold` shares."""
    for name, side, shares in ("BUYER", "buy", 300), ("SELLER", "sell", sold):
        port = exchange.ports["ouch42"]
        async with await OuchClient.connect("127.0.0.1", port, name, sequence=0) as client:
            await client.enter(token, Order(side, shares, "ZVZZT", "11.00"))
            while (await client.receive()).kind != "accepted":
                pass


def rows(exchange, query):
    return exchange.store._tables.db.execute(query).fetchall()


async def test_positions_and_open_orders_outlast_the_dropped_rows(tmp_path):
    async with exchange_on(tmp_path, keep_client_days=1) as exchange:
        for token, sold in ("A", 300), ("B", 300), ("C", 100):
            await trade(exchange, token, sold)
            exchange.advance_clock(2 * DAY_NS)
        assert rows(exchange, "SELECT token, open_shares FROM orders") == [("C", 200)]
        with pytest.raises(ValueError, match="too old to break"):
            exchange.break_trade(1)
    async with exchange_on(tmp_path) as exchange:
        buyer, seller = (
            exchange.positions.position("ouch42", name, "ZVZZT") for name in ("BUYER", "SELLER")
        )
        assert buyer.holding([]) == (700, -700 * 110_000)
        assert seller.holding([]) == (-700, 700 * 110_000)
        assert [order.leaves for order in exchange.sequencer.engine.orders.values()] == [200]


async def test_the_markets_rows_go_and_the_clients_stay(tmp_path):
    own = "SELECT count(*) FROM orders WHERE port = '' AND status != 'open'"
    own += " AND updated < '2019-11-06'"
    clients = "SELECT order_id FROM orders WHERE port != ''"
    async with exchange_on(tmp_path, "calm", keep_market_days=1) as exchange:
        await trade(exchange, "A", 300)
        exchange.advance_clock(200 * 10**9)
        [(before,)], entered = rows(exchange, own), rows(exchange, clients)
        exchange.advance_clock(3 * DAY_NS)
        assert rows(exchange, own)[0][0] < before
    async with exchange_on(tmp_path, "calm") as exchange:
        assert rows(exchange, clients) == entered != []
