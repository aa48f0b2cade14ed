import pytest

from exchange.clients.base import NotEncodableError, Order
from exchange.clients.flite import FliteClient
from exchange.core.quotes import AwayQuote
from tests.support.soup import (
    accepted,
    canceled,
    connect_fixture,  # noqa: F401
    enter,
    executed,
    replace,
    replaced,
    reply,
    trade_now,
)


@pytest.fixture
async def exchange(start_exchange):
    ports = [{"protocol": "flite", "after_lock": "display"}, {"protocol": "ouch42"}]
    return await start_exchange(ports=ports)


@pytest.fixture
async def wire(exchange, connect):
    return await connect(exchange.ports["flite"], "USER01")


@pytest.mark.parametrize(
    ("protocol", "shares", "reference", "first"),
    [("flite", 200, 1, "C"), ("flite", 400, 3, "B"), ("ouch42", 200, 3, "B")],
)
async def test_only_on_flite_does_a_smaller_replacement_keep_priority(
    exchange, connect, protocol, shares, reference, first
):
    wire = await connect(exchange.ports[protocol], "USER01")
    await wire.replies(enter("A", "B", 300), enter("B"))
    assert await wire.replies(replace("A", "C", shares)) == [
        replaced("A", "C", reference, "B", shares)
    ]
    assert executed(first, 100, 110_000, "A", 1) in await wire.replies(enter("HIT", "S"))


async def test_a_kept_order_is_reported_with_its_present_reference_and_slide(exchange, wire):
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 110_000))
    await wire.replies(enter("A", "B", 300, 109_500))
    assert await wire.replies(replace("A", "B", 300), replace("B", "C", 200)) == [
        replaced("A", "B", 2, "B", 300, display="Z"),
        replaced("B", "C", 2, "B", 200, display="Z"),
    ]


async def test_a_slid_order_is_updated_once_or_canceled_back(exchange, wire):
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 110_000))
    assert await wire.replies(enter("LOCK"), enter("CROSS", price=110_200)) == [
        accepted("LOCK", 1, display="Z"),
        accepted("CROSS", 2, display="Z"),
    ]
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 110_100))
    assert sorted(await wire.replies()) == [
        canceled("CROSS", 100, "Z"),
        reply("T", "LOCK", 110_000, "Y", (3).to_bytes(8)),
    ]


async def test_trade_now_is_an_instruction(wire):
    await wire.replies(enter("A", "S", display="N"), enter("B", display="P"))
    received = await wire.replies(trade_now("A"))
    assert received[0] == reply("N", "A")
    assert sorted(received[1:]) == [
        executed("A", 100, 110_000, "R", 1),
        executed("B", 100, 110_000, "A", 1),
    ]


async def test_one_name_has_separate_accounts_on_flite_and_ouch(exchange, connect, wire):
    ouch = await connect(exchange.ports["ouch42"], "USER01")
    assert await wire.replies(enter("A")) == [accepted("A", 1)]
    assert await ouch.replies(enter("A")) == [accepted("A", 2)]


async def test_the_client_trades_and_names_flite_in_a_refusal(exchange):
    port = exchange.ports["flite"]
    async with await FliteClient.connect("127.0.0.1", port, "DESK", sequence=0) as client:
        with pytest.raises(NotEncodableError, match="FLITE has no field for route"):
            await client.enter("A", Order("buy", 100, "ZVZZT", "11.00", route="SCAN"))
        await client.enter("A", Order("buy", 100, "ZVZZT", "11.00"))
        report = await client.receive()
    assert (report.kind, report.token, report.shares) == ("accepted", "A", 100)


@pytest.mark.parametrize(("cross", "display"), [("C", "Y"), ("S", "N"), ("E", "M")])
async def test_a_kept_order_that_is_off_the_book_keeps_its_last_reference(
    start_exchange, connect, cross, display
):
    exchange = await start_exchange(ports=[{"protocol": "flite"}], clock={"schedule": "nasdaq"})
    wire, terms = await connect(exchange.ports["flite"], "USER01"), {"display": display}
    await wire.replies(enter("A", "B", 300, cross=cross, **terms))
    assert await wire.replies(replace("A", "B", 400, **terms), replace("B", "C", 200, **terms)) == [
        replaced("A", "B", 2, "B", 400, cross=cross, **terms),
        replaced("B", "C", 2, "B", 200, cross=cross, **terms),
    ]


async def test_a_reduction_to_what_has_filled_ends_the_order_under_its_last_reference(wire):
    await wire.replies(enter("A", "B", 300), replace("A", "B", 400), enter("HIT", "S"))
    assert await wire.replies(replace("B", "C")) == [replaced("B", "C", 2, "B", 0, state="D")]
