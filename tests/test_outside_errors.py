"""An error is injected at each call that leaves the process. Clean-up must still happen."""

import errno
import sqlite3

import pytest
import structlog

from exchange.feeds.itch.recording import Recorder
from tests.support import fix
from tests.support.pipes import Pipe, bids, pour, turns

PORTS = [{"protocol": name, "cancel_on_disconnect": True} for name in ("ouch42", "fix")]


def failing(error):
    def fail(*arguments, **named):
        raise error

    return fail


disk_full = failing(OSError(errno.ENOSPC, "No space left on device"))


@pytest.fixture
def broken_log():
    before = structlog.get_config()
    structlog.configure(processors=[disk_full])
    yield
    structlog.configure(**before)


pytestmark = pytest.mark.usefixtures("broken_log")


async def test_with_no_log_a_disconnect_cancels_and_frees_the_login(start_exchange):
    exchange = await start_exchange(PORTS)
    on_soup, on_fix = Pipe(exchange, "ouch42").log_in(), Pipe(exchange, "fix").log_on()
    on_soup.send(bids(0, 1))
    on_fix.send(on_fix.fix(fix.order("A")))
    assert len(exchange.sequencer.engine.orders) == 2
    on_soup.abort()
    on_fix.abort()
    await turns()
    assert not exchange.sequencer.engine.orders
    assert [each[:1] for each in Pipe(exchange, "ouch42").log_in().messages()] == [b"S", b"A", b"C"]
    assert not exchange.services.internal_errors.count


async def test_a_socket_that_fails_costs_only_its_own_client(start_exchange):
    exchange = await start_exchange(PORTS)
    broken, sound = (Pipe(exchange, "ouch42").log_in(name) for name in ("USER01", "USER02"))
    broken.send(bids(0, 1))
    sound.send(bids(0, 1))
    broken.write = failing(OSError(errno.ENOBUFS, "No buffer space available"))
    exchange.sequencer.on_commit(disk_full)
    exchange.fill(1, 10)
    exchange.fill(2, 10)
    await turns()
    assert broken.lost
    assert list(exchange.sequencer.engine.orders) == [2]
    assert sound.messages()[-1][:1] == b"E"


async def test_a_spill_file_that_cannot_be_read_still_lets_a_client_leave(start_exchange):
    exchange = await start_exchange(PORTS)
    trader = Pipe(exchange, "ouch42").log_in()
    trader.room = 0
    await pour(trader, bids(0, 2500))
    exchange.services.spill._database.set_authorizer(lambda *_: sqlite3.SQLITE_DENY)
    trader.read()
    await turns()
    assert trader.lost
    await exchange.sequencer.until_free()
    assert not exchange.sequencer.engine.orders


@pytest.mark.parametrize("error", [sqlite3.DatabaseError("malformed"), OSError("no folder")])
async def test_a_spill_file_that_cannot_be_written_loses_nothing(
    start_exchange, monkeypatch, error
):
    monkeypatch.setattr("tempfile.mkstemp", failing(error))
    exchange = await start_exchange(PORTS)
    trader = Pipe(exchange, "ouch42").log_in()
    await pour(trader, bids(0, 1500))
    assert len(trader.messages()) == 1501
    assert trader.messages()[-1][:1] == b"J"
    assert not exchange.services.internal_errors.count


async def test_a_recording_that_fails_leaves_trading_alone(start_exchange, monkeypatch, tmp_path):
    monkeypatch.setattr(Recorder, "_create", disk_full)
    exchange = await start_exchange(PORTS, itch={"record_folder": str(tmp_path)})
    trader = Pipe(exchange, "ouch42").log_in()
    trader.send(bids(0, 1))
    assert trader.messages()[-1][:1] == b"A"
    assert not exchange.services.internal_errors.count


async def test_a_data_folder_that_fails_closes_the_connections(start_exchange, tmp_path):
    exchange = await start_exchange(PORTS, data={"folder": str(tmp_path)})
    trader = Pipe(exchange, "ouch42").log_in()
    exchange.store._tables.db.execute("PRAGMA query_only = ON")
    trader.send(bids(0, 1))
    await turns()
    assert trader.lost
    assert [each[:1] for each in trader.messages()] == [b"S"]
    assert not any(server.is_serving() for server in exchange._servers)
