"""`order`, `quote`, `book` and `history` against a running exchange."""

import asyncio
import re
import shlex
import socket
from argparse import ArgumentParser
from dataclasses import fields

import pytest

from exchange.cli import main
from exchange.cli.order_at_market import at_market
from exchange.cli.order_flags import add_order_arguments
from exchange.clients import Order, OuchClient
from exchange.settings import Settings

PROTOCOLS = [port.protocol for port in Settings().ports if port.takes_orders]


@pytest.fixture
def start(start_exchange, monkeypatch):
    async def start(via="rash", control=True, **port_settings):
        ports = [{"protocol": protocol} | port_settings for protocol in {"ouch42", via}]
        exchange = await start_exchange(ports, control=control)
        monkeypatch.setenv("OPENBELL_CONTROL_PORT", str(exchange.control_port))
        for name, port in exchange.ports.items():
            monkeypatch.setenv(f"OPENBELL_PORTS_{name.upper().replace('-', '_')}_PORT", str(port))
        return exchange

    return start


@pytest.fixture
def openbell(capsys):
    async def run(line, status=0):
        assert await asyncio.to_thread(main, shlex.split(line)) == status
        printed = capsys.readouterr()
        return printed.out + printed.err

    return run


async def test_a_newcomer_sees_a_cancel_back_beside_a_repricing(start, openbell):
    await start()
    assert "ZVZZT NBBO 10.98 x 11.00" in await openbell("quote zvzzt 10.98 11.00")
    assert "accepted 100 at 11.00 as order 1" in await openbell("order buy 100 zvzzt 11.02")
    assert "at 11.02 as order 2" in await openbell("order BUY 100 ZVZZT 11.02 --via rash")
    await openbell("quote ZVZZT 10.98 11.01")
    ouch, rash = (await openbell("history")).split("\n\n")
    assert re.search(r"on OUCH.*canceled 100\s+Rule 4702\(b\)\(1\)\(B\)", ouch, re.DOTALL)
    assert "repriced 100 ranked at 11.01, displayed at 11.00" in rash
    assert await openbell("history 2") == rash
    assert re.search(r"bid +100 +11.01 +11.00 +2 +rash +MANUAL", await openbell("book ZVZZT"))


@pytest.mark.parametrize("via", PROTOCOLS)
async def test_replies_are_printed_with_their_meanings(start, openbell, via):
    await start(via)
    await openbell(f"order sell 100 ZVZZT 11.00 --via {via}")
    printed = await openbell(f"order buy 300 ZVZZT 11.01 --time-in-force IOC --via {via}")
    assert "executed 100 at 11.00 (R: removed)" in printed
    assert re.search(r"canceled 200 \(I: .*IOC", printed)


@pytest.mark.parametrize("via", PROTOCOLS)
async def test_a_reject_exits_with_1_and_has_a_history(start, openbell, via):
    await start(via)
    printed = await openbell(f"order buy 100 NOPE 11 --via {via}", status=1)
    code = 0x17 if via == "ouch50" else "S"
    assert re.search(rf"rejected.* \({code}: .*symbol", printed)
    token = re.search(r"token (\w+)", printed)[1]
    assert "rejected" in await openbell(f"history --token {token}")
    assert "No order" in await openbell("history --token OTHER", status=1)


@pytest.mark.parametrize("via", PROTOCOLS)
async def test_wait_stays_until_the_order_is_finished(start, openbell, via):
    exchange = await start(via)
    waiting = asyncio.create_task(openbell(f"order buy 100 ZVZZT 11 --wait 600 --via {via}"))
    async with asyncio.timeout(10):
        while not exchange.sequencer.engine.orders:  # noqa: ASYNC110
            await asyncio.sleep(0.01)
        port = exchange.ports["ouch42"]
        async with await OuchClient.connect("127.0.0.1", port, "OTHER") as client:
            await client.enter("A", Order("sell", 100, "ZVZZT", "11"))
            assert "executed 100 at 11.00" in await waiting


@pytest.mark.parametrize("via", PROTOCOLS)
async def test_a_lifetime_is_in_exchange_time(start, openbell, via):
    exchange = await start(via)
    await openbell(f"order buy 100 ZVZZT 11 --lifetime-s 60 --order-type non_displayed --via {via}")
    exchange.advance_clock(3600 * 10**9)
    printed = await openbell("history")
    assert "(non_displayed, timed, " in printed
    assert "10:01:00.000  canceled 100" in printed


async def test_what_cannot_be_sent_exits_with_2(start, openbell):
    exchange = await start(username="DESKA")
    for flags, words in {
        "11 --username DESKA --max-floor 100": "nothing was sent: OUCH 4.2 has no field",
        "11,02 --username DESKA": "not a price",
        "11 --via rahs": 'did you mean "rash"?',
        "11": "not authorized",
    }.items():
        assert words in await openbell(f"order buy 200 ZVZZT {flags}", status=2)
    assert list(exchange.history.search()) == []


async def test_the_token_comes_from_the_environment(start, openbell, monkeypatch):
    await start(control={"token": "s3cret"})
    assert "OPENBELL_CONTROL_TOKEN" in await openbell("book ZVZZT", status=2)
    monkeypatch.setenv("OPENBELL_CONTROL_TOKEN", "s3cret")
    assert "NBBO none x 11.00" in await openbell("quote ZVZZT none 11 --venue bats")
    assert "The book is empty." in await openbell("book ZVZZT")


async def test_a_clients_text_does_not_reach_the_terminal_raw(start, openbell):
    exchange = await start()
    await openbell("order buy 100 ZVZZT 11")
    exchange.sequencer.engine.orders[1].token = b"\x1b[2J"
    assert "\\x1b[2J" in await openbell("book ZVZZT")


@pytest.mark.parametrize("line", ["order buy 1 A 1", "order buy 1 A 1 --via fix", "book A"])
async def test_when_nothing_listens_it_says_how_to_start(openbell, line):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        port = silent.getsockname()[1]
        printed = await openbell(f"{line} --port {port}", status=2)
    assert f"127.0.0.1:{port}" in printed
    assert "openbell serve" in printed


def test_every_field_of_an_order_has_an_argument():
    add_order_arguments(parser := ArgumentParser(add_help=False))
    assert {action.dest for action in parser._actions} == {field.name for field in fields(Order)}


async def test_a_halt_and_its_cross(start, openbell):
    await start()
    assert await openbell("halt zvzzt --code t12") == "ZVZZT is halted (T12)\n"
    await openbell("order buy 100 ZVZZT 11.01")
    await openbell("order sell 100 ZVZZT 11.01")
    assert "is quoting (T3) until 10:01:00" in await openbell("resume ZVZZT --quoting-s 60")
    assert await openbell("resume ZVZZT") == "ZVZZT is trading; last sale 11.01\n"
    assert "is not halted" in await openbell("resume ZVZZT", status=2)


async def test_the_clock_is_read_and_moved(start, openbell):
    await start()
    assert await openbell("clock") == "Tue 2019-09-03 10:00:00 US Eastern, market hours, speed 0\n"
    assert "10:01:30" in await openbell("clock --advance 90")
    assert "16:00:00" in await openbell("clock --to 16:00")
    assert "cannot go backwards" in await openbell("clock --to 9:30", status=2)


@pytest.mark.parametrize("via", ["rash", "fix", "qix"])
async def test_a_routed_good_till_canceled_order(start, openbell, via):
    await start(via)
    await openbell("quote ZVZZT 10.98 11.00 --ask-size 200")
    printed = await openbell(f"order buy 300 ZVZZT 11 --route scan --time-in-force gtc --via {via}")
    assert "executed 200 at 11.00" in printed
    assert re.search(
        r"gtc.*routed 200 at 11.00 \(venue ARCX\)", await openbell("history"), re.DOTALL
    )


@pytest.mark.parametrize("via", PROTOCOLS)
@pytest.mark.parametrize(
    ("side", "other", "price"), [("buy", "sell", "11.02"), ("sell", "buy", "10.98")]
)
async def test_no_price_trades_at_the_market(start, openbell, via, side, other, price):
    await start(via)
    await openbell(f"order {other} 200 ZVZZT {price} --username OTHER")
    printed = await openbell(f"order {side} 100 ZVZZT --via {via}")
    assert "at the market: an IOC order with a limit of" in printed
    assert f"executed 100 at {price}" in printed
    assert "ISO" not in printed

    await openbell("quote ZVZZT 10.99 11.01")  # another market is now better
    printed = await openbell(f"order {side} 100 ZVZZT --via {via} --wait 1")
    if via in ("rash", "fix", "qix"):
        assert "SCAN" in printed
        assert f"executed 100 at {'11.01' if side == 'buy' else '10.99'}" in printed
    else:
        assert "so it is an ISO" in printed
        assert f"executed 100 at {price}" in printed


async def test_no_price_and_no_market_sends_nothing(start, openbell):
    await start()
    assert "ZVZZT has no offer to trade with" in await openbell("order buy 100 ZVZZT", 2)
    await openbell("halt ZVZZT")
    assert "`openbell resume`" in await openbell("order buy 100 ZVZZT", 2)


async def test_no_price_trades_with_an_odd_lot(start, openbell):
    await start()
    await openbell("order sell 50 ZVZZT 11.02 --username OTHER")
    printed = await openbell("order buy 100 ZVZZT")
    assert "executed 50 at 11.02" in printed
    assert "ISO" not in printed


async def test_no_price_says_when_only_routing_would_trade(start, openbell):
    await start("fix")
    await openbell("quote ZVZZT 10.98 11.00")
    assert "Nasdaq has no offer and this port does not" in await openbell("order buy 100 ZVZZT")
    assert "(X: routed)" in await openbell("order buy 100 ZVZZT --via fix --wait 1")


def test_the_limit_at_the_market_is_no_higher_than_the_highest_price():
    book = {"nbbo": {"ask": "195000.00"}, "asks": []}
    order, _ = at_market(Order("buy", 1, "ZVZZT"), "rash", {}, book)
    assert 195_000 < order.price < 200_000


@pytest.mark.parametrize("via", PROTOCOLS)
async def test_a_reject_names_its_rule_and_an_unknown_symbol_its_cure(start, openbell, via):
    await start(via)
    printed = await openbell(f"order buy 100 AAPL 205 --via {via}", 1)
    assert "Rule 4701(b): The symbol is not traded here." in printed
    assert "serve --symbols" in printed
    assert "serve --symbols" in await openbell(f"order buy 100 AAPL --via {via}", 2)
    assert "--symbols" not in await openbell(f"order buy 100 ZVZZT 11.001 --via {via}", 1)


async def test_cancel_takes_an_order_off_the_book(start, openbell):
    await start()
    order_id = re.search(r"as order (\d+)", await openbell("order buy 100 ZVZZT 11.00"))[1]
    assert "is canceled" in await openbell(f"cancel {order_id}")
    assert "The book is empty" in await openbell("book ZVZZT")
    await openbell(f"cancel {order_id}", 2)
