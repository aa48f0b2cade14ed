import asyncio
import socket
import threading

import httpx
import pytest

from exchange.clients import ClientError, Order, OuchClient, RashClient
from exchange.inputs.text import InputError
from exchange.settings import SymbolSettings
from exchange.testing import InternalError, LocalExchange

BID = Order("buy", 300, "ZVZZT", "10.99")


def connect(exchange, name="BOT"):
    return OuchClient.connect(exchange.host, exchange.ports["ouch42"], name, sequence=0)


def packet(payload):
    return len(payload).to_bytes(2) + payload


def enter(number):
    """An OUCH 4.2 Enter Order: buy 100 ZVZZT at 10.99, for the day."""
    numbers = (109_900).to_bytes(4) + (99_998).to_bytes(4)
    head = b"UO%-14dB" % number + (100).to_bytes(4) + b"ZVZZT   "
    return packet(head + numbers + b"    YAN" + bytes(4) + b"N ")


LOGIN = packet(b"LBOT   " + b" " * 20 + b"%20d" % 0)


def test_a_blocking_client_is_read_before_the_book_is():
    for _ in range(30):
        with LocalExchange() as it, socket.create_connection((it.host, it.ports["ouch42"])) as line:
            line.sendall(LOGIN + enter(1))
            assert len(it.book("ZVZZT").bids) == 1


@pytest.mark.skipif(not hasattr(socket, "TCP_QUICKACK"), reason="only Linux can hurry an ACK")
def test_a_write_that_nagle_holds_is_read_too(local):
    with socket.create_connection((local.host, local.ports["ouch42"])) as line:
        line.sendall(LOGIN)
        for number in range(1, 50):
            line.sendall(packet(b"R"))  # a heartbeat has no reply to carry its ACK
            line.sendall(enter(number))
            assert len(local.book("ZVZZT").bids) == number


def test_a_burst_of_many_reads_is_read_whole(local):
    with socket.create_connection((local.host, local.ports["ouch42"])) as line:
        line.sendall(LOGIN + b"".join(map(enter, range(6000))))
        assert local.order("5999").status == "open"


def test_a_call_returns_with_its_effects_written(local):
    with socket.create_connection((local.host, local.ports["ouch42"])) as line:
        line.sendall(LOGIN + enter(1))
        local.fill("1")
        line.setblocking(False)
        assert line.recv(4096)[-43:-39] == b"\0\x29SE"  # Executed is 40 bytes
        local.inject("cut")
        assert line.recv(1) == b""


def test_a_close_is_seen_before_the_next_call():
    with LocalExchange(ports=[{"protocol": "ouch42", "cancel_on_disconnect": True}]) as it:
        with socket.create_connection((it.host, it.ports["ouch42"])) as line:
            line.sendall(LOGIN + enter(1))
            assert it.order("1").status == "open"
        assert it.order("1").status == "canceled"


async def test_fill_and_cancel(local):
    async with await connect(local) as client:
        await client.enter("A", BID)
        local.fill("A", 100)
        local.cancel(local.order("A").order_id)
        reports = [await client.receive() for _ in range(3)]
    told = [(each.kind, each.shares) for each in reports]
    assert told == [("accepted", 300), ("executed", 100), ("canceled", 200)]
    (order,) = local.orders()  # and not the operator's side of the fill
    assert (order.status, order.executed) == ("canceled", 100)
    assert local.orders("OTHER") == []


async def test_a_quote_moves_a_peg(local):
    local.set_quote("ZVZZT", "10.98", "11.02")
    async with await RashClient.connect(local.host, local.ports["rash"], "BOT") as client:
        await client.enter("A", Order("buy", 100, "ZVZZT", peg="primary"))
        local.set_quote("zvzzt", "10.99", None, venue="bats", bid_size=200)
        assert local.book("ZVZZT").bids[0].ranked_price == "10.99"


async def test_time_moves_only_when_told(local):
    async with await connect(local) as client:
        await client.enter("A", Order("buy", 1, "ZVZZT", "10", time_in_force="timed", lifetime_s=5))
        local.advance(4.999)
        assert (local.now(), local.order("A").status) == (
            "2019-09-03T10:00:04.999000-04:00",
            "open",
        )
        local.advance_to("10:00:05")
        assert local.order("A").status == "canceled"


async def test_orders_that_cross_in_a_halt_trade_when_it_ends(local):
    local.halt("ZVZZT")
    local.resume("ZVZZT", quoting_s=60)
    async with await connect(local) as client:
        await client.enter("A", BID)
        await client.enter("B", Order("sell", 300, "ZVZZT", "10.99"))
        assert [order.status for order in local.orders()] == ["open", "open"]
        local.advance(60)
        assert [order.status for order in local.orders()] == ["filled", "filled"]


async def test_faults_and_warnings(local):
    local.inject("refuse_logins")
    with pytest.raises(ClientError, match="code S"):
        await connect(local)
    local.clear_faults()
    async with await connect(local) as client:
        await client.cancel("NEVER")
        assert [(each.kind, each.account) for each in local.warnings()] == [
            ("unknown_order", "BOT")
        ]
        assert "warning unknown_order for BOT on ouch42" in local.summary()


async def test_a_token_of_two_orders_is_refused(local):
    async with await connect(local, "ONE") as one, await connect(local, "TWO") as two:
        await one.enter("A", BID)
        await two.enter("A", BID)
        with pytest.raises(ValueError, match="orders 1, 2 have the token"):
            local.fill("A")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda it: it.set_quote("ZVZZT", 10.99, "11"), "bid: 10.99 is not exact"),
        (lambda it: it.set_quote("ZVZT", "10", "11"), 'did you mean "ZVZZT"'),
        (lambda it: it.set_quote("ZVZZT", "10", "11", "XNAS"), "XNAS is this exchange"),
        (lambda it: it.set_quote("ZVZZT", "10", "11", bidsize=1), 'did you mean "bid_size"'),
        (lambda it: it.advance(-1), "must be a number from 0"),
        (lambda it: it.advance_to("9:30"), "cannot go backwards"),
        (lambda it: it.halt("ZVZZT", "XX"), 'code: "XX" is not known'),
        (lambda it: it.inject("dely"), 'did you mean "delay"'),
        (lambda it: it.fill(7), "no order 7"),
        (lambda it: it.cancel("A"), 'no order has the token "A"'),
        (lambda _: LocalExchange(rulebok="2015"), 'did you mean "rulebook"'),
        (lambda _: LocalExchange(symbols=["AAPL"]), r"symbols\[1\]: must be a table"),
    ],
)
def test_a_mistake_is_named(local, call, message):
    with pytest.raises(ValueError, match=message):
        call(local)
    assert local.book("ZVZZT").nbbo.bid is None


def test_wait_until(local):
    assert local.wait_until(iter([0, [], "now"]).__next__) == "now"
    with pytest.raises(TimeoutError, match=r"still \[\] after 0 s"):
        local.wait_until(local.orders, timeout_s=0)


def test_the_control_api_is_there_on_request(local):
    with pytest.raises(RuntimeError, match="http=True"):
        _ = local.url
    with LocalExchange(http=True, symbols=[SymbolSettings(symbol="AAPL")]) as it:
        it.set_quote("AAPL", "10.99", "11.01")
        reply = httpx.get(f"{it.url}/api/symbols/AAPL/book", trust_env=False)
        assert reply.json()["nbbo"] == {"bid": "10.99", "ask": "11.01"}


def test_nothing_is_left_after_a_stop_or_a_failed_start(local):
    threads = set(threading.enumerate())
    with LocalExchange() as it:
        line = socket.create_connection((it.host, it.ports["fix"]), timeout=10)
    with line:
        assert line.recv(1) == b""
    with pytest.raises(RuntimeError, match="not running"):
        it.now()
    with pytest.raises(InputError, match="already in use"):
        LocalExchange(ports=[{"protocol": "fix", "port": local.ports["fix"]}]).__enter__()
    assert set(threading.enumerate()) <= threads


def send_and_fail(count):
    with LocalExchange() as it, socket.create_connection((it.host, it.ports["ouch42"])) as line:
        line.sendall(LOGIN + b"".join(map(enter, range(count))))
        raise KeyError


def test_an_exception_gets_the_latest_histories_as_a_note():
    with pytest.raises(KeyError) as caught:
        send_and_fail(25)
    (note,) = caught.value.__notes__
    assert note.startswith("The latest 20 of 25 orders:\norder 6 5 of BOT on ouch42: buy ZVZZT")


def by_a_client(it):
    with socket.create_connection((it.host, it.ports["ouch42"])) as line:
        line.sendall(LOGIN + enter(1))
        it.warnings()


def by_the_control_api(it):
    httpx.post(f"{it.url}/api/symbols/ZVZZT/halt", trust_env=False)


def by_a_timer(it):
    it._call(lambda exchange: asyncio.get_running_loop().call_soon(exchange.fill, 1))


@pytest.mark.parametrize("provoke", [by_a_client, by_the_control_api, by_a_timer])
def test_an_internal_error_is_raised_at_the_end(provoke):
    it = LocalExchange(http=provoke is by_the_control_api).__enter__()
    vars(it._thread.exchange.faults).update(rejects=True, screen=lambda command: 1 / 0)
    provoke(it)
    with pytest.raises(InternalError, match="ZeroDivisionError"):
        it.__exit__(None, None, None)


def test_the_market_is_at_rest_unless_asked(local):
    local.advance(60)
    assert local.book("ZVZZT").nbbo.bid is None
    with LocalExchange(symbols=[{"symbol": "A", "previous_close": 11, "activity": "calm"}]) as it:
        it.advance(60)
        assert it.book("A").bids
        assert it.orders() == []  # background traders are not clients


def test_a_replay_sets_the_start(tmp_path):
    file = tmp_path / "quotes.csv"
    file.write_text("time,symbol,bid,ask\n2020-01-02 11:00:00,ZVZZT,10.98,11.02\n")
    with LocalExchange(replay={"files": [str(file)]}) as it:
        assert it.now().startswith("2020-01-02T11:00:00")
        assert it.book("ZVZZT").nbbo.bid == "10.98"
