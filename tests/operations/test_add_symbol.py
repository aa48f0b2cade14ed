import asyncio

import pytest

from exchange.clients import ItchClient, Order, OuchClient
from exchange.operations.actions.market import NewSymbol
from exchange.server import Exchange
from exchange.settings import Settings


def settings(folder, *symbols):
    return Settings.model_validate(
        {
            "data": {"folder": str(folder)},
            "clock": {"start": "2019-09-03 10:00:00", "speed": 0},
            "symbols": [{"symbol": each} for each in ("ZVZZT", *symbols)],
            "ports": [{"name": it, "protocol": it, "port": 0} for it in ("ouch42", "itch")],
        }
    )


async def test_an_added_symbol_trades_is_announced_and_outlasts_a_restart(tmp_path):
    async with Exchange(settings(tmp_path), control=False) as exchange:
        NewSymbol(symbol="AAPL", previous_close="205.70").apply(exchange)
        async with await OuchClient.connect("127.0.0.1", exchange.ports["ouch42"], "BOT") as client:
            await client.enter("A", Order("buy", 100, "AAPL", "200.00"))
            while (await client.receive()).kind != "accepted":
                pass
        async with await ItchClient.connect("127.0.0.1", exchange.ports["itch"], "BOT") as feed:
            async with asyncio.timeout(10):
                while (message := await feed.receive()).symbol != "AAPL":
                    pass
            assert (message.type, message.fields["stock_locate"]) == ("R", 2)
    async with Exchange(settings(tmp_path, "TSLA"), control=False) as exchange:
        assert list(exchange.sequencer.engine.books) == ["ZVZZT", "AAPL", "TSLA"]
        assert exchange.market.activity("AAPL") == "calm"
        assert b"A" in [it.token.strip() for it in exchange.sequencer.engine.orders.values()]
        with pytest.raises(ValueError, match="AAPL is already listed"):
            NewSymbol(symbol="aapl").apply(exchange)
        exchange.reset()
        assert list(exchange.sequencer.engine.books) == ["ZVZZT", "TSLA"]
    async with Exchange(settings(tmp_path, "TSLA"), control=False) as exchange:
        assert list(exchange.sequencer.engine.books) == ["ZVZZT", "TSLA"]
