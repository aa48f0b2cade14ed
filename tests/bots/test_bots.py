"""Each bot is a process, and trades with a real exchange."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import PurePosixPath

import pytest
import yaml

from exchange.clients import Order, OuchClient
from exchange.testing import LocalExchange
from tests.support import dockerfile
from tests.support.dockerfile import ROOT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs SIGINT and SIGTERM")

PORTS = {"market_maker.py": "ouch42", "peg.py": "rash", "taker.py": "fix"}


@pytest.fixture
def local():
    with LocalExchange() as exchange:
        yield exchange


@pytest.fixture
def start():
    with ExitStack() as stack:

        def start(exchange, script, *flags):
            script = ROOT / "scripts/bots" / script
            ports = [f"--port={exchange.ports[PORTS[script.name]]}"]
            if script.name == "market_maker.py":
                ports.append(f"--itch-port={exchange.ports['itch']}")
            bot = subprocess.Popen(
                [sys.executable, script, *ports, "--interval=0.01", *flags],
                env=os.environ | {"PYTHONPATH": str(ROOT)},
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                text=True,
            )
            stack.enter_context(bot)
            stack.callback(bot.kill)
            return bot

        yield start


def stop(bot, number=signal.SIGTERM):
    bot.send_signal(number)
    output, errors = bot.communicate(timeout=20)
    assert (bot.returncode, errors) == (0, "")
    assert output.endswith(" and 0 orders open\n")
    return output


def shown(exchange, account):
    book = exchange.book("ZVZZT")
    sides = book.bids, book.asks
    return tuple([it.ranked_price for it in side if it.account == account] for side in sides)


def wait_for(exchange, account, bids, asks):
    exchange.wait_until(lambda: shown(exchange, account) == (bids, asks), 30)


async def test_the_market_maker_follows_the_book_and_trades(local, start):
    bot = start(local, "market_maker.py", "--max-position=100")
    wait_for(local, "MAKER", ["10.98"], ["11.02"])
    async with await OuchClient.connect(local.host, local.ports["ouch42"], "OTHER") as other:
        await other.enter("B", Order("buy", 100, "ZVZZT", "11.00"))
        wait_for(local, "MAKER", ["11.00"], ["11.04"])
        await other.cancel("B")
        wait_for(local, "MAKER", ["10.98"], ["11.02"])  # it does not follow itself
        local.halt("ZVZZT")
        wait_for(local, "MAKER", [], [])
        local.resume("ZVZZT")
        wait_for(local, "MAKER", ["10.98"], ["11.02"])
        await other.enter("S", Order("sell", 100, "ZVZZT", "10.98", time_in_force="ioc"))
        await other.enter("O", Order("sell", 100, "ZVZZT", "11.01"))
        wait_for(local, "MAKER", [], ["11.01"])  # at its limit
    assert "bought 100 at 10.98, liquidity A; position 100" in stop(bot, signal.SIGINT)
    assert (shown(local, "MAKER"), local.warnings()) == (([], []), [])


@pytest.mark.parametrize(
    ("peg", "bought", "sold", "profit"),
    [("midpoint", "11.01", "11.01", "+0.00"), ("primary", "10.99", "11.03", "+4.00")],
)
def test_the_peg_waits_for_a_quote_and_makes_a_round_trip(local, start, peg, bought, sold, profit):
    bot = start(local, "peg.py", "--peg", peg)
    local.wait_until(local.orders, 30)
    local.set_quote("ZVZZT", "10.99", "11.03")
    wait_for(local, "PEG", [bought], [])
    local.fill(local.book("ZVZZT").bids[0].order_id)
    wait_for(local, "PEG", [], [sold])
    local.fill(local.book("ZVZZT").asks[0].order_id)
    wait_for(local, "PEG", [bought], [])
    assert f"position 0, profit {profit}" in stop(bot)
    assert (shown(local, "PEG"), local.warnings()) == (([], []), [])


async def test_the_taker_outlasts_an_empty_book_and_pays_the_spread(local, start):
    bot = start(local, "taker.py")
    local.wait_until(lambda: len(local.orders()) > 1, 30)
    async with await OuchClient.connect(local.host, local.ports["ouch42"], "OTHER") as other:
        await other.enter("S", Order("sell", 100, "ZVZZT", "11.02"))
        local.wait_until(lambda: local.order("S").status == "filled")
    local.set_quote("ZVZZT", "10.99", None)
    local.wait_until(lambda: sum(order.executed for order in local.orders("TAKER")) == 200)
    output = stop(bot)
    assert "bought 100 at 11.02" in output
    assert "sold 100 at 10.99" in output
    assert "position 0, profit -3.00" in output
    assert local.warnings() == []


def test_the_market_maker_recovers_a_fill_that_a_cut_lost(local, start):
    bot = start(local, "market_maker.py", "--reconnect", "--max-position=100")
    wait_for(local, "MAKER", ["10.98"], ["11.02"])
    local.inject("cut", account="MAKER")
    local.fill(local.book("ZVZZT").bids[0].order_id)
    while "position 100" not in (line := bot.stdout.readline()):
        assert line
    stop(bot)


def test_the_compose_command_trades(local, start, tmp_path):
    service = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]["market-maker"]
    program, script, *flags = service["entrypoint"] + service["command"]
    assert (program, flags) == ("python", ["--host", "openbell", "--glimpse-port", "9411"])
    shutil.copytree(ROOT / "scripts/bots", tmp_path / dict(dockerfile.copies())["scripts/bots"])
    in_image = PurePosixPath(script).relative_to(dockerfile.instructions("WORKDIR")[0])
    bot = start(local, tmp_path / in_image, flags[0], local.host)
    (bid,) = local.wait_until(lambda: local.book("ZVZZT").bids, 30)
    local.fill(bid.order_id)
    assert "bought 100 at 10.98" in stop(bot)


@pytest.mark.parametrize(
    ("script", "flag", "status", "message"),
    [
        ("market_maker.py", "--symbol=none", 1, "error: the exchange lists no NONE"),
        ("market_maker.py", "--price=nan", 2, "must be a number from 1 to 100000, not 'nan'"),
        ("peg.py", "--username=REFUSE", 1, "error: login rejected with code S"),
    ],
)
def test_a_mistake_gets_one_line(local, start, script, flag, status, message):
    local.inject("refuse_logins", account="REFUSE")
    bot = start(local, script, flag)
    _, errors = bot.communicate(timeout=30)
    assert bot.returncode == status
    assert message in errors.splitlines()[-1]
    assert "Traceback" not in errors


def test_all_three_trade_in_a_calm_market(start):
    symbol = {"symbol": "ZVZZT", "previous_close": "11.00", "activity": "calm"}
    with LocalExchange(symbols=[symbol]) as exchange:
        bots = [start(exchange, script) for script in PORTS]
        exchange.wait_until(lambda: exchange.orders("MAKER") and exchange.orders("PEG"), 30)

        def all_have_traded():
            exchange.advance(0.5)
            return len({order.account for order in exchange.orders() if order.executed}) == 3

        exchange.wait_until(all_have_traded, 60)
        for bot in bots:
            stop(bot)
        assert exchange.warnings() == []


def test_the_bots_join_by_snapshot_and_outlast_the_daily_roll(start):
    clock = {"start": "2019-11-05 23:59:59", "speed": 0, "daily_roll": True}
    ports = [{"name": it, "protocol": it} for it in ("ouch42", "rash", "itch", "glimpse")]
    with LocalExchange(clock=clock, ports=[it | {"port": 0} for it in ports]) as exchange:
        exchange.set_quote("ZVZZT", "10.90", "11.10")
        maker = start(exchange, "market_maker.py", f"--glimpse-port={exchange.ports['glimpse']}")
        wait_for(exchange, "MAKER", ["10.98"], ["11.02"])
        peg = start(exchange, "peg.py")
        wait_for(exchange, "PEG", ["11.00"], [])
        exchange.advance(1)
        exchange.fill(exchange.orders("PEG")[0].order_id)
        wait_for(exchange, "PEG", [], ["11.00"])
        exchange.halt("ZVZZT")  # which only the new feed tells
        wait_for(exchange, "MAKER", [], [])
        for bot in maker, peg:
            output = stop(bot)
            assert "joined the next session" in output
            assert "no snapshot" not in output


def test_the_taker_outlasts_the_daily_roll(start):
    clock = {"start": "2019-11-05 23:59:59", "speed": 0, "daily_roll": True}
    with LocalExchange(clock=clock) as exchange:
        taker = start(exchange, "taker.py")
        exchange.wait_until(exchange.orders, 30)
        exchange.advance(1)
        before = len(exchange.orders())
        exchange.wait_until(lambda: len(exchange.orders()) > before, 30)
        assert "joined the next session" in stop(taker)
