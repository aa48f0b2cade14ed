"""A long batch takes several turns, and has the result of one."""

import asyncio
import shutil
import socket
import sqlite3

import httpx
import pytest

from exchange import batches
from exchange.batches import UNSTORED_HEARTBEATS
from protocols import mold
from protocols.fix import sender
from tests.support import fix, soup
from tests.support.pipes import Pipe, bids, ouch, turns

COUNT = 6
PORTS = [{"protocol": "ouch42", "cancel_on_disconnect": True}, {"protocol": "fix"}]
PORTS += [{"protocol": "drop-copy", "firm": "ABCD"}]
CLOCK = {"schedule": "nasdaq", "start": "2019-09-03 15:49:00"}
SECOND = 10**9
STORING = 8 * COUNT  # a turn at which the cross is partly stored


def shorten(monkeypatch):
    monkeypatch.setattr(batches, "LONG_BATCH", COUNT)
    monkeypatch.setattr(batches, "LONG_BATCH_SLICE", 1)


class Close:
    """A FIX client's bids and an OUCH client's Market On Close order, just before the cross."""

    def __init__(self, exchange):
        self.exchange = exchange
        self.buyer, self.seller = Pipe(exchange, "fix").log_on(), Pipe(exchange, "ouch42").log_in()
        self.buyer.send(self.buyer.fix(*(fix.order(f"T{n}") for n in range(COUNT))))
        self.seller.send(ouch(soup.enter("S", "S", COUNT * 100, 0x7FFFFFFF, tif=0, cross="C")))
        exchange.advance_clock(659 * SECOND)

    async def begin(self, turn_count=1):
        self.jump = asyncio.create_task(self.exchange.travel(SECOND))
        await turns(turn_count)
        assert self.exchange.sequencer.long_batch is not None
        assert turn_count < STORING or self.exchange.store._tables.db.in_transaction

    async def finish(self):
        await self.jump
        await turns()
        assert not self.exchange.services.internal_errors.count

    def beat(self):
        self.seller.connection._liveness._heartbeat_at_s = 0.0
        self.buyer.connection._session._timers.sent_at_s = -100.0
        for pipe in self.buyer, self.seller:
            pipe.connection._ring()

    def fills(self):
        bought = [it for it in self.buyer.reports() if it.get(150) == "2"]
        return len(bought), [it[:1] for it in self.seller.messages()].count(b"E")


@pytest.fixture
def start(start_exchange, tmp_path):
    async def start(folder="a", **others):
        data = {"data": {"folder": str(tmp_path / folder)}} if folder else {}
        return await start_exchange(PORTS, clock=CLOCK, **data, **others)

    return start


@pytest.fixture
def udp():
    with socket.socket(type=socket.SOCK_DGRAM) as reader:
        reader.bind(("127.0.0.1", 0))
        yield reader


def mold_to(udp):
    return {"mold_addresses": [f"127.0.0.1:{udp.getsockname()[1]}"], "mold_request_port": 0}


def rows(exchange):
    db = exchange.store._tables.db
    tables = "order_rows", "execution_rows"
    return [sorted(db.execute(f"SELECT * FROM {table}").fetchall()) for table in tables]


async def test_a_cross_tells_and_stores_the_same_in_slices(start, monkeypatch):
    at_once = Close(await start())
    await at_once.exchange.travel(SECOND)
    sliced = Close(await start("b"))
    shorten(monkeypatch)
    await sliced.begin()
    await sliced.finish()
    assert sliced.fills() == (COUNT, COUNT)
    assert sliced.seller.packets() == at_once.seller.packets()
    copies = [list(it.exchange._gateways["drop-copy"].today) for it in (sliced, at_once)]
    assert (len(copies[0]), copies[0]) == (2 * COUNT, copies[1])
    assert rows(sliced.exchange) == rows(at_once.exchange)


@pytest.mark.parametrize(("folder", "turn_count"), [("", 2), ("a", 2), ("a", STORING)])
async def test_only_heartbeats_leave_meanwhile(start, monkeypatch, folder, turn_count):
    close = Close(await start(folder))
    shorten(monkeypatch)
    await close.begin(turn_count)
    close.beat()
    assert close.seller.taken.endswith(soup.packet(soup.HEARTBEAT))
    assert close.buyer.reports()[-1][35] == "0"
    assert close.fills() == (0, 0)
    await close.finish()
    assert close.fills() == (COUNT, COUNT)
    numbers = [int(it[34]) for it in close.buyer.reports()]
    assert numbers == list(range(1, len(numbers) + 1))


@pytest.mark.parametrize("turn_count", [2, STORING])
async def test_a_restart_runs_the_cross_again_and_reuses_no_fix_number(
    start, monkeypatch, tmp_path, turn_count
):
    close = Close(await start())
    shorten(monkeypatch)
    await close.begin(turn_count)
    stored = len(close.buyer.reports())
    close.beat()
    shutil.copytree(tmp_path / "a", tmp_path / "b")
    await close.finish()
    restarted = await start("b")
    assert not rows(restarted)[1]
    buyer = Pipe(restarted, "fix").log_on(number=COUNT + 2)
    assert int(buyer.reports()[0][34]) == stored + UNSTORED_HEARTBEATS + 1
    await restarted.travel(SECOND)
    assert len(rows(restarted)[1]) == 2 * COUNT


async def test_a_long_batch_that_has_ended_leaves_no_gap(start, monkeypatch, tmp_path):
    close = Close(await start())
    shorten(monkeypatch)
    await close.begin()
    close.beat()
    await close.finish()
    shutil.copytree(tmp_path / "a", tmp_path / "b")
    buyer = Pipe(await start("b"), "fix").log_on(number=COUNT + 2)
    assert int(buyer.reports()[0][34]) == len(close.buyer.reports()) + 1


async def test_input_logins_and_disconnects_wait_their_turn(start, monkeypatch):
    close = Close(await start())
    shorten(monkeypatch)
    await close.begin(STORING)
    close.seller.send(bids(0, 1))
    close.seller.abort()
    late = Pipe(close.exchange, "ouch42").log_in("LATE")
    await turns(2)
    assert close.exchange.sequencer.long_batch is not None
    assert not late.taken
    await close.finish()
    assert late.packets()[0][:1] == b"A"
    query = "SELECT status, cause FROM orders ORDER BY order_id DESC"
    assert close.exchange.store._tables.db.execute(query).fetchone() == ("canceled", "disconnect")


async def test_a_sweep_is_stored_before_it_is_told(start, monkeypatch):
    exchange = await start()
    buyer, seller = (Pipe(exchange, "ouch42").log_in(name) for name in ("BUYER", "SELLER"))
    buyer.send(bids(0, COUNT))
    shorten(monkeypatch)
    seller.send(ouch(soup.enter("S", "S", COUNT * 100)))
    assert exchange.sequencer.long_batch is not None
    assert len(seller.messages()) == 1
    await exchange.sequencer.until_free()
    assert len(seller.messages()) == 2 + COUNT
    assert len(rows(exchange)[1]) == 2 * COUNT


async def test_an_operator_who_cannot_wait_ends_it_first(start, monkeypatch):
    close = Close(await start())
    shorten(monkeypatch)
    await close.begin()
    close.exchange.advance_clock(0)
    assert close.fills() == (COUNT, COUNT)
    await close.finish()


async def test_a_stop_stores_it_first(start, monkeypatch):
    close = Close(await start())
    shorten(monkeypatch)
    await close.begin()
    close.jump.cancel()
    await close.exchange.__aexit__()
    assert len(rows(await start())[1]) == 2 * COUNT


async def test_a_failure_to_store_tells_nobody(start, monkeypatch):
    def fail(*_):
        raise sqlite3.OperationalError("database or disk is full")

    close = Close(await start())
    shorten(monkeypatch)
    await close.begin(STORING)
    monkeypatch.setattr(close.exchange.store._snapshot, "write_ahead", fail)
    with pytest.raises(Exception, match="disk is full"):
        await close.jump
    assert close.fills() == (0, 0)


async def test_a_mold_request_gets_nothing_that_is_not_stored(start, monkeypatch, udp):
    close = Close(await start(itch=mold_to(udp)))
    stream = close.exchange.feed.stream
    request = mold.Header(stream.session.encode(), len(stream.messages) + 1, 1)
    shorten(monkeypatch)
    await close.begin(STORING)
    assert len(stream.messages) >= request.sequence
    with pytest.raises(mold.MoldError):
        close.exchange.mold._answer(request)
    await close.finish()
    assert close.exchange.mold._answer(request)


async def test_a_request_is_answered_once_its_halt_cross_is_stored(start, monkeypatch):
    exchange = await start(control=True)
    pipe, seen = Pipe(exchange, "ouch42").log_in(), []
    async with httpx.AsyncClient(trust_env=False) as api:
        url = f"http://127.0.0.1:{exchange.control_port}/api/symbols/ZVZZT"
        await api.post(f"{url}/halt")
        pipe.send(bids(0, COUNT) + ouch(soup.enter("S", "S", COUNT * 100)))
        shorten(monkeypatch)
        exchange.sequencer.after_batch(lambda _: seen.append(exchange.sequencer.is_busy))
        assert (await api.post(f"{url}/resume")).status_code == 200
    assert seen == [True]
    assert not exchange.store._tables.db.in_transaction
    assert len(rows(exchange)[1]) == 2 * COUNT


async def test_a_session_that_the_batch_ends_keeps_its_reserved_numbers(start, monkeypatch):
    close = Close(await start())
    shorten(monkeypatch)
    await close.begin()
    store = close.exchange.store
    reserved = store._tables.get("unstored_heartbeats")
    close.buyer.connection.end_day()
    store.reserve_heartbeats()
    assert store._tables.get("unstored_heartbeats") == reserved != []
    await close.finish()


async def test_mold_says_nothing_of_a_sessions_end_until_it_is_stored(start, monkeypatch, udp):
    close = Close(await start(itch=mold_to(udp)))
    outlet, sent = close.exchange.mold, []
    outlet.loses = lambda packet: not sent.append(packet)
    before, session = outlet._heartbeat(), close.exchange.feed.stream.session.encode()
    shorten(monkeypatch)
    await close.begin(STORING)
    close.exchange.feed.roll()
    outlet._beat()
    outlet.datagram_received(mold.Header(session, 1, 1).encode(), udp.getsockname())
    assert sent == [before]
    await close.finish()
    assert len(sent) > 1


async def test_a_client_that_speaks_and_leaves_meanwhile_can_log_in_again(start, monkeypatch):
    close = Close(await start())
    shorten(monkeypatch)
    await close.begin()
    close.seller.send(soup.packet(b"R"))
    assert close.seller.reading  # or its close would not be seen
    close.seller.abort()
    await turns(1)
    again = Pipe(close.exchange, "ouch42").log_in()
    await close.finish()
    assert again.packets()[0][:1] == b"A"


async def test_a_client_that_is_behind_gets_what_was_stored_before(start, monkeypatch):
    close = Close(await start())
    monkeypatch.setattr(sender, "SLICE", 1)
    close.buyer.send(close.buyer.fix(("2", "7=2|16=0")))
    assert close.buyer.connection.is_behind()
    shorten(monkeypatch)
    await close.begin(STORING)
    assert [it.get(43) for it in close.buyer.reports()].count("Y") == COUNT
    assert close.fills() == (0, 0)
    await close.finish()
