import re
from pathlib import Path

import pytest

from exchange.clients.base import NotEncodableError, Order
from exchange.clients.qix import QixClient, QuoteSide
from exchange.core.quotes import AwayQuote
from protocols import qix
from tests.support.qix import accepted, canceled, enter, executed, quote, replies
from tests.support.rash import cancel, log_in, reply
from tests.support.soup import connect_fixture, go_to  # noqa: F401


@pytest.fixture
async def exchange(start_exchange):
    ports = [{"protocol": "qix", "market_maker": True}]
    exchange = await start_exchange(ports=ports, clock={"schedule": "nasdaq"})
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 111_000))
    return exchange


@pytest.fixture
async def wire(exchange, connect):
    return await log_in(connect, exchange.ports["qix"], lines=True, width=10)


@pytest.fixture
async def client(exchange):
    port = exchange.ports["qix"]
    async with await QixClient.connect("127.0.0.1", port, "MAKER", sequence=0) as client:
        yield client


@pytest.mark.parametrize(
    ("fields", "applied"),
    [
        ({}, {}),
        ({"shares": "001000", "max_floor": "000350"}, {"max_floor": "000300"}),
        ({"shares": "000300", "display": "N", "min_qty": "000250"}, {"min_qty": "000200"}),
        ({"peg": "R+0000000000"}, {"price": "0000109000"}),
        ({"discretion": "0000110300", "tif": "99960"}, {}),
        ({"display": "L", "cross": "YN"}, {}),
    ],
)
async def test_an_order_is_accepted_as_applied(wire, fields, applied):
    (accept,) = await replies(wire, order := enter("A", **fields))
    assert accept == accepted("A", 1, **fields | applied)
    assert (len(order), len(accept)) == (141, 158)


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"display": "n"}, "A"),
        ({"display": "m"}, "A"),
        ({"display": "M", "cross": "NE"}, "D"),
        ({"display": "P", "tif": "00000"}, "D"),
        ({"display": "P", "cross": "NC"}, "F"),
    ],
)
async def test_what_the_rules_deny_qix_is_rejected(wire, fields, code):
    assert await replies(wire, enter("A", **fields)) == [reply("J", "A", code)]


async def test_a_routed_fill_a_cancel_and_a_break(exchange, wire):
    order = {"route": "SCAN", "shares": "000300", "price": "0000111000"}
    assert await replies(wire, enter("A", **order), cancel("A")) == [
        accepted("A", 1, **order),
        executed("A", 100, 1110, "X", 1),
        canceled("A", 200),
    ]
    exchange.break_trade(1)
    assert await replies(wire) == [reply("B", "A", "000000001", "E")]


async def test_the_closing_cross_and_the_end_of_the_day(exchange, wire):
    await replies(wire, *(enter(side, side=side, tif="00000", cross="NC") for side in "BS"))
    go_to(exchange, "20:00")
    assert await wire.messages(3) == [
        *(b"57600000" + executed(token, 100, 1100, "C", 1)[8:] for token in "BS"),
        b"72000000SE",
    ]


@pytest.mark.parametrize(
    ("message", "why"),
    [
        (enter("A", tail=" B"), b"143 bytes, where 141 are expected"),
        (quote("A") + b" ", b"77 bytes, where 76 are expected"),
        (quote("\x01"), b"token at offset 1"),
        (b"N" + b"A".ljust(14), b"unknown type 'N'"),
    ],
)
async def test_a_malformed_message_closes_the_connection(wire, message, why):
    wire.send(message)
    (debug,) = await wire.until_closed()
    assert why in debug
    assert b"openbell's own QIX layout" in debug


async def test_the_client_sets_leaves_and_pulls_sides(client):
    offer = QuoteSide(300, "11.01", max_floor=100, side="sell_short")
    await client.quote("Q1", "ZVZZT", QuoteSide(500, "10.99"), offer)
    await client.quote("Q2", "ZVZZT", bid=QuoteSide(0))
    reports = [await client.receive() for _ in range(5)]
    assert [(report.kind, report.token, report.shares) for report in reports] == [
        ("accepted", "Q1.B", 500),
        ("accepted", "Q1.S", 300),
        ("accepted", "Q1", None),
        ("canceled", "Q1.B", 500),
        ("accepted", "Q2", None),
    ]
    assert reports[1].fields["max_floor"] == 100
    names = "bid_shares", "offer_token", "offer_side", "offer_price"
    assert [reports[4].fields[name] for name in names] == [0, "Q1.S", "T", 110_100]


@pytest.mark.parametrize(
    ("arguments", "why"),
    [
        ({"token": "THIRTEENCHARS"}, "the field holds 12"),
        ({"bid": QuoteSide(100, 10.99)}, "is a float"),
        ({"bid": QuoteSide(-1, "10.99")}, "bid_shares"),
        ({"offer": "11.01"}, "is not a QuoteSide"),
        ({"time_in_force": "ioc"}, "no code for time_in_force"),
    ],
)
async def test_the_client_refuses_a_quote_that_it_cannot_write(client, arguments, why):
    with pytest.raises(NotEncodableError, match=why):
        await client.quote(**{"token": "Q1", "symbol": "ZVZZT"} | arguments)


@pytest.mark.parametrize("name", ["trade_now", "midpoint_trade_now"])
async def test_neither_client_nor_port_has_trade_now(start_exchange, client, name):
    with pytest.raises(NotEncodableError, match=f"QIX has no field for {name}"):
        await client.enter("A", Order("buy", 100, "ZVZZT", "11", "non_displayed", **{name: True}))
    with pytest.raises(ValueError, match="not qix"):
        await start_exchange(ports=[{"protocol": "qix", name: True}])


@pytest.mark.parametrize("layout", [qix.QUOTE, qix.QUOTE_ACCEPTED, qix.ENTER_ORDER])
def test_the_manual_specifies_the_layout(layout):
    page = (Path(__file__).parents[3] / "docs/qix.md").read_text()
    section = page.split(f"### `{layout.letter}` {layout.name}, {layout.size} bytes")[1]
    rows = re.findall(r"^\| (\d+) \| (\d+) \| (.+?) \|", section.split("###")[0], re.M)
    assert [(int(at), int(size), name.lower().replace(" ", "_")) for at, size, name in rows] == [
        (layout.span(name).start, field.size, name) for name, field in layout.fields.items()
    ]
