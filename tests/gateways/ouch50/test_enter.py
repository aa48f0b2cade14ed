import pytest

from exchange.codes import ouch50_reasons as codes
from exchange.core.quotes import AwayQuote
from exchange.core.reasons import CancelCause, RejectCause
from tests.support.ouch50 import (
    MARKET,
    accepted,
    appendage,
    cancel,
    canceled,
    channel,
    enter,
    executed,
    open_port_fixture,  # noqa: F401
    option,
    rejected,
    replace,
    replaced,
    reply,
)
from tests.support.soup import connect_fixture, join  # noqa: F401

POST_ONLY, TRADE_NOW = option(12, "P"), option(16, "Y")


def quote(exchange, bid=109_000, ask=111_000):
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(bid, ask))


def test_every_cause_has_a_code():
    assert (set(codes.REJECT_CODES), set(codes.CANCEL_CODES)) == ({*RejectCause}, {*CancelCause})


async def test_an_accept_written_out_in_full(open_port):
    _, send = await open_port()
    order = "00000071 54 000000e1 5a565a5a54202020 000000000001adb0 30 59"
    rest = "4142432020202020202020202020 0006 05024c494d45"
    assert await send(bytes.fromhex(f"4f {order} 50594e {rest}")) == [
        bytes.fromhex(f"41 000020bde7364000 {order} 0000000000000001 50594e 4c {rest}")
    ]


async def test_a_trade_and_what_is_left_of_an_ioc(open_port):
    _, send = await open_port()
    assert await send(enter(1, "S"), enter(2, "B", 300, tif="3"), enter(3, tif="3")) == [
        accepted(1, 1, "S"),
        accepted(2, 2, "B", 300, tif="3"),
        executed(1, 100, 110_000, "A", 1),
        executed(2, 100, 110_000, "R", 1),
        canceled(2, 200, "I"),
        accepted(3, 3, tif="3", state="D"),
    ]


async def test_numbers_must_rise_and_a_reject_consumes_one(open_port):
    _, send = await open_port()
    assert await send(b"Q", enter(0), enter(0), enter(5, "?"), enter(3), enter(5, "?"), b"Q") == [
        reply("Q", 1),
        accepted(0, 1),
        rejected(5, 0x09),
        reply("Q", 6),
    ]
    assert await send(enter(2**32 - 1), b"Q") == [accepted(2**32 - 1, 2), reply("Q", 2**32 - 1)]


async def test_each_channel_has_its_own_numbers(open_port):
    _, send = await open_port()
    tail = appendage(channel(7))
    requests = enter(9), enter(1, "S", 300, options=channel(7)), cancel(1), cancel(1) + tail
    assert await send(*requests, enter(2, options=option(8, 1) + channel(7)), b"Q" + tail) == [
        accepted(9, 1),
        accepted(1, 2, "S", 300, options=channel(7)),
        executed(9, 100, 110_000, "A", 1),
        executed(1, 100, 110_000, "R", 1, channel(7)),
        canceled(1, 200, "U") + tail,
        rejected(2, 0x0F) + tail,
        reply("Q", 3, tail),
    ]
    assert await send(b"Q" + appendage(channel(0))) == [reply("Q", 10)]


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"shares": 0}, 0x13),
        ({"shares": 1_000_000}, 0x13),
        ({"symbol": "NOPE"}, 0x17),
        *(({"price": price}, 0x1D) for price in (0, 110_001, MARKET, 2_000_000_100, 2**64 - 2)),
        ({"price": 150_000}, 0x06),
        *(({"tif": tif}, 0x0F) for tif in "E6\0"),
        ({"tif": "6", "options": option(15, 86_400)}, 0x0F),
        ({"options": option(15, 30)}, 0x0F),
        *(({"display": display}, 0x03) for display in "PA"),
        ({"display": "N", "options": POST_ONLY}, 0x03),
        ({"capacity": "X"}, 0x0F),
        ({"sweep": "y"}, 0x08),
        ({"cross": "A"}, 0x14),
        ({"cross": "R"}, 0x1A),
        ({"cross": "S"}, 0x03),
        ({"options": option(2, "abcd")}, 0x0C),
        *(({"options": option(3, shares)}, 0x0D) for shares in (50, 250)),
        ({"display": "N", "options": option(3, 250) + option(6, "M")}, 0x0D),
        ({"options": option(4, "?")}, 0x0F),
        ({"display": "N", "options": option(5, 100)}, 0x04),
        ({"options": option(6, "X")}, 0x05),
        ({"options": option(7, 100)}, 0x05),
        ({"display": "N", "options": option(6, "m") + option(9, 110_100, 8)}, 0x05),
        ({"options": option(10, "Q")}, 0x05),
        ({"options": option(12, "Y")}, 0x0F),
        ({"options": option(14, "SCAN")}, 0x16),
        ({"options": option(17, "I")}, 0x14),
        ({"options": option(17, "I") + POST_ONLY}, 0x0F),
        *(({"options": option(17, code)}, 0x0F) for code in "BD"),
        ({"options": option(17, "Q")}, 0x1A),
        ({"options": option(25, "?")}, 0x0F),
        ({"options": option(29, "d")}, 0x40),
        *(({"options": bad}, 0x0F) for bad in (option(18, "0"), option(3, 1, 2), TRADE_NOW * 2)),
    ],
)
async def test_rejects(open_port, fields, reason):
    exchange, send = await open_port()
    quote(exchange)
    assert await send(enter(1, label="MINE", **fields), enter(1)) == [rejected(1, reason, "MINE")]


async def test_an_accept_has_its_options_by_tag_and_as_applied(open_port):
    _, send = await open_port()
    labels = option(24, 7, 2) + option(25, "Y")
    given = option(26, "LOCB") + labels + option(5, 250) + option(2, "    ")
    assert await send(enter(1, "T", 1000, options=given)) == [
        accepted(1, 1, "T", 1000, options=option(5, 200) + labels)
    ]


@pytest.mark.parametrize(("display", "flag"), [("Y", "e"), ("N", "J")])
async def test_a_retail_designated_order_has_its_own_flag_if_displayed(open_port, display, flag):
    _, send = await open_port()
    retail = option(4, "R")
    assert await send(enter(1, display=display, options=retail), enter(2, "S", options=retail)) == [
        accepted(1, 1, display=display, options=retail),
        accepted(2, 2, "S", options=retail),
        executed(1, 100, 110_000, flag, 1),
        executed(2, 100, 110_000, "R", 1),
    ]


async def test_expire_time_is_seconds_to_live(open_port):
    exchange, send = await open_port()
    order = {"tif": "6", "options": option(15, 30)}
    assert await send(enter(1, **order)) == [accepted(1, 1, **order)]
    exchange.advance_clock(60 * 10**9)
    assert await send() == [canceled(1, 100, "T", after_s=30)]


async def test_a_refill_from_reserve_is_restated(open_port):
    _, send = await open_port()
    await send(enter(1, "B", 1000, options=option(5, 200)))  # references 1 and 2
    *_, restated = await send(enter(2, "S", 200))
    assert restated == reply("R", 1, "R", appendage(option(1, 4, 8) + option(22, 200)))


async def test_a_displayed_peg_is_restated_when_it_moves(open_port):
    exchange, send = await open_port()
    quote(exchange)
    peg = option(6, "R")
    assert await send(enter(1, price=MARKET, options=peg)) == [
        accepted(1, 1, price=109_000, options=peg)
    ]
    quote(exchange, bid=109_500)
    assert await send() == [reply("R", 1, "P", appendage(option(1, 2, 8) + option(23, 109_500, 8)))]


async def test_price_type_capital_m_follows_the_midpoint_and_small_m_does_not(open_port):
    exchange, send = await open_port()
    quote(exchange)
    orders = [enter(n, price=111_000, options=option(6, code)) for n, code in enumerate("Mm")]
    assert await send(*orders) == [
        accepted(n, n + 1, display="N", options=option(6, code)) for n, code in enumerate("Mm")
    ]
    quote(exchange, ask=110_000)
    assert await send() == [canceled(1, 100, "Z")]
    assert executed(0, 100, 109_500, "k", 1) in await send(enter(2, "S", price=109_500))


async def test_discretion_takes_within_its_range(open_port):
    _, send = await open_port()
    await send(enter(1, options=option(9, 110_200, 8)))
    assert executed(1, 100, 110_200, "R", 1) in await send(enter(2, "S", price=110_200))


async def test_trade_now_leaves_an_order_fixed(open_port):
    exchange, send = await open_port(after_lock="display")
    quote(exchange, ask=110_000)
    assert await send(enter(1, options=TRADE_NOW)) == [
        accepted(1, 1, display="Z", options=TRADE_NOW)
    ]
    quote(exchange)
    assert await send() == [reply("T", 1, (110_000).to_bytes(8), "Y", (2).to_bytes(8))]


async def test_a_replace_can_make_an_order_managed_and_fixed_again(open_port):
    exchange, send = await open_port()
    quote(exchange)
    peg, limit = option(6, "R"), option(6, "L")
    assert await send(enter(1), replace(1, 2, options=peg), replace(2, 3, options=limit)) == [
        accepted(1, 1),
        replaced(1, 2, 2, price=109_000, options=peg),
        replaced(2, 3, 3, options=limit),
    ]


def aiq(number, shares, prevented, flag, strategy):
    return reply("D", number, shares, "Q", prevented, (110_000).to_bytes(8), flag, strategy)


@pytest.mark.parametrize(
    ("port", "strategy", "expected"),
    [
        ({}, "D", [aiq(1, 100, 100, "A", "D"), aiq(2, 100, 100, "R", "D")]),
        ({}, "O", [aiq(1, 300, 100, "A", "O")]),
        ({}, "W", [aiq(2, 100, 100, "R", "W")]),
        ({}, "Y", [aiq(1, 100, 100, "A", "D"), canceled(2, 100, "Q")]),
        ({"self_match": "cancel_oldest"}, "*", [aiq(1, 300, 100, "A", "O")]),
        (
            {"self_match": "cancel_oldest", "self_match_details": False},
            "*",
            [canceled(1, 300, "Q")],
        ),
    ],
)
async def test_self_match_prevention_spans_both_families(open_port, port, strategy, expected):
    _, send = await open_port(**port)
    await send(enter(1, "B", 300, options=option(9, 110_100, 8)))
    assert (await send(enter(2, "S", options=option(29, strategy))))[1:] == expected


async def test_an_aiq_group_narrows_prevention_but_no_order_turns_it_off(open_port):
    _, send = await open_port(self_match="cancel_newest")
    await send(enter(1, "B", 300, options=option(30, "G1")))
    same, other = (enter(n, "S", options=option(30, group)) for n, group in ((2, "G1"), (3, "G2")))
    assert (await send(same))[1:] == [aiq(2, 100, 100, "R", "W")]
    assert executed(3, 100, 110_000, "R", 1) in await send(other)
    assert await send(enter(4, options=option(29, "N"))) == [rejected(4, 0x40)]


@pytest.mark.parametrize(
    ("message", "why"),
    [
        (b"N" + bytes(4), b"unknown type 'N'"),
        (b"", b"ends before its type"),
        (enter(1)[:20], b"20 bytes"),
        (enter(1)[:46], b"46 bytes"),
        (enter(1) + b"x", b"Appendage Length is 0"),
        (replace(1, 2, options=b"\7\3x"), b"wrong length"),
        (cancel(1)[:-1], b"8 bytes"),
        (cancel(1) + appendage(option(3, 100)), b"no option with tag 3"),
        (join("D", 1, "USER"), b"9 bytes"),
    ],
)
async def test_a_malformed_message_closes_the_connection(start_exchange, connect, message, why):
    exchange = await start_exchange([{"protocol": "ouch50"}])
    wire = await connect(exchange.ports["ouch50"], "USER01")
    wire.send(message)
    [debug] = await wire.until_closed()
    assert debug[:1] == b"+"
    assert why in debug
