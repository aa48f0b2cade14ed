"""Many cancels at once take several batches, and have the result of one."""

import asyncio
import shutil

import httpx
import pytest

from exchange import sequencer
from exchange.core.events import Canceled, Executed, RequestPending
from exchange.core.quotes import AwayQuote
from exchange.operations.actions.risk import TripKillSwitch
from exchange.settings.risk import PortOrFirm
from protocols.ouch50 import MASS_CANCEL
from tests.support import fix, ouch50, soup
from tests.support.pipes import Pipe, bids, ouch, turns

COUNT = 9
PORTS = [
    {"protocol": "ouch42", "cancel_on_disconnect": True},
    {"protocol": "ouch50"},
    {"protocol": "fix"},
    {"protocol": "flite"},
]
SELL = ouch(soup.enter("S", "S", 100, tif=0))
WAYS = ("disconnect", "kill switch", "mass cancel", "purge")


@pytest.fixture(autouse=True)
def short_slices(monkeypatch):
    monkeypatch.setattr(sequencer, "CANCELS_SLICE", 2)


def watch(exchange):
    exchange.sequencer.after_batch((events := []).extend)
    return events


def count(events, kind):
    return sum(isinstance(each, kind) for each in events)


async def begin(exchange, way):
    """Enters bids and asks for them to be canceled. A request has a new order right behind it."""
    numbers = range(1, COUNT + 1)
    if way == "purge":
        pipe = Pipe(exchange, "fix").log_on()
        orders = (fix.order(f"T{n}") for n in numbers)
        pipe.send(pipe.fix(*orders, fix.purge("P"), fix.order("LATE", "44=10.50")))
    elif way == "mass cancel":
        pipe = Pipe(exchange, "ouch50").log_in()
        request = MASS_CANCEL.encode(user_ref_num=20, firm="USER", symbol="")
        pipe.send(ouch(*map(ouch50.enter, numbers), request, ouch50.enter(21, "B", 100, 105_000)))
    else:
        (pipe := Pipe(exchange, "ouch42").log_in()).send(bids(0, COUNT))
    if way == "disconnect":
        pipe.send(soup.packet(b"O"))
    elif way == "kill switch":
        pipe.trip = asyncio.create_task(TripKillSwitch(port="ouch42").apply(exchange))
        await turns(1)
    assert exchange.sequencer.due_cancels is not None
    return pipe


async def finish(exchange):
    await exchange.sequencer.until_free()
    await turns()
    assert not exchange.services.internal_errors.count


def limits(exchange):
    return [order.limit for order in exchange.sequencer.engine.orders.values()]


@pytest.mark.parametrize("way", WAYS)
async def test_heartbeats_go_out_and_all_orders_wait(start_exchange, monkeypatch, way):
    exchange = await start_exchange(PORTS)
    seller, events = Pipe(exchange, "flite").log_in("SELLER"), watch(exchange)
    await begin(exchange, way)
    seller.send(SELL)
    monkeypatch.setattr(seller.connection._liveness, "_heartbeat_at_s", 0.0)
    seller.connection._ring()
    assert seller.taken.endswith(soup.packet(soup.HEARTBEAT))
    assert count(events, Canceled) < COUNT
    await finish(exchange)
    assert [each[:1] for each in seller.messages()] == [b"S", b"A"]
    assert not count(events, Executed)
    assert limits(exchange) == ([105_000] if way in ("mass cancel", "purge") else [])


@pytest.mark.parametrize("way", WAYS)
async def test_a_restart_finishes_them(start_exchange, tmp_path, way):
    exchange = await start_exchange(PORTS, data={"folder": str(tmp_path / "a")})
    await begin(exchange, way)
    exchange._sync_clock()
    assert 0 < len(limits(exchange)) < COUNT
    data = {"folder": str(shutil.copytree(tmp_path / "a", tmp_path / "b"))}
    await finish(exchange)
    restarted = await start_exchange(PORTS, data=data)
    query = f"SELECT status, cause FROM orders WHERE order_id <= {COUNT}"
    before, after = (it.store._tables.db.execute(query).fetchall() for it in (exchange, restarted))
    assert after == before == [("canceled", before[0][1])] * COUNT
    assert not restarted.store._tables.length("due_cancels")


async def test_a_restart_asks_no_second_time_for_an_order_locked_into_a_cross(
    start_exchange, tmp_path
):
    clock = {"schedule": "nasdaq", "start": "2019-09-03 15:40:00"}
    exchange = await start_exchange(PORTS, clock=clock, data={"folder": str(tmp_path / "a")})
    pipe = Pipe(exchange, "fix").log_on()
    pipe.send(pipe.fix(*(fix.order(f"T{n}", "9355=C|59=3") for n in range(COUNT))))
    exchange.advance_clock(19 * 60 * 10**9)
    events = watch(exchange)
    pipe.send(pipe.fix(fix.purge("P")))
    exchange._sync_clock()
    assert 0 < count(events, RequestPending) < COUNT
    data = {"folder": str(shutil.copytree(tmp_path / "a", tmp_path / "b"))}
    restarted = await start_exchange(PORTS, clock=clock, data=data)
    waiting = restarted.sequencer.engine.books["ZVZZT"].frozen_cancels
    assert [len(each) for each in waiting.values()] == [1] * COUNT


@pytest.mark.parametrize("size", [2, 2000])
async def test_no_cancel_moves_a_peg_into_an_order_that_is_due(start_exchange, monkeypatch, size):
    monkeypatch.setattr(sequencer, "CANCELS_SLICE", size)
    exchange = await start_exchange(PORTS)
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_800, 111_000))
    owner, other = Pipe(exchange, "fix").log_on(), Pipe(exchange, "fix").log_on("WXYZ01")
    far = (fix.order(f"F{n}", "44=10.50") for n in range(3))
    hidden = fix.order("H", "54=2|44=11.03|9140=N")
    owner.send(owner.fix(fix.order("S", "54=2|44=11.04"), *far, hidden))
    other.send(other.fix(fix.order("M", "40=P|18=M|44=11.10")))
    [*_, peg], events = exchange.sequencer.engine.orders.values(), watch(exchange)
    assert peg.entries[0].ranked == 110_100
    owner.send(owner.fix(fix.purge("P")))
    await finish(exchange)
    assert (count(events, Executed), peg.entries[0].ranked) == (0, 110_400)


@pytest.mark.parametrize("night", [False, True])
async def test_the_days_end_says_the_same_in_slices(start_exchange, monkeypatch, tmp_path, night):
    ports = [{"protocol": "ouch50", "night": night}]
    start = "2026-12-08 03:59:59" if night else "2026-12-07 19:59:59"
    settings = {"rulebook": "2026", "night_session": {"enabled": True}}
    settings["clock"] = {"schedule": "nasdaq", "start": start}
    told, left = [], []
    for size in 2000, 2:
        monkeypatch.setattr(sequencer, "CANCELS_SLICE", size)
        data = {"folder": str(tmp_path / str(size))}
        exchange = await start_exchange(ports, data=data, **settings)
        (pipe := Pipe(exchange, "ouch50").log_in()).send(ouch(*map(ouch50.enter, range(1, 10))))
        exchange._jump(10**9)
        left.append(len(limits(exchange)))
        copy = shutil.copytree(data["folder"], tmp_path / f"{size}+")
        await finish(exchange)
        restarted = await start_exchange(ports, data={"folder": str(copy)}, **settings)
        causes = restarted.store._tables.db.execute("SELECT cause FROM orders").fetchall()
        assert causes == [("expired",)] * 9
        told.append(pipe.packets())
    assert left == [0, 9]
    assert told[0] == told[1]
    assert told[1][-1] == b"Z"


@pytest.mark.parametrize("lifetime", ["59=0", "59=6|126=20190903-20:00:00"])
async def test_the_close_says_the_same_in_slices(start_exchange, monkeypatch, tmp_path, lifetime):
    """Day orders take part in the cross. Those that run out at 16:00 have gone before it."""
    clock = {"schedule": "nasdaq", "start": "2019-09-03 15:49:00"}
    told, left = [], []
    for size in 2000, 2:
        monkeypatch.setattr(sequencer, "CANCELS_SLICE", size)
        data = {"folder": str(tmp_path / str(size))}
        exchange = await start_exchange(PORTS, clock=clock, data=data)
        buyer, seller = (Pipe(exchange, "fix").log_on(name) for name in ("ABCD01", "WXYZ01"))
        buyer.send(buyer.fix(*(fix.order(f"T{n}", lifetime) for n in range(COUNT))))
        seller.send(seller.fix(fix.order("S", "54=2|9355=C|59=3")))
        events = watch(exchange)
        exchange.advance_clock(659 * 10**9)
        exchange._jump(10**9)
        left.append(len(limits(exchange)))
        copy = shutil.copytree(data["folder"], tmp_path / f"{size}+")
        await finish(exchange)
        restarted = await start_exchange(PORTS, clock=clock, data={"folder": str(copy)})
        query = "SELECT status, cause FROM orders"
        rows = [it.store._tables.db.execute(query).fetchall() for it in (exchange, restarted)]
        assert rows[0] == rows[1]
        assert count(events, Executed) == (2 if lifetime == "59=0" else 0)
        told.append([(type(it), it.time, it.order and it.order.id) for it in events])
    assert left[0] == 0 < left[1]
    assert told[0] == told[1]


async def test_many_small_disconnects_in_one_turn_share_the_slices(start_exchange):
    exchange = await start_exchange(PORTS)
    pipes = [Pipe(exchange, "ouch42").log_in(f"USER0{n}") for n in range(5)]
    for pipe in pipes:
        pipe.send(bids(0, 1))
    for pipe in pipes:
        pipe.connection.connection_lost(None)
    assert 0 < len(limits(exchange)) < 5
    await finish(exchange)
    assert not limits(exchange)


async def test_what_waits_is_taken_even_if_its_client_has_gone(start_exchange):
    exchange = await start_exchange(PORTS)
    other = Pipe(exchange, "flite").log_in("OTHER")
    await begin(exchange, "disconnect")
    other.send(ouch(soup.enter("A", "B", 100, 105_000)))
    other.abort()
    await finish(exchange)
    assert limits(exchange) == [105_000]
    assert exchange.services.limiter.connections == 0


async def test_an_operator_who_cannot_wait_comes_after_them(start_exchange):
    exchange = await start_exchange(PORTS)
    await begin(exchange, "disconnect")
    with pytest.raises(ValueError, match=str(COUNT)):
        exchange.fill(COUNT)
    Pipe(exchange, "flite").log_in().send(bids(0, COUNT))
    exchange.trip_kill_switch(PortOrFirm(port="flite"))
    assert not limits(exchange)


async def test_a_reset_lets_go_of_all_that_waits(start_exchange):
    exchange = await start_exchange(PORTS)
    await begin(exchange, "purge")
    waiter = asyncio.create_task(exchange.sequencer.until_free())
    await turns(1)
    exchange.reset()
    await turns()
    assert waiter.done()
    assert (limits(exchange), exchange.services.limiter.connections) == ([], 0)


async def test_health_answers_meanwhile_and_other_requests_wait(start_exchange):
    exchange = await start_exchange(PORTS, control=True)
    await begin(exchange, "disconnect")
    exchange.sequencer._alarm.cancel()  # so that no slice is taken
    async with httpx.AsyncClient(trust_env=False) as api:
        url = f"http://127.0.0.1:{exchange.control_port}"
        book = asyncio.create_task(api.get(f"{url}/api/symbols/ZVZZT/book"))
        while not exchange.sequencer._waiting:
            assert (await api.get(f"{url}/health")).status_code == 200
        exchange._sync_clock()
        assert (await book).json()["bids"] == []
