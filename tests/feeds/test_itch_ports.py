"""The feed and the GLIMPSE snapshot on SoupBinTCP, and the client that reads them."""

from decimal import Decimal

import pytest

from exchange.clients import ClientError, ItchClient
from exchange.settings import Settings
from tests.support.itch import STOCK, add, message, system_event, u64
from tests.support.market import RASH, SYMBOL, instant
from tests.support.soup import SESSION, login, login_accepted

HOST = "127.0.0.1"


async def log_in(connect, market, port, **request):
    wire = await connect(market.exchange.ports[port])
    wire.send_packets(login(**request))
    return wire


async def test_replay_runs_into_live_messages_for_any_number_of_logins(start_market, connect):
    market = await start_market()
    market.buy("a", 100, "11.00")
    wires = [await log_in(connect, market, "itch", number=b"7".rjust(20)) for _ in range(2)]
    for wire in wires:
        assert await wire.next_packet() == login_accepted(7)
    market.cancel("a")
    for wire in wires:
        assert await wire.messages(2) == [add(1, "B", 100, 110_000), message("D", u64(1))]


@pytest.mark.parametrize(
    ("port", "request_", "code"),
    [
        ("itch", {"password": "wrong"}, b"JA"),
        ("itch", {"password": "secret", "username": "OTHER"}, b"JA"),
        ("itch", {"password": "secret", "session": b"0020190830"}, b"JS"),
        ("glimpse", {"number": b"2".rjust(20)}, b"JS"),
    ],
)
async def test_a_wrong_login_is_rejected(start_market, connect, port, request_, code):
    closed = {"protocol": "itch", "username": "USER01", "password": "secret"}
    market = await start_market(ports=[closed, {"protocol": "glimpse"}])
    wire = await log_in(connect, market, port, **request_)
    assert (await wire.until_closed())[0] == code


async def test_it_takes_no_orders(start_market, connect):
    wire = await log_in(connect, await start_market(), "itch")
    wire.send(b"O")
    assert b"takes no messages" in (await wire.until_closed())[-1]


async def test_the_session_ends_with_the_day(start_market, connect):
    market = await start_market("19:00:00")
    wire = await log_in(connect, market, "itch", number=b"0".rjust(20))
    await wire.next_packet()
    market.clock("05:00:00")
    ends = [b"S" + system_event(code, "20:00:00") for code in "EC"]
    assert await wire.until_closed() == [*ends, b"Z"]
    wire = await log_in(connect, market, "itch")
    assert await wire.next_packet() == login_accepted(1, session=b"0020190904")
    assert await wire.message() == system_event("O", "04:00:00")


async def test_a_snapshot_has_the_state_the_displayed_orders_and_the_next_number(
    start_market, connect
):
    market = await start_market()
    market.buy("a", 300, "11.00")
    market.buy("hidden", 100, "10.99", "non_displayed")
    market.sell("b", 100, "11.00")
    market.sell("c", 900, "11.05", via=RASH, max_floor=100)
    market.halt("T1")
    wire = await log_in(connect, market, "glimpse")
    messages = [
        *(system_event(code) for code in "OSQ"),
        message("R", STOCK, "QN", 100, "NCZ TNN1N", 0, "N"),
        message("H", STOCK, "H T1  "),
        message("Y", STOCK, "0"),
        add(1, "B", 200, 110_000),
        add(4, "S", 100, 110_500),
        b"G" + b"11".rjust(20),  # after the first six, A, E, A and H
    ]
    assert await wire.until_closed() == [login_accepted(1), *(b"S" + m for m in messages), b"Z"]


async def test_a_snapshot_counts_what_comes_due_as_the_login_arrives(start_market, connect):
    market = await start_market()
    market.buy("a", 100, "11.00", time_in_force="timed", lifetime_s=1)
    wire = await connect(market.exchange.ports["glimpse"])
    await (await log_in(connect, market, "itch")).next_packet()  # the first is accepted by now
    market.exchange.sequencer.clock.set(instant("10:00:05"))
    wire.send_packets(login())
    packets = await wire.until_closed()
    assert packets[-3][:2] == b"SY"
    assert packets[-2] == b"SG" + b"9".rjust(20)  # after the first six, A and D


async def test_a_reset_starts_the_feed_over_as_another_session(start_market, connect):
    market = await start_market()
    market.buy("a", 100, "11.00")
    market.exchange.reset()
    wire = await log_in(connect, market, "itch", number=b"0".rjust(20))
    assert await wire.next_packet() == b"A0120190903" + b"7".rjust(20)


async def test_the_client_keeps_depth_and_queues(start_market):
    market = await start_market()
    for token, shares, price in ("a", 100, "11.00"), ("b", 50, "11.00"), ("c", 300, "10.98"):
        market.buy(token, shares, price)
    async with await ItchClient.connect(HOST, market.exchange.ports["itch"]) as client:
        await market.assert_client_agrees(client)
        market.sell("d", 30, "11.00")
        executed, book = await client.receive(), client.books[SYMBOL]
        assert (executed.type, executed.symbol, executed.fields["match_number"]) == ("E", SYMBOL, 1)
        assert book.best_bid == (Decimal("11.00"), 120, ((1, 70, ""), (2, 50, "")))
        assert [level.shares for level in book.bids()] == [120, 300]
        assert (book.best_offer, book.state, client.session) == (None, "trading", SESSION.decode())


async def test_the_client_stops_rather_than_show_a_wrong_book(start_market):
    market = await start_market()
    market.exchange.feed.stream.append(message("D", u64(99)))
    market.buy("a", 100, "11.00")
    market.watcher.faults.clear()
    async with await ItchClient.connect(HOST, market.exchange.ports["itch"]) as client:
        for _ in range(2):
            with pytest.raises(ClientError, match="message 7: order 99 is not on the book"):
                await market.assert_client_agrees(client)


async def test_the_client_refuses_a_snapshot_that_is_ahead_of_the_feed(start_market):
    market, ahead = await start_market(), await start_market()
    ahead.buy("a", 100, "11.00")
    port, glimpse_port = market.exchange.ports["itch"], ahead.exchange.ports["glimpse"]
    with pytest.raises(ClientError, match="starts at message 7, not 8"):
        await ItchClient.connect(HOST, port, glimpse_port=glimpse_port)


async def test_with_no_outlet_there_is_no_feed(start_exchange):
    exchange = await start_exchange([{"protocol": "ouch42"}])
    assert exchange.feed is None


def test_a_market_data_port_refuses_the_settings_of_order_entry():
    with pytest.raises(ValueError, match="is for ports that take orders, not itch"):
        Settings(ports=[{"name": "a", "protocol": "itch", "port": 0, "market_maker": True}])
