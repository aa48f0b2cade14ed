import pytest

from tests.support.ouch50 import (
    accepted,
    appendage,
    cancel,
    canceled,
    channel,
    enter,
    open_port_fixture,  # noqa: F401
    option,
    rejected,
    replace,
    replaced,
    replies,
    reply,
)
from tests.support.soup import connect_fixture, join, pad  # noqa: F401


def mass_cancel(number, firm="USER", symbol="", options=b""):
    return join("C", number, pad(firm, 4), pad(symbol, 8), appendage(options))


def for_firm(letter, number, firm="USER"):
    return join(letter, number, pad(firm, 4), appendage(b""))


@pytest.mark.parametrize(
    ("total", "left", "state"), [(500, 400, "L"), (600, 500, "L"), (1, 0, "D")]
)
async def test_a_replace_counts_what_has_executed(open_port, total, left, state):
    _, send = await open_port()
    await send(enter(1, "B", 500), enter(2, "S"))
    assert await send(replace(1, 3, total, label="NEW"), cancel(1), replace(1, 4), b"Q") == [
        replaced(1, 3, 3, "B", left, state=state, label="NEW"),
        reply("Q", 4),
    ]


async def test_a_replace_with_a_used_number_is_ignored(open_port):
    _, send = await open_port()
    await send(enter(5))
    requests = replace(5, 5), replace(5, 4), replace(5, 6, options=channel(1)), cancel(5)
    assert await send(*requests) == [canceled(5, 100, "U")]


@pytest.mark.parametrize(
    "fields",
    [
        {"shares": 1_000_000},
        {"price": 0},
        {"tif": "E"},
        {"tif": "6"},
        {"options": option(2, "ABCD")},
        {"shares": 300, "display": "N", "options": option(3, 250)},
        {"options": option(27, "S")},
        {"options": option(27, "?")},
    ],
)
async def test_an_invalid_replace_cancels_the_order_and_leaves_its_number_free(open_port, fields):
    _, send = await open_port()
    await send(enter(1))
    assert await send(replace(1, 2, **fields), b"Q") == [canceled(1, 100, "U"), reply("Q", 2)]


async def test_a_replace_keeps_the_options_that_it_leaves_out(open_port):
    _, send = await open_port()
    timed, post_only = option(15, 30), option(12, "P")
    await send(enter(1, "S", tif="6", options=post_only + timed + option(24, 7, 2)))
    assert await send(replace(1, 2, tif="6", options=option(27, "T")), replace(2, 3)) == [
        replaced(1, 2, 2, "T", tif="6", options=post_only + timed),
        replaced(2, 3, 3, "T", options=post_only),
    ]


async def test_a_cancel_gives_the_size_to_cut_to(open_port):
    _, send = await open_port()
    await send(enter(1, "B", 500), enter(2, "S"))
    requests = cancel(1, 300), cancel(1, 300), cancel(9), cancel(1) + appendage(b""), cancel(1)
    assert await send(*requests) == [canceled(1, 200, "U")] * 2


async def test_modify(open_port):
    _, send = await open_port()
    await send(enter(1, "S", 500))
    requests = [
        join("M", 1, side, shares)
        for side, shares in zip("TBE?SS", (300, 9, 600, 9, 0, 9), strict=True)
    ]
    requests[0] += appendage(option(25, "Y") + option(26, "LOCB"))
    assert await send(*requests) == [
        reply("M", 1, "T", 300),
        reply("M", 1, "E", 600),
        reply("M", 1, "S", 0),
    ]


async def test_only_a_replace_counts_shares_lost_to_self_match_prevention(open_port):
    _, send = await open_port(self_match="decrement")
    await send(enter(1, "S", 500), enter(2, "B", 100))
    assert await send(join("M", 1, "T", 400), cancel(1, 300), replace(1, 3, 300)) == [
        reply("M", 1, "T", 400),
        canceled(1, 100, "U"),
        replaced(1, 3, 3, "T", 200),
    ]


@pytest.mark.parametrize(
    ("fields", "numbers"),
    [
        ({}, [1, 2, 3]),
        ({"firm": ""}, [1, 2, 3]),
        ({"firm": "ELSE"}, [4]),
        ({"symbol": "ZWZZT"}, [2]),
        ({"options": option(27, "S")}, [3]),
        ({"options": option(24, 7, 2)}, [1]),
        ({"symbol": "ZWZZT", "options": option(27, "S")}, []),
    ],
)
async def test_mass_cancel(open_port, fields, numbers):
    _, send = await open_port()
    await send(
        enter(1, options=option(24, 7, 2)),
        enter(2, symbol="ZWZZT"),
        enter(3, "S", price=110_100),
        enter(4, options=option(2, "ELSE")),
    )
    request = mass_cancel(5, **fields)
    assert await send(request, request, b"Q") == [
        reply("X", request[1:]),
        *(canceled(number, 100, "U") for number in numbers),
        reply("Q", 6),
    ]


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"firm": "ELSE"}, 0x0C),
        ({"symbol": "NOPE"}, 0x17),
        ({"options": option(27, "?")}, 0x09),
        ({"options": option(3, 100)}, 0x0F),
    ],
)
async def test_a_faulty_mass_cancel_is_rejected(open_port, fields, reason):
    _, send = await open_port(firm="USER")
    await send(enter(1))
    assert await send(mass_cancel(2, **fields), enter(2)) == [rejected(2, reason)]


async def test_a_disabled_firm_can_only_cancel(open_port):
    _, send = await open_port()
    await send(enter(1))
    other = option(2, "ELSE")
    assert await send(
        *(for_firm("D", 2), enter(3), replace(1, 4), enter(5, options=other), cancel(1)),
        *(for_firm("E", 6), for_firm("D", 2), enter(7)),
    ) == [
        reply("G", 2, "USER", bytes(2)),
        rejected(3, 0x0C),
        rejected(4, 0x0C),
        accepted(5, 2, firm=other),
        canceled(1, 100, "U"),
        reply("K", 6, "USER", bytes(2)),
        accepted(7, 3),
    ]


async def test_mirror_ports_share_numbers_and_a_disconnect_cancels_both_families(
    start_exchange, connect
):
    port = {"protocol": "ouch50", "username": "USER01"}
    ports = [port | {"name": "a", "cancel_on_disconnect": True}, port | {"name": "b"}]
    exchange = await start_exchange(ports)
    a, b = [await connect(exchange.ports[name], "USER01") for name in "ab"]
    sent = await replies(a, enter(1), enter(2, "B", 300, options=option(5, 100)))
    assert await b.messages(3) == [*sent, reply("Q", 1, appendage(channel(255)))]
    await a.hang_up()
    assert await replies(b, enter(2), b"Q") == [
        canceled(1, 100, "Z"),
        canceled(2, 300, "Z"),
        reply("Q", 3),
    ]
