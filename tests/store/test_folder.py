"""What the folder refuses, and that a refusal changes nothing."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from exchange.cli import main
from exchange.server import Exchange
from exchange.store import database, schema
from exchange.store.errors import FolderError
from tests.support import soup
from tests.support.mixed_load import PORTS, VENUES
from tests.support.restarts import CLOCK, SYMBOLS, Floor, settings_for


@pytest.fixture
async def folder(tmp_path):
    async with Floor(tmp_path / "data") as floor:
        await floor.send("ouch42", soup.enter("ONE"))
    return tmp_path / "data"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if "-shm" not in path.name}


def run_sql(folder, statement):
    with closing(sqlite3.connect(folder / database.DATABASE, isolation_level=None)) as db:
        return db.execute(statement).fetchall()


async def refusal(folder, **changes):
    before = contents(folder)
    with pytest.raises(FolderError) as raised:
        await Exchange(settings_for(folder, **changes), control=False).__aenter__()
    assert contents(folder) == before
    return str(raised.value)


def with_port(name, **changes):
    return [port | changes if port["name"] == name else port for port in PORTS]


async def test_a_second_exchange_is_refused_until_the_first_has_gone(folder):
    async with Floor(folder):
        assert "in use by another openbell" in await refusal(folder)
    async with Floor(folder) as floor:
        assert len(floor.exchange.sequencer.engine.orders) == 1


async def test_a_newer_schema_is_refused(folder, capsys):
    run_sql(folder, "PRAGMA user_version = 99")
    assert "has schema version 99" in await refusal(folder)
    assert main(["export", "orders", "--data", str(folder)]) == 2
    assert "upgrade openbell" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"rulebook": "2015"}, 'rulebook was "2019", and is now "2015"'),
        ({"clock": CLOCK | {"schedule": "always-open"}}, 'clock.schedule was "nasdaq"'),
        ({"protections": {"price_bands": False}}, "protections.price_bands was true"),
        ({"symbols": SYMBOLS[1:]}, "symbols: ZVZZT is missing"),
        ({"symbols": SYMBOLS[::-1]}, "keep their order"),
        ({"symbols": [it | {"tier": 2} for it in SYMBOLS]}, "symbols.ZWZZT.tier was 1"),
        ({"venues": VENUES[:1]}, "venues: XNYS is missing"),
        ({"ports": PORTS[1:]}, "ports: ouch42 is missing"),
        ({"ports": with_port("ouch42", version="2025")}, 'ports.ouch42.version was "2018"'),
        ({"ports": with_port("ouch42", username="OTHER")}, "ports.ouch42.username"),
        ({"ports": PORTS[:1]}, 'itch_feed was "on"'),
    ],
)
async def test_settings_that_do_not_fit_are_named(folder, changes, said):
    assert said in await refusal(folder, **changes)


async def test_other_settings_may_change(folder):
    ports = [port for port in with_port("ouch42", firm="ELSE") if port["name"] != "rash"]
    symbols = [*SYMBOLS, {"symbol": "ZXZZT", "previous_close": "11.00"}]
    async with Floor(folder, ports=ports, symbols=symbols) as floor:
        await floor.send("ouch42", soup.enter("TWO", stock="ZXZZT"))
        await floor.restart()
        await floor.connect("itch")
        orders = floor.exchange.sequencer.engine.orders.values()
        assert [(order.symbol, order.firm) for order in orders] == [
            ("ZVZZT", "DESK"),
            ("ZXZZT", "ELSE"),
        ]
        directory = [it[11:16] for it in floor.desks["itch"].messages if it[:1] == b"R"]
        assert directory == [b"ZVZZT", b"ZWZZT", b"ZXZZT"]


@pytest.mark.parametrize(
    "harm",
    [
        lambda data: b"",
        lambda data: b"not a database" * 100,
        lambda data: data[: len(data) // 2],
        lambda data: data[:4096] + bytes(len(data) - 4096),
        lambda data: data.replace(b"ONE ", b"TWO "),
    ],
)
async def test_a_damaged_file_is_refused(folder, harm):
    path = folder / database.DATABASE
    path.write_bytes(harm(path.read_bytes()))
    assert "is damaged" in await refusal(folder)


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM state WHERE name = 'clock'",
        "DELETE FROM state WHERE name = 'book/ZVZZT'",
        "DELETE FROM kinds",
        "DELETE FROM accounts",
        "UPDATE state SET value = '{' WHERE name = 'day'",
        "UPDATE order_rows SET entry_reason = 'unheard of'",
        "DELETE FROM blocks WHERE list = 'itch/messages' AND first = 0",
        "DROP TABLE timers",
    ],
)
async def test_state_that_does_not_hold_together_is_refused(folder, statement):
    run_sql(folder, statement)
    assert "is damaged" in await refusal(folder)


async def test_a_file_in_place_of_the_folder_is_refused(tmp_path):
    (tmp_path / "file").write_text("mine")
    with pytest.raises(FolderError, match="cannot use"):
        await Floor(tmp_path / "file").__aenter__()


async def test_an_older_file_is_migrated_but_only_by_a_start_that_succeeds(folder, monkeypatch):
    step = ("ALTER TABLE accounts ADD note TEXT", "UPDATE accounts SET note = name")
    now = len(schema.MIGRATIONS)
    monkeypatch.setattr(database, "MIGRATIONS", [*schema.MIGRATIONS, step])
    assert "do not fit" in await refusal(folder, rulebook="2015")
    assert run_sql(folder, "PRAGMA user_version") == [(now,)]
    async with Floor(folder) as floor:
        await floor.send("rash", floor.load.request("rash"))
        assert run_sql(folder, "SELECT note FROM accounts") == [("DESK01",), (None,)]
    assert run_sql(folder, "PRAGMA user_version") == [(now + 1,)]


@pytest.mark.parametrize(("sync", "level"), [(False, 1), (True, 2)])
async def test_sync_has_each_batch_wait_for_the_disk(tmp_path, sync, level):
    async with Floor(tmp_path, data={"folder": str(tmp_path), "sync": sync}) as floor:
        assert floor.exchange.store._tables.db.execute("PRAGMA synchronous").fetchone() == (level,)


async def test_with_no_folder_nothing_is_left_behind(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with Floor() as floor:
        await floor.send("ouch42", soup.enter("ONE"))
    assert list(Path().iterdir()) == []  # noqa: ASYNC240
