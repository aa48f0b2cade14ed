"""Positions, fees and profit, and the operator's calls that move them. Sums are worked by hand."""

import csv
import io
import json
import os
import shutil
import sqlite3
from contextlib import closing
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.error import HTTPError
from urllib.request import urlopen

import pytest

from exchange.clients import Order, OuchClient
from exchange.core.events import Liquidity
from exchange.settings.fees import FeeSettings
from exchange.store.export import export
from exchange.testing import LocalExchange

SYMBOL = "ZVZZT"


async def send(openbell, *orders, name="BOT"):
    port = openbell.ports["ouch42"]
    async with await OuchClient.connect(openbell.host, port, name) as client:
        for side, shares, price, *terms in orders:
            token = f"T{len(openbell.orders())}"
            await client.enter(token, Order(side, shares, SYMBOL, price, *terms))


def ask(openbell, path, body=None):
    with urlopen(f"{openbell.url}/api/{path}", body and json.dumps(body).encode()) as reply:
        return json.load(reply)


def export_read_only(folder):
    """Exports a copy as a user who may not write to it, which root never is."""
    is_root = os.geteuid() == 0
    with TemporaryDirectory() as place:
        copy = shutil.copytree(folder, Path(place), dirs_exist_ok=True)
        for each in *copy.iterdir(), copy:
            each.chmod(0o555)
        try:
            if is_root:
                os.seteuid(65534)
            export(copy, "orders", output := io.StringIO())
        finally:
            if is_root:
                os.seteuid(0)
    return output.getvalue()


def figures(openbell):
    (it,) = openbell.positions("bot")
    return it.shares, it.cash, it.fees, it.profit


def exported(folder):
    export(folder, "positions", output := io.StringIO())
    return list(csv.DictReader(io.StringIO(output.getvalue())))


def as_csv(openbell):
    rows = (each.model_dump() for each in openbell.positions())
    return [{key: "" if it is None else str(it) for key, it in row.items()} for row in rows]


async def test_a_round_trip_pays_to_remove_earns_to_add_and_a_break_undoes_it():
    with LocalExchange() as openbell:
        openbell.enter("sell", 100, SYMBOL, "11.00")
        await send(openbell, ("buy", 100, "11.00"), ("sell_short", 101, "11.10"))
        assert openbell.enter("buy", 101, SYMBOL, "11.10").status == "filled"
        assert figures(openbell) == (-1, "21.10", "0.1687", "9.8313")  # 0.30 - 0.1313
        openbell.break_trade(2)
        assert figures(openbell) == (100, "-1100.00", "0.30", "9.70")  # still at the last sale
        openbell.reset()
        assert openbell.positions() == []


async def test_under_a_dollar_fees_are_exact_fractions_of_the_value():
    symbols = [{"symbol": SYMBOL, "previous_close": "0.50"}]
    with LocalExchange(symbols=symbols, fees={"rebate": "0.001"}) as openbell:
        openbell.enter("sell", 1, SYMBOL, "0.5001")
        await send(openbell, ("buy", 3, "0.5001"))
        openbell.fill("T0")
        assert figures(openbell) == (3, "-1.5003", "0.0005001", "-0.0005001")


async def test_the_mark_is_the_best_quote_of_others_and_the_export_agrees(tmp_path):
    with LocalExchange(data={"folder": str(tmp_path)}, fees={"per_share": {"removed": 0}}) as it:
        it.set_quote(SYMBOL, "10.90", "11.20")
        it.enter("sell", 100, SYMBOL, "11.00")
        await send(it, ("buy", 100, "11.00"), ("buy", 100, "11.10"))
        assert figures(it) == (100, "-1100.00", "0.00", "-10.00")
        assert exported(tmp_path) == as_csv(it)
        it.enter("buy", 100, SYMBOL, "10.99", order_type="non_displayed")
        it.enter("buy", 100, SYMBOL, "10.95", time_in_force="timed", lifetime_s=60)
        assert figures(it)[3] == "-5.00"
        assert exported(tmp_path) == as_csv(it)
        it.halt(SYMBOL)
        assert figures(it)[3] == "0.00"
        assert exported(tmp_path) == as_csv(it)


@pytest.mark.parametrize("schedule", ["always-open", "nasdaq"])
async def test_a_dividend_and_a_split_outlive_restarts_and_a_later_break(schedule, tmp_path):
    settings = {"data": {"folder": str(tmp_path)}, "clock": {"schedule": schedule}}
    with LocalExchange(**settings) as openbell:
        await send(openbell, ("buy", 101, "11.00"), ("buy", 101, "11.00"))
        openbell.fill("T0")
        openbell.fill("T1", 100)
        openbell.corporate_action(SYMBOL, dividend="0.50", split="3:2")
        assert figures(openbell)[0] == (201 if schedule == "nasdaq" else 301)
    with LocalExchange(**settings) as openbell:
        openbell.advance(86_400)
        # It paid 2,211, and got 100.50 of dividend and half a new share at 7.00.
        assert figures(openbell) == (301, "-2107.00", "-0.2613", "0.2613")
        await send(openbell, ("sell", 1, "7.00"))
        openbell.fill("T2")
        openbell.break_trade(1)
        expected = (149, "-1043.00", "-0.1313", "0.1313")
        assert figures(openbell) == expected
    with LocalExchange(**settings) as openbell:
        assert figures(openbell) == expected
        assert exported(tmp_path) == as_csv(openbell)


async def test_a_halt_cross_has_its_own_fee_and_the_routes_give_the_same():
    with LocalExchange(http=True) as openbell:
        openbell.halt(SYMBOL)
        openbell.resume(SYMBOL, quoting_s=60)
        await send(openbell, ("buy", 300, "11.00"))
        order = {"side": "sell", "shares": 100, "symbol": SYMBOL, "price": 11}
        assert ask(openbell, "orders", order)["status"] == "open"
        openbell.advance(60)
        (row,) = ask(openbell, "positions?account=BOT")["positions"]
        whose = {"account": "BOT", "port": "ouch42", "symbol": SYMBOL, "shares": 100}
        dollars = {"cash": "-1100.00", "fees": "0.10", "profit": "-0.10", "mark": "11.00"}
        assert row == whose | dollars


def test_a_flag_with_no_row_takes_that_of_its_family_or_else_pays_to_remove():
    fees = FeeSettings(per_share={"routed": "0.0035"})
    assert fees.for_a_share(Liquidity.ROUTED_MIDPOINT_PROTECTED) == Decimal("0.0035")
    assert fees.for_a_share(Liquidity.ADDED_JOINING_NBBO) == Decimal("-0.0013")
    assert fees.for_a_share("unheard_of") == Decimal("0.0030")
    with pytest.raises(ValueError, match="per_share"):
        FeeSettings(per_share={"remvoed": 0})


async def test_sums_beyond_64_bits_are_loaded(tmp_path):
    with LocalExchange(data={"folder": str(tmp_path)}) as openbell:
        await send(openbell, ("buy", 100, "11.00"))
        openbell.fill("T0")
    with closing(sqlite3.connect(tmp_path / "openbell.sqlite")) as db, db:
        db.execute("UPDATE execution_rows SET shares = 999999, price = 1999999900")
        rows = db.execute("SELECT * FROM execution_rows").fetchall()
        more = [(match, *row[1:]) for match in range(2, 4701) for row in rows]
        db.executemany(f"INSERT INTO execution_rows VALUES ({', '.join('?' * 10)})", more)
    with LocalExchange(data={"folder": str(tmp_path)}) as openbell:
        assert figures(openbell)[1] == str(-4700 * 999_999 * Decimal("199999.99"))


@pytest.mark.skipif(os.name != "posix", reason="needs file modes")
async def test_a_stalled_export_holds_no_snapshot_and_a_read_only_copy_exports(tmp_path):
    folder, copy = tmp_path / "data", tmp_path / "copy"
    with LocalExchange(data={"folder": str(folder)}) as openbell:
        await send(openbell, ("buy", 100, "11.00"))
        shutil.copytree(folder, copy, ignore=shutil.ignore_patterns("*-shm"))

        class Stalled(io.StringIO):
            def write(self, text):
                openbell.enter("buy", 100, SYMBOL, "10.00")
                with closing(sqlite3.connect(folder / "openbell.sqlite", timeout=0)) as db:
                    assert db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone() == (0, 0, 0)
                return super().write(text)

        export(folder, "orders", Stalled())
    for each in folder, copy:  # without a log, and with one
        assert ",BOT," in export_read_only(each)


def test_health_fails_once_the_data_folder_is_deleted(tmp_path):
    with LocalExchange(http=True, data={"folder": str(tmp_path / "data")}) as openbell:
        urlopen(f"{openbell.url}/health").close()
        shutil.rmtree(tmp_path / "data")
        with pytest.raises(HTTPError, match="503") as refusal:
            urlopen(f"{openbell.url}/health")
        with refusal.value as reply:
            assert b"deleted" in reply.read()


def test_the_other_operator_calls():
    with LocalExchange(http=True) as openbell:

        def state():
            return ask(openbell, f"symbols/{SYMBOL}")

        openbell.set_quote(SYMBOL, "10.90", "11.10")
        openbell.hand_back_quote(SYMBOL)
        assert openbell.book(SYMBOL).nbbo.bid is None
        assert openbell.enter("buy", 100, SYMBOL, "11.001").status == "rejected"
        openbell.set_reference_price(SYMBOL, "12.00")
        openbell.set_short_sale_test(SYMBOL)
        assert (state()["reference_price"], state()["short_sale_test"]) == ("12.00", True)
        openbell.pause(SYMBOL, "up")
        assert state()["state"] == "paused"
        openbell.remove_fault(openbell.inject("reject"))
        openbell.set_activity("ZWZZT", "calm")
        openbell.advance(5)
        assert openbell.book("ZWZZT").bids
        openbell.trip_circuit_breaker(3)
        assert state()["state"] == "halted"


def test_the_default_ports_follow_the_rulebook():
    with LocalExchange(rulebook="2026") as openbell:
        assert "qix" not in openbell.ports
        assert "rash" in openbell.ports
