"""Old rows go only when the settings ask, and positions outlast them."""

from fractions import Fraction

import pytest

from exchange.clients import Order, OuchClient
from exchange.core.commands import CorporateAction
from exchange.operations.views.positions import list_positions
from exchange.server import Exchange
from tests.support import fix
from tests.support.restarts import Floor, settings_for

DAY_NS = 86_400 * 10**9
CLOCK = {"start": "2019-11-05 10:00:00", "speed": 0}
PORTS = [{"name": "ouch42", "protocol": "ouch42", "port": 0}]


def exchange_on(folder, activity="none", clock=CLOCK, **keep):
    symbols = [{"symbol": "ZVZZT", "previous_close": "11.00", "activity": activity}]
    data = {"folder": str(folder), **keep}
    settings = settings_for(None, clock=clock, ports=PORTS, symbols=symbols, data=data)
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


async def test_the_terms_that_only_dropped_orders_had_go_too(tmp_path):
    async with exchange_on(tmp_path, keep_client_days=1) as exchange:
        await trade(exchange, "A", 300)
        exchange.advance_clock(2 * DAY_NS)
        assert rows(exchange, "SELECT * FROM kinds") == []
        await trade(exchange, "B", 100)
    async with exchange_on(tmp_path) as exchange:
        assert rows(exchange, "SELECT side, open_shares FROM orders") == [("buy", 200), ("sell", 0)]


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


@pytest.mark.parametrize("schedule", ["always-open", "nasdaq"])
@pytest.mark.parametrize(("dividend", "split"), [(2500, 1), (0, "21/20"), (2500, "20/21")])
async def test_positions_stay_whole_across_a_corporate_action(tmp_path, schedule, dividend, split):
    """The fills on its two sides are at one price, and are dropped together."""
    clock, seen = CLOCK | {"schedule": schedule}, []
    for keep in {}, {"keep_client_days": 2}:
        folder = tmp_path / str(len(seen))
        async with exchange_on(folder, clock=clock, **keep) as exchange:
            await trade(exchange, "A", 300)
            exchange.operate(lambda now: CorporateAction(now, "ZVZZT", dividend, Fraction(split)))
            exchange.advance_clock(DAY_NS if schedule == "nasdaq" else 0)
            await trade(exchange, "B", 300)
            exchange.advance_clock(6 * DAY_NS)
            exchange.operate(lambda now: CorporateAction(now, "ZVZZT", 100))
            exchange.advance_clock(DAY_NS)
            assert rows(exchange, "SELECT count(*) FROM executions") == [(0 if keep else 4,)]
            seen.append(list_positions(exchange, None))
        async with exchange_on(folder, clock=clock, **keep) as exchange:
            seen.append(list_positions(exchange, None))
            position = exchange.positions.position("ouch42", "BUYER", "ZVZZT")
            held, _ = position.holding(exchange.positions.actions_of("ZVZZT"))
            assert held == int(300 * Fraction(split)) + 300
    assert seen == [seen[0]] * 4


@pytest.mark.parametrize(
    ("clock", "left"), [({}, 1), ({"daily_roll": True}, 0), ({"schedule": "nasdaq"}, 0)]
)
async def test_a_fix_order_goes_only_once_its_session_has_ended(tmp_path, clock, left):
    data = {"folder": str(tmp_path), "keep_client_days": 1}
    async with Floor(clock=CLOCK | clock, data=data) as floor:
        await floor.send("fix", fix.order("A", "59=3"))
        for _ in range(3):
            floor.exchange.advance_clock(DAY_NS)
    async with Floor(clock=CLOCK | clock, data=data) as floor:
        assert rows(floor.exchange, "SELECT count(*) FROM orders") == [(left,)]
