import asyncio
from time import gmtime, strftime

import pytest

from tests.support.fix import (
    SENT_AT,
    cancel,
    check,
    desks_fixture,  # noqa: F401
    dial_fixture,  # noqa: F401
    order,
    replace,
)


async def test_a_byte_at_a_time_with_a_data_field_that_looks_like_a_trailer(desks):
    _, wire, _ = await desks()
    kind, fields = order("A")
    for byte in wire.encode(kind, f"95=9|96=a|10=000||{fields}"):
        wire.write(bytes([byte]))
        await asyncio.sleep(0)
    check(await wire.replies(), "150=0|11=A|38=100")


@pytest.mark.parametrize(
    "fault", [{"length_error": -9}, {"length_error": 900}, {"checksum_error": 1}]
)
async def test_a_garbled_message_is_dropped_uncounted(desks, fault):
    _, wire, _ = await desks()
    bad = wire.encode(*order("BAD"), **fault)
    wire.number -= 1
    wire.write(bad + wire.encode(*order("GOOD")))
    check(await wire.replies(), "150=0|11=GOOD")


async def test_a_resend_repeats_reports_and_fills_each_run_of_the_rest(desks):
    _, wire, _ = await desks()
    (first,) = await wire.replies(order("A"))  # 2, then a heartbeat
    await wire.replies()
    await wire.replies(order("B"), cancel("X", "NONE"))  # 5 and 6, then a heartbeat
    resent = await wire.replies(("2", "7=1|16=0"))
    check(
        resent,
        "35=4|34=1|43=Y|123=Y|36=2",
        f"35=8|34=2|43=Y|122={first[52]}|11=A|17={first[17]}",
        "35=4|34=3|43=Y|123=Y|36=5",
        "35=8|34=5|43=Y|11=B",
        "35=9|34=6|43=Y|11=X",
        "35=4|34=7|43=Y|123=Y|36=8",
    )
    assert all(122 in each for each in resent)


async def test_a_resend_request_after_a_gap_is_answered_once(desks):
    _, wire, _ = await desks()
    wire.send(order("A"))
    wire.number = 5
    wire.send(("2", "7=2|16=0"))
    replies = [await wire.receive() for _ in range(3)]
    check(replies, "34=2|11=A|43=", "34=2|11=A|43=Y", "35=2|34=3|7=3|16=0")
    wire.number = 3
    wire.send(("4", f"43=Y|122={SENT_AT}|123=Y|36=5"))
    wire.number = 6
    assert await wire.replies() == []


async def test_a_refused_logon_with_a_reset_leaves_the_account_alone(desks, dial):
    exchange, wire, _ = await desks()
    await wire.replies(order("A"))
    second = await dial(exchange.ports["fix"], "abcd01")
    second.send(("A", "98=0|108=30|141=Y"))
    assert await second.until_closed() == []
    check(await wire.replies(order("B")), "34=4|11=B")


async def test_nasdaqs_way_ignores_the_reset_flag(desks, dial):
    exchange, wire, _ = await desks(honor_reset_seq_num=False)
    await wire.hang_up()
    again = await dial(exchange.ports["fix"])
    again.send(("A", "98=0|108=30|141=Y"))
    (logout,) = await again.until_closed()
    assert "expecting 2 but received 1" in logout[58]
    again = await dial(exchange.ports["fix"], number=2)
    check([await again.log_on("141=Y")], "35=A|34=2|141=")


async def test_a_heartbeat_interval_of_0_outlives_the_logon_timeout(start_exchange, dial):
    exchange = await start_exchange([{"protocol": "fix", "login_timeout_s": 0.3}])
    wire = await dial(exchange.ports["fix"])
    wire.send(("A", "98=0|108=0"))
    check([await wire.receive()], "35=A|108=0")
    assert await (await dial(exchange.ports["fix"])).until_closed() == []
    assert await wire.replies() == []


async def test_heartbeats_and_sending_time_are_real_while_the_clock_stands(start_exchange, dial):
    wire = await dial((await start_exchange([{"protocol": "fix"}])).ports["fix"])
    before = strftime("%Y%m%d-%H:%M:%S", gmtime())
    wire.send(("A", "98=0|108=1"), order("A"))
    logon, accept, prompt = [await wire.receive() for _ in range(3)]
    check([logon, accept], "35=A", "60=20190903-14:00:00.000")
    assert prompt[35] in "01"  # a late timer finds the Test Request due as well
    assert before <= accept[52] < prompt[52]


@pytest.mark.parametrize("logout", [True, False])
async def test_cancel_on_disconnect_is_reported_after_a_reset(desks, dial, logout):
    exchange, wire, other = await desks(cancel_on_disconnect=True)
    await wire.replies(order("A"), order("B", "55=ZWZZT"))
    await other.replies(order("THEIRS"))
    if logout:
        wire.send(("5",))
        check(await wire.until_closed(), "35=5")
    else:
        await wire.hang_up()
    assert [each.token for each in exchange.sequencer.engine.orders.values()] == [b"THEIRS"]
    again = await dial(exchange.ports["fix"])
    check([await again.log_on("141=Y")], "35=A|34=1|141=Y")
    check(await again.replies(order("A")), "34=2|150=4|11=A|41=A|58=L", "34=3|150=4|11=B|58=L")


async def test_what_was_missed_is_a_gap_at_the_next_logon(desks, dial):
    exchange, wire, other = await desks()
    await wire.replies(order("A"))
    await wire.hang_up()
    await other.replies(order("S", "54=2"))
    again = await dial(exchange.ports["fix"], number=wire.number)
    check([await again.log_on()], "35=A|34=5")
    check(await again.replies(("2", "7=4|16=4")), "34=4|43=Y|150=2|11=A")


@pytest.mark.parametrize(
    ("sender", "target", "fields"),
    [
        ("OTHER", "NQTX", "554=secret"),
        ("DESK\xe9", "NQTX", "554=secret"),
        ("DESKA", "INET", "554=secret"),
        ("DESKA", "NQTX", "554=wrong"),
        ("DESKA", "NQTX", ""),
    ],
)
async def test_a_named_port_takes_only_its_own_login(start_exchange, dial, sender, target, fields):
    port = {"protocol": "fix", "username": "DESKA", "password": "secret", "comp_id": "NQTX"}
    number = (await start_exchange([port])).ports["fix"]
    wrong, right = await dial(number, sender), await dial(number, "deska")
    wrong.write(wrong.encode("A", f"98=0|108=30|{fields}", target=target))
    assert await wrong.until_closed() == []
    right.write(right.encode("A", "98=0|108=30|554=secret", target="NQTX"))
    check([await right.receive()], "35=A|34=1|49=NQTX|56=deska|554=")


async def test_mirror_ports_share_numbers_and_orders_one_at_a_time(start_exchange, dial):
    ports = [{"protocol": "fix", "name": name, "username": "ABCD01"} for name in "ab"]
    exchange = await start_exchange(ports)
    first, refused = await dial(exchange.ports["a"]), await dial(exchange.ports["b"])
    await first.log_on()
    await first.replies(order("A"))
    refused.send(("A", "98=0|108=30"))
    assert await refused.until_closed() == []
    await first.hang_up()
    second = await dial(exchange.ports["b"], number=first.number)
    check([await second.log_on()], "34=4")
    replies = await second.replies(order("A"), replace("B", "A", "38=50"), cancel("C", "B"))
    check(replies, "150=5|11=B|38=50", "150=4|11=C|41=B")


@pytest.mark.parametrize("version", ["FIX.4.0", "FIX.4.1"])
async def test_earlier_versions_trade(start_exchange, dial, version):
    wire = await dial((await start_exchange([{"protocol": "fix"}])).ports["fix"], version=version)
    await wire.log_on()
    check(await wire.replies(order("A")), f"8={version}|150=0|60=20190903-14:00:00")


async def test_text_over_128_bytes_disconnects(desks):
    exchange, wire, _ = await desks()
    wire.send(order("A", f"58={'x' * 128}"), order("B", f"58={'x' * 129}"), order("C"))
    check(await wire.until_closed(), "150=0|11=A", "35=5|58=Text (58) is longer than 128 bytes")
    assert len(exchange.sequencer.engine.orders) == 1


async def test_other_messages(desks):
    _, wire, _ = await desks()
    replies = await wire.replies(("H", "11=A|55=ZVZZT|54=1"), ("3", "45=1|58=no"), ("0",))
    check(replies, "35=3|45=2|372=H|373=11")


async def test_every_exec_id_is_an_integer_in_fix_4_0(start_exchange, dial):
    exchange = await start_exchange([{"protocol": "fix"}])
    wire = await dial(exchange.ports["fix"], version="FIX.4.0")
    await wire.log_on()
    replies = await wire.replies(order("A", "38=200"), order("R", "54=9"), order("S", "54=2"))
    check(replies, "150=0", "150=8", "150=0", "150=1", "150=2")
    assert len({int(reply[17]) for reply in replies}) == 4  # the two sides of a trade share one
