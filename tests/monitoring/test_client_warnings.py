"""A mistake is warned of, and what only looks like one is not."""

import pytest
from structlog.testing import capture_logs

from exchange.gateways.soup import connection
from exchange.monitoring.client_warnings import (
    LOGGED_EACH_SECOND,
    MAX_WARNINGS,
    WarningKind,
    Warnings,
)
from protocols.fix import timers
from tests.support import fix, ouch50, qix, rash, soup
from tests.support.fix import dial_fixture  # noqa: F401
from tests.support.reports import until
from tests.support.soup import connect_fixture  # noqa: F401


def told(exchange):
    return [(each.kind, each.text) for each in exchange.warnings]


def kinds(exchange):
    return [each.kind for each in exchange.warnings]


@pytest.fixture
def open_port(start_exchange, connect):
    async def open_port(protocol, **keys):
        exchange = await start_exchange([{"protocol": protocol, **keys}])
        wire = await connect(exchange.ports[protocol])
        wire.send_packets(soup.login())
        await wire.next_packet()
        return exchange, wire

    return open_port


@pytest.mark.parametrize("protocol", ["ouch42", "flite"])
async def test_ouch42_resends_and_lost_races_are_no_mistakes(open_port, protocol):
    exchange, wire = await open_port(protocol)
    day = [
        soup.enter("A"),
        soup.replace("A", "A2", 200, 109_000),
        soup.enter("DEAD", tif=0),
        soup.enter("BAD", display="?"),
        soup.enter("NOSYM", stock="NOPE"),
        soup.enter("S", "S", 200, 109_000),
        soup.cancel("A2"),
        soup.cancel("BAD"),
        soup.modify("A2", "B", 100),
    ]
    await wire.replies(*day, *day)
    await wire.replies(*day)
    assert told(exchange) == []


@pytest.mark.parametrize(
    "again",
    [("S",), ("B", 200), ("B", 100, 109_000), ("?",)],
    ids=["side", "size", "price", "unreadable"],
)
async def test_ouch42_token_with_other_contents(open_port, again):
    exchange, wire = await open_port("ouch42")
    assert len(await wire.replies(soup.enter("A"), soup.enter("A", *again))) == 2  # with the start
    [warning] = exchange.warnings
    assert (warning.port, warning.account, warning.kind) == ("ouch42", "USER01", "reused_token")
    assert "token 'A' was used for order 1" in warning.text


async def test_ouch42_other_mistakes(open_port):
    exchange, wire = await open_port("ouch42")
    await wire.replies(
        soup.enter("BAD", display="?"),
        soup.enter("BAD"),  # mended, but under the same token
    )
    await wire.replies(
        soup.cancel("\x1b[2J"),
        soup.replace("NONE", "N2"),
        soup.modify("NONE", "B", 100),
        soup.trade_now("NONE"),
        soup.enter("A"),
        soup.modify("A", "?", 100),
        soup.replace("A", "A"),
        soup.replace("A", "A2", display="?"),
    )
    assert kinds(exchange) == [
        "reused_token",
        *["unknown_order"] * 4,
        "invalid_request",
        "reused_token",
        "invalid_request",
    ]
    assert told(exchange)[1][1] == "a cancel is for token '\\x1b[2J', which names no order"


async def test_ouch42_replace_resent_at_another_price_and_a_modify_to_the_other_side(open_port):
    exchange, wire = await open_port("ouch42")
    twice = [soup.replace("A", "B", 100, price) for price in (109_000, 109_000, 108_000)]
    await wire.replies(soup.enter("A"), *twice, soup.modify("B", "S", 100))
    assert kinds(exchange) == ["reused_token", "invalid_request"]
    assert told(exchange)[0][1] == "ignored, as token 'B' was used for order 1 at 10.90"


async def test_a_resend_on_a_mirror_port_is_known_and_another_account_is_not_confused(
    start_exchange, connect
):
    mirrors = [{"name": name, "protocol": "ouch42", "username": "DESK"} for name in "ab"]
    exchange = await start_exchange([*mirrors, {"protocol": "ouch42"}])
    first, second, other = [await connect(port, "DESK") for port in exchange.ports.values()]
    await first.replies(soup.enter("A"))
    await other.replies(soup.enter("A", "B", 500))
    second.send(soup.enter("A"), soup.cancel("END"))
    await until(lambda: exchange.warnings)
    assert kinds(exchange) == ["unknown_order"]


async def test_ouch50_numbers(open_port):
    exchange, wire = await open_port("ouch50")
    day = [
        ouch50.enter(5),
        ouch50.replace(5, 6, 200),
        ouch50.enter(7, tif="3"),
        ouch50.enter(8, display="?"),
        ouch50.enter(5, "B", 300, options=ouch50.channel(2)),
        *map(ouch50.cancel, (5, 7, 8)),
    ]
    await ouch50.replies(wire, *day, *day)
    assert told(exchange) == []
    await ouch50.replies(wire, ouch50.enter(1), ouch50.cancel(99), ouch50.enter(5, "S"))
    assert told(exchange) == [
        ("reused_token", "ignored, as UserRefNum 1 is not above the last, 8"),
        ("unknown_order", "a cancel is for UserRefNum 99, which names no order"),
        ("reused_token", "ignored, as UserRefNum 5 was used for order 1 (buy 100 ZVZZT)"),
    ]
    await ouch50.replies(wire, ouch50.replace(5, 6, 200, 109_000))
    assert told(exchange)[3:] == [
        ("reused_token", "ignored, as UserRefNum 6 was used for order 1 at 11.00")
    ]


async def test_rash_tokens(open_port):
    exchange, wire = await open_port("rash")
    day = [rash.enter("A"), rash.enter("BAD", display="?"), rash.cancel("A")]
    wire.send(*day, *day, rash.enter("A", shares="000200"), rash.cancel("NONE"))
    await until(lambda: len(exchange.warnings) >= 2)
    assert sorted(kinds(exchange)) == ["reused_token", "unknown_order"]


async def test_a_qix_quote_under_a_used_token(open_port):
    exchange, wire = await open_port("qix", market_maker=True)
    await qix.replies(wire, qix.quote("Q"), qix.quote("Q"))
    assert told(exchange) == []
    await qix.replies(wire, qix.quote("Q", symbol="ZWZZT"))
    assert kinds(exchange) == ["reused_token"]


@pytest.mark.parametrize(
    ("protocol", "order"), [("fix", fix.order), ("flite-fix", fix.flite_order)]
)
async def test_fix_cl_ord_ids(start_exchange, dial, protocol, order):
    exchange = await start_exchange([{"protocol": protocol}])
    wire = await dial(exchange.ports[protocol])
    await wire.log_on()
    day = [order("A"), order("BAD", "44=x"), fix.replace("B", "A", "38=200"), fix.cancel("C", "B")]
    await wire.replies(*day, *day, fix.cancel("LATE", "B"))
    assert "reused_token" not in kinds(exchange)
    assert "unknown_order" not in kinds(exchange)
    exchange.warnings.clear()
    await wire.replies(order("A", "54=2"))
    await wire.replies(order("D"), fix.replace("A", "D"), fix.cancel("E", "NONE"))
    wire.write(wire.encode("0", checksum_error=1))
    await until(lambda: len(exchange.warnings) >= 4)
    assert kinds(exchange) == ["reused_token", "reused_token", "unknown_order", "session"]


async def test_a_fix_replace_resent_at_another_price(start_exchange, dial):
    exchange = await start_exchange([{"protocol": "fix"}])
    await (wire := await dial(exchange.ports["fix"])).log_on()
    twice = [fix.replace("B", "A", f"44={price}") for price in ("10.90", "10.9", "10.80")]
    await wire.replies(fix.order("A"), *twice)
    assert told(exchange) == [
        ("reused_token", "ignored, as ClOrdID 'B' was used for order 1 at 10.90")
    ]


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (1, None),
        (3, None),
        (4, "the login asked for 4, so never saw messages 3 to 3"),
        (0, "the login asked for 0, so never saw messages 3 to 3"),
        (9, "the login asked for message 9, but the next is 4"),
    ],
)
async def test_a_login_that_skips_messages(open_port, connect, number, text):
    exchange, wire = await open_port("ouch42")
    wire.send(soup.enter("A"))
    await wire.hang_up()
    exchange.fill(1)
    wire = await connect(exchange.ports["ouch42"])
    wire.send_packets(soup.login(number=b"%20d" % number))
    await wire.next_packet()
    assert told(exchange) == ([("skipped_messages", text)] if text else [])


async def test_a_silent_soup_client_is_warned_of_once(open_port, monkeypatch):
    monkeypatch.setattr("protocols.soup.liveness.HEARTBEAT_S", 0.01)
    monkeypatch.setattr(connection, "_LONG_SILENCE_S", 0.02)
    exchange, wire = await open_port("ouch42", silence_timeout_s=0.1)
    await wire.until_closed()
    assert kinds(exchange) == ["missed_heartbeats"]


async def test_a_silent_fix_client_is_warned_of_once(start_exchange, dial, monkeypatch):
    monkeypatch.setattr(timers, "_GRACE_S", -0.98)
    exchange = await start_exchange([{"protocol": "fix"}])
    wire = await dial(exchange.ports["fix"])
    wire.send(("A", "98=0|108=1"))
    await wire.until_closed()
    assert kinds(exchange) == ["missed_heartbeats"]


def test_a_flood_is_bounded_in_memory_and_in_the_log(monkeypatch):
    warnings, now_s = Warnings(), [1.0]
    monkeypatch.setattr("exchange.monitoring.client_warnings.monotonic", lambda: now_s[0])
    with capture_logs() as lines:
        for number in range(2 * MAX_WARNINGS + 1):
            now_s[0] += number == 2 * MAX_WARNINGS
            warnings.add(0, "port", "USER", WarningKind.SESSION, f"{number}\n")
    assert (len(warnings), warnings.total) == (MAX_WARNINGS, 2 * MAX_WARNINGS + 1)
    assert len(lines) == LOGGED_EACH_SECOND + 1
    assert lines[-1]["not_logged_before"] == 2 * MAX_WARNINGS - LOGGED_EACH_SECOND
    assert lines[-1]["why"] == "2000\\n"
