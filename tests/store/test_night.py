"""Night ports, and a restart in the Night Session."""

import pytest

from exchange.clients import ItchClient, connect
from exchange.clients.base import ClientError, Order
from exchange.core.terms import SECOND_NS
from exchange.server import Exchange
from exchange.settings import Settings
from exchange.store.errors import FolderError

HOUR_NS = 3600 * SECOND_NS


def exchange_at(folder, start, end="04:00"):
    settings = Settings(
        rulebook="2026",
        night_session={"enabled": True, "end": end},
        clock={"schedule": "nasdaq", "start": f"2026-12-07 {start}", "speed": 0},
        symbols=[{"symbol": "ZVZZT", "previous_close": "11.00"}],
        ports=[
            {"name": it, "protocol": it, "port": 0, "night": True}
            for it in ("ouch50", "fix", "itch")
        ],
        data={"folder": str(folder)},
    )
    return Exchange(settings, control=False)


def log_in(exchange, protocol):
    return connect(protocol, "127.0.0.1", exchange.ports[protocol], "OWLS", "")


@pytest.mark.parametrize("protocol", ["ouch50", "fix"])
async def test_a_night_port_takes_no_login_by_day(tmp_path, protocol):
    async with exchange_at(tmp_path, "10:00:00") as exchange:
        with pytest.raises(ClientError):
            await log_in(exchange, protocol)
        exchange.advance_clock(11 * HOUR_NS)
        await (await log_in(exchange, protocol)).close()


async def test_a_restart_in_the_night_carries_on(tmp_path):
    async with exchange_at(tmp_path, "19:00:00") as exchange:
        exchange.sequencer.engine.books["ZVZZT"].last_sale = 200_000
        exchange.advance_clock(3 * HOUR_NS)
        async with await log_in(exchange, "ouch50") as client:
            await client.enter("A", Order(symbol="ZVZZT", side="sell", shares=100, price="24.00"))
            while not exchange.sequencer.engine.orders:
                await client.receive()
        sent = list(exchange.feed.night_feed.stream.messages)
    async with exchange_at(tmp_path, "19:00:00") as exchange:
        engine = exchange.sequencer.engine
        assert (engine.state.phase, len(engine.orders)) == ("night", 1)
        assert engine.books["ZVZZT"].bands.evening_sale == 200_000
        assert list(exchange.feed.night_feed.stream.messages) == sent
        async with await log_in(exchange, "ouch50") as client:
            assert (client.session, client.next_sequence) == ("N020261208", 1)
        async with await ItchClient.connect("127.0.0.1", exchange.ports["itch"]) as feed:
            assert [(await feed.receive()).type for _ in sent] == list("SRHYSA")
        exchange.advance_clock(6 * HOUR_NS)
        assert not engine.orders
    with pytest.raises(FolderError, match="night_session was"):
        await exchange_at(tmp_path, "19:00:00", end="03:55").__aenter__()
