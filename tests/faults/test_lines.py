"""What faults do to connections, and that nothing is lost by them."""

import socket

import pytest

from exchange.clients import Order
from exchange.clients.base import ClientError
from exchange.clients.itch import ItchClient
from exchange.faults.injector import Injector
from exchange.monitoring.logins import Logins
from exchange.settings import Fault, Settings
from protocols import mold
from tests.support import fix, soup
from tests.support.fix import check, dial_fixture  # noqa: F401
from tests.support.itch import displayed, rebuilt
from tests.support.reports import accepted, next_report, until
from tests.support.soup import connect_fixture  # noqa: F401

BID = Order("buy", 300, "ZVZZT", "11.00")


def tapped(exchange, inbound):
    chunks = []
    exchange.services.taps.append(lambda _, way, data: way == inbound and chunks.append(data))
    return chunks


@pytest.mark.parametrize("mid_packet", [False, True])
async def test_a_cut_after_two_messages_loses_none(start_exchange, log_in, protocol, mid_packet):
    exchange = await start_exchange([{"protocol": protocol}])
    client = await log_in(exchange)
    await accepted(client, "A", BID)
    exchange.inject(Fault(kind="cut", account="user", after=2, mid_packet=mid_packet))
    for shares in 10, 20, 30, 40:
        exchange.fill(1, shares)
    assert [(await next_report(client)).shares for _ in range(2)] == [10, 20]
    with pytest.raises(ClientError):
        await next_report(client)
    await client.close()
    assert [each.connected for each in exchange.accounts()] == [False]
    async with await log_in(exchange, previous=client) as client:
        assert [(await next_report(client)).shares for _ in range(2)] == [30, 40]
    assert (list(exchange.warnings), exchange.faults.active) == ([], {})


async def test_mid_packet_sends_half_and_the_taps_see_just_that(start_exchange, connect):
    exchange = await start_exchange([{"protocol": "ouch42"}])
    wire = await connect(exchange.ports["ouch42"], "USER01")
    written = tapped(exchange, inbound=False)
    exchange.inject(Fault(kind="cut", mid_packet=True))
    wire.send(soup.enter("A"))
    whole = soup.packet(b"S" + soup.accepted("A", 1))
    assert await wire.reader.read() == whole[:35]  # of 69
    assert written == [whole[:35], b""]


async def test_a_cut_now_is_a_disconnect_of_that_account_alone(start_exchange, connect):
    exchange = await start_exchange([{"protocol": "ouch42", "cancel_on_disconnect": True}])
    one, other = [await connect(exchange.ports["ouch42"], name) for name in ("ONE", "OTHER")]
    for wire in one, other:
        await wire.replies(soup.enter("A"))
    exchange.inject(Fault(kind="cut", account="ONE"))
    assert (await one.until_closed(), list(exchange.sequencer.engine.orders)) == ([], [2])
    with pytest.raises(ValueError, match="no such client is connected"):
        exchange.inject(Fault(kind="cut", account="ONE"))


async def test_logins_are_refused_so_many_times(start_exchange, log_in, protocol):
    fault = {"kind": "refuse_logins", "account": "USER", "count": 2}
    exchange = await start_exchange([{"protocol": protocol}], faults=[fault])
    await (await log_in(exchange, "OTHER")).close()
    for _ in range(2):
        with pytest.raises(ClientError):
            await log_in(exchange)
    await (await log_in(exchange)).close()


async def test_late_and_broken_up_bytes_keep_their_order(start_exchange, connect):
    faults = [{"kind": "delay", "jitter_ms": 20}, {"kind": "fragment", "max_bytes": 30}]
    exchange = await start_exchange([{"protocol": "ouch42"}], faults=faults)
    wire = await connect(exchange.ports["ouch42"], "USER01")
    await wire.replies(soup.enter("A"))
    written = tapped(exchange, inbound=False)
    for shares in range(1, 11):
        exchange.fill(1, shares)
    assert not written
    exchange.clear_faults()
    exchange.inject(Fault(kind="fragment", max_bytes=30))
    exchange.fill(1, 11)  # with no delay of its own, it still waits its turn
    wire.send_packets(b"O")
    fills = [b"S" + soup.executed("A", n, 110_000, "A", n) for n in range(1, 12)]
    assert await wire.until_closed() == fills
    assert max(map(len, written)) <= 30


async def test_a_throttle_lets_in_one_message_at_a_time(start_exchange, log_in, protocol):
    exchange = await start_exchange([{"protocol": protocol}])
    batches = []
    exchange.sequencer.after_batch(lambda batch: batches.append({e.order.id for e in batch}))
    async with await log_in(exchange) as client:
        exchange.inject(Fault(kind="throttle", per_second=200))
        for token in "ABCD":
            await client.enter(token, BID)
        assert [(await next_report(client)).token for _ in range(4)] == list("ABCD")
    assert batches == [{1}, {2}, {3}, {4}]


async def test_throttled_orders_outlive_their_connection(start_exchange, connect):
    faults = [{"kind": "throttle", "per_second": 1}]
    exchange = await start_exchange([{"protocol": "ouch42"}], faults=faults)
    wire = await connect(exchange.ports["ouch42"], "USER01")
    wire.send(*map(soup.enter, "ABC"))
    await wire.hang_up()
    assert len(exchange.sequencer.engine.orders) == 3


async def test_soup_heartbeats_are_withheld_until_the_fault_goes(
    start_exchange, connect, monkeypatch
):
    monkeypatch.setattr("protocols.soup.liveness.HEARTBEAT_S", 0.005)
    exchange = await start_exchange([{"protocol": "ouch42"}])
    exchange.inject(Fault(kind="withhold_heartbeats", account="MUTE"))
    mute, other = [await connect(exchange.ports["ouch42"], name) for name in ("MUTE", "OTHER")]
    heard = []
    exchange.services.taps.append(lambda connection, *_: heard.append(connection.login))
    await until(lambda: len(heard) >= 5)
    assert (set(heard), await other.next_packet()) == ({"OTHER"}, b"H")
    exchange.clear_faults()
    assert await mute.next_packet() == b"H"


@pytest.fixture
async def on_fix(start_exchange, dial):
    exchange = await start_exchange([{"protocol": "fix"}])
    await (wire := await dial(exchange.ports["fix"])).log_on()
    return exchange, wire


async def test_withheld_fix_heartbeats_use_no_numbers(on_fix):
    exchange, wire = on_fix
    exchange.inject(Fault(kind="withhold_heartbeats"))
    wire.send(("1", "112=PING"), fix.order("A"))
    check([await wire.receive()], "35=8|34=2")
    exchange.inject(Fault(kind="test_request"))
    check([await wire.receive()], "35=1|34=3")


async def test_a_fix_gap_shows_at_once_and_a_resend_fills_it(on_fix):
    exchange, wire = on_fix
    exchange.inject(Fault(kind="gap", after=1))
    wire.send(fix.order("A"), fix.order("B"))
    check([await wire.receive(), await wire.receive()], "34=2|11=A", "35=0|34=4")
    check(await wire.replies(("2", "7=3|16=3")), "35=8|34=3|43=Y|11=B")


async def test_a_skipped_fix_message_outlives_a_reset_of_the_numbers(on_fix, dial):
    exchange, wire = on_fix
    exchange.inject(Fault(kind="gap"))
    wire.send(fix.order("A"))
    await wire.hang_up()
    await (wire := await dial(exchange.ports["fix"])).log_on("141=Y")
    check(await wire.replies(), "35=8|34=2|11=A")


async def test_a_fix_duplicate_has_the_same_number_and_says_what_it_is(on_fix):
    exchange, wire = on_fix
    exchange.inject(Fault(kind="duplicate"))
    replies = await wire.replies(fix.order("A"), fix.order("B"))
    check(replies, "34=2|11=A|43=", "34=2|11=A|43=Y", "34=3|11=B")


def test_the_seed_decides_which_mold_packets_are_lost():
    def losses(seed):
        faults, itch = [{"kind": "lose_packets", "percent": 30}], {"mold_addresses": ["[::1]:9"]}
        injector = Injector(Settings(seed=seed, faults=faults, itch=itch), Logins())
        assert not any(injector.loses(mold.Header(b"S", 1, 0).encode()) for _ in range(seed))
        return [injector.loses(packet) for _ in range(500)]

    packet = next(mold.packets(b"S", 1, [b"message"]))
    assert losses(1) == losses(1) != losses(20)
    assert 110 < sum(losses(1)) < 190


async def test_a_lost_mold_packet_is_had_by_asking(start_exchange, log_in):
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        port = udp.getsockname()[1]
    async with await ItchClient.listen("127.0.0.1", port) as feed:
        itch = {"mold_addresses": [f"127.0.0.1:{port}"], "mold_request_port": 0}
        exchange = await start_exchange([{"protocol": "ouch42"}], itch=itch)
        exchange.inject(Fault(kind="lose_packets"))
        async with await log_in(exchange) as client:
            await accepted(client, "A", BID)
            assert not exchange.faults.active
            await accepted(client, "B", BID)
        while feed.next_sequence <= len(exchange.feed.stream.messages):
            await feed.receive()
        assert rebuilt(feed.books["ZVZZT"]) == displayed(exchange.sequencer.engine.books["ZVZZT"])
