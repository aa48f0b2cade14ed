"""What a client and an operator see after a restart."""

import csv
import io
import sqlite3
from contextlib import closing
from time import time_ns

import pytest

from exchange.cli import main
from exchange.core.commands import Halt
from exchange.core.quotes import AwayQuote
from exchange.core.terms import SECOND_NS
from exchange.operations.views.positions import list_positions
from exchange.store.database import DATABASE
from exchange.store.errors import StorageError
from tests.support import fix, ouch50, soup
from tests.support.mixed_load import PORTS
from tests.support.restarts import CLOCK, SYMBOLS, Floor

TEN = CLOCK | {"start": "2019-09-03 10:00:00"}


@pytest.fixture
async def floor(tmp_path):
    async with Floor(tmp_path / "data", clock=TEN) as floor:
        yield floor


async def ouch(floor, *requests, port="ouch42"):
    """The new messages that they bring."""
    await floor.connect(port)
    had = len(floor.desks[port].messages)
    for request in requests:
        await floor.send(port, request)
    return floor.desks[port].messages[had:]


def query(floor, text):
    with closing(sqlite3.connect(f"file:{floor.folder}/{DATABASE}?mode=ro", uri=True)) as db:
        return db.execute(text).fetchall()


async def test_priority_and_tokens_outlive_it_and_orders_trade_before_their_owner_is_back(floor):
    await ouch(floor, soup.enter("FIRST"), soup.enter("SECOND"), soup.replace("FIRST", "LAST"))
    await floor.restart()
    await floor.send("fix", fix.order("SELL", "54=2|38=150"))
    await ouch(floor, soup.enter("FIRST"), soup.enter("SECOND"))
    assert floor.desks["ouch42"].messages[4:] == [
        soup.executed("SECOND", 100, 110_000, "A", 1),
        soup.executed("LAST", 50, 110_000, "A", 2),
    ]


async def test_an_old_trade_is_broken_once_under_the_token_that_it_had(floor):
    await ouch(floor, soup.enter("OLD", "B", 300), soup.enter("HIT", "S"))
    await ouch(floor, soup.replace("OLD", "NEW", 400))
    await floor.restart()
    order_history = floor.exchange.history.find(1)
    assert [type(event).__name__ for event in order_history.events] == [
        "Accepted",
        "Executed",
        "Replaced",
    ]
    floor.exchange.break_trade(1)
    await floor.restart()
    with pytest.raises(ValueError, match="already broken"):
        floor.exchange.break_trade(1)
    await floor.connect("ouch42")
    broken = [soup.reply("B", token, (1).to_bytes(8), "E") for token in ("OLD", "HIT")]
    assert floor.desks["ouch42"].messages[-2:] == broken


async def test_cancel_on_disconnect_applies_but_not_to_orders_that_wait_overnight(tmp_path):
    ports = [port | {"cancel_on_disconnect": port["name"] == "fix"} for port in PORTS]
    async with Floor(tmp_path / "data", clock=TEN, ports=ports) as floor:
        await floor.send("fix", fix.order("TODAY", "59=M"))
        await floor.restart()
        assert not floor.exchange.sequencer.engine.orders
        await floor.send("fix", fix.order("NIGHT", "59=M"))
        floor.exchange.advance_clock(11 * 3600 * SECOND_NS)
        await floor.restart()
        assert [order.token for order in floor.exchange.sequencer.engine.orders.values()] == [
            b"NIGHT"
        ]


async def test_turning_cancel_on_disconnect_on_does_not_reach_back(tmp_path):
    async with Floor(tmp_path / "data", clock=TEN) as floor:
        await floor.send("fix", fix.order("A"))
    ports = [port | {"cancel_on_disconnect": port["name"] == "fix"} for port in PORTS]
    async with Floor(tmp_path / "data", clock=TEN, ports=ports) as floor:
        assert len(floor.exchange.sequencer.engine.orders) == 1


async def test_each_fix_order_is_stored_with_the_time_of_its_entry(floor):
    for token in "AB":
        await floor.send("fix", fix.order(token))
    rows = floor.exchange.store._tables.db.execute("SELECT entered FROM order_rows").fetchall()
    assert rows == [(floor.exchange.sequencer.now,)] * 2


async def test_the_operators_acts_are_stored_before_they_return(floor):
    floor.exchange.operate(lambda now: Halt(now, "ZWZZT"))
    floor.exchange.set_away_quote("ZVZZT", "XNYS", AwayQuote(109_000, 111_000))
    floor.exchange.advance_clock(90 * SECOND_NS)
    floor.exchange.set_clock_speed(1e-9)
    floor.exchange.set_activity("ZWZZT", "calm")
    now = floor.exchange.sequencer.now
    await floor.restart()
    sequencer, market = floor.exchange.sequencer, floor.exchange.market
    assert (sequencer.now - now < 1000, sequencer.now >= now) == (True, True)
    assert sequencer.clock.speed == 1e-9
    assert sequencer.engine.books["ZWZZT"].halted
    assert (market.held_venues("ZVZZT"), market.activity("ZWZZT")) == (["XNYS"], "calm")


async def test_a_clock_on_real_time_makes_up_for_the_time_that_it_was_down(tmp_path):
    async with Floor(tmp_path, clock=TEN | {"schedule": "always-open", "speed": 1}) as floor:
        await ouch(floor, soup.enter("BRIEF", tif=60))
    with closing(sqlite3.connect(tmp_path / DATABASE)) as db, db:
        hour_ago = time_ns() - 3600 * SECOND_NS
        db.execute(
            "UPDATE state SET value = json_set(value, '$.time', ?) WHERE name = 'clock'",
            (hour_ago,),
        )
    began = time_ns()
    async with Floor(tmp_path, clock={}) as floor:
        assert floor.exchange.sequencer.now >= began
        assert not floor.exchange.sequencer.engine.orders


async def test_the_background_market_takes_its_orders_back(tmp_path):
    symbols = [SYMBOLS[0] | {"activity": "busy"}]
    async with Floor(tmp_path / "data", clock=TEN, symbols=symbols) as floor:
        floor.exchange.advance_clock(5 * SECOND_NS)
        before = set(floor.exchange.sequencer.engine.orders)
        await floor.restart()
        assert before & set(floor.exchange.sequencer.engine.orders)
        floor.exchange.set_activity("ZVZZT", "none")
        assert (
            query(floor, "SELECT * FROM orders WHERE status = 'open' OR NOT executed_shares") == []
        )


async def test_a_reset_empties_the_folder_too(floor):
    await ouch(floor, soup.enter("BUY"), soup.enter("SELL", "S", 40))
    floor.exchange.advance_clock(SECOND_NS)
    floor.exchange.reset()
    assert query(floor, "SELECT * FROM orders") == query(floor, "SELECT * FROM executions") == []
    await floor.restart()
    floor.desks["ouch42"].messages.clear()
    assert await ouch(floor, soup.enter("BUY")) == [soup.accepted("BUY", 1, firm="DESK")]
    assert query(floor, "SELECT entered FROM orders") == [("2019-09-03 10:00:00.000000000",)]


async def test_positions_come_back(floor):
    await ouch(floor, soup.enter("BUY", "B", 300))
    await floor.send("fix", fix.order("ONE", "54=2"))
    await floor.send("fix", fix.order("TWO", "54=2|38=30"))
    floor.exchange.break_trade(1)
    await floor.restart()
    rows = list_positions(floor.exchange).positions
    assert [(it.port, it.shares, it.cash, it.fees) for it in rows] == [
        ("fix", -30, "330.00", "0.09"),
        ("ouch42", 30, "-330.00", "-0.039"),
    ]


async def test_when_the_database_is_full_nothing_more_is_acknowledged(floor):
    await floor.connect("ouch42")
    desk, db = floor.desks["ouch42"], floor.exchange.store._tables.db
    db.execute("PRAGMA max_page_count = 1")  # as large as it is now
    for number in range(1000):
        if desk.transport is not None:
            await floor.send("ouch42", soup.enter(f"T{number}"))
    assert "disk is full" in floor.exchange.store.failure
    assert query(floor, "SELECT count(*) FROM orders") == [(len(desk.messages) - 1,)]
    with pytest.raises(StorageError):
        floor.exchange.cancel(1)
    await floor.restart()
    assert await ouch(floor, soup.cancel("T0")) == [soup.canceled("T0", 100, "U")]


async def test_the_views_read_as_a_trader_would_while_it_runs(floor):
    await ouch(floor, soup.enter("BUY", "B", 300, 110_100), soup.enter("BAD", stock="NOPE"))
    await floor.send("ouch50", ouch50.enter(1, "B", 100, 2**64 - 1))
    await floor.send("fix", fix.order("SELL", "54=2"))
    floor.exchange.advance_clock(90 * 24 * 3600 * SECOND_NS + 5)  # into winter time
    await floor.settle()
    await floor.send("fix", fix.order("LATE", "59=3"))
    floor.exchange.break_trade(1)
    columns = "token, side, shares, price, status, cause, executed_shares, open_shares"
    assert query(floor, f"SELECT {columns} FROM orders WHERE port != 'ouch50'") == [
        ("BUY", "buy", 300, 11.01, "canceled", "expired", 100, 0),
        ("BAD", "buy", None, 11.0, "rejected", "symbol", 0, 0),
        ("SELL", "sell", 100, 11.0, "filled", None, 100, 0),
        ("LATE", "buy", 100, 11.0, "canceled", "ioc_unfilled", 0, 0),
    ]
    assert query(floor, "SELECT entered FROM orders WHERE token = 'LATE'") == [
        ("2019-12-02 09:00:00.000000005",)
    ]
    assert query(floor, "SELECT time, port, shares, price, liquidity, broken FROM executions") == [
        ("2019-09-03 10:00:00.000000000", "ouch42", 100, 11.01, "added", "erroneous"),
        ("2019-09-03 10:00:00.000000000", "fix", 100, 11.01, "removed", "erroneous"),
    ]


async def test_client_text_is_no_formula_in_the_csv(floor, capsys):
    cells = {
        "=1+1": "'=1+1",
        "+A1": "'+A1",
        "-2": "'-2",
        "@SUM(A1)": "'@SUM(A1)",
        " =1": "' =1",
        'a;"=1,+2': "a;'\"=1,'+2",
        "\t=1": "0x093D31" + "20" * 11,
        "\xff": "0xFF" + "20" * 13,
        "A-1": "A-1",
    }
    await ouch(floor, *(soup.enter(token, stock="=CMD()") for token in cells))
    capsys.readouterr()
    assert main(["export", "orders", "--data", str(floor.folder)]) == 0
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert [row["token"] for row in rows] == list(cells.values())
    assert {(row["symbol"], row["price"]) for row in rows} == {("'=CMD()", "11.00")}


def test_an_export_from_no_folder_says_so(tmp_path, capsys):
    assert main(["export", "executions", "--data", str(tmp_path)]) == 2
    assert "holds no data" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


async def test_midnight_resets_the_stored_count_of_an_orders_changes(tmp_path):
    clock = {"start": "2019-11-05 23:59:59", "speed": 0}
    async with Floor(tmp_path / "data", clock=clock) as floor:
        floor.exchange.set_away_quote("ZVZZT", "XNYS", AwayQuote(109_800, 110_200))
        await floor.send("fix", fix.order("A", "40=P|18=R"))
        floor.exchange.set_away_quote("ZVZZT", "XNYS", AwayQuote(109_900, 110_200))
        for ns, changes in (0, 1), (10**9, 0):
            floor.exchange.advance_clock(ns)
            await floor.restart()
            assert floor.exchange.sequencer.engine.orders[1].changes == changes
