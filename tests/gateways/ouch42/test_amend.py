import pytest

from tests.support.soup import (
    accepted,
    cancel,
    canceled,
    connect_fixture,  # noqa: F401
    enter,
    executed,
    modify,
    replace,
    replaced,
    reply,
    trade_now,
)


@pytest.fixture
async def exchange(start_exchange):
    return await start_exchange(ports=[{"protocol": "ouch42"}])


@pytest.fixture
async def wire(exchange, connect):
    return await connect(exchange.ports["ouch42"], "USER01")


@pytest.fixture
async def other(exchange, connect):
    return await connect(exchange.ports["ouch42"], "USER02")


@pytest.fixture
async def part_filled(wire):
    """Buy A, reference 1, has executed 100 of 500. The next reference is 3."""
    await wire.replies(enter("A", "B", 500), enter("S", "S", 100))
    return wire


async def test_cancel_gives_the_size_that_may_execute_in_all(part_filled):
    cancels = [cancel("A", shares) for shares in (600, 500, 300, 300, 0, 0)]
    assert await part_filled.replies(*cancels) == [canceled("A", 200, "U")] * 2


async def test_messages_that_lose_the_race_with_a_fill_get_silence(wire, other):
    await wire.replies(enter("A"))
    await other.replies(enter("S", "S"))
    late = cancel("A"), replace("A", "B"), modify("A", "B", 200), trade_now("A"), enter("A")
    assert await wire.replies(*late, enter("B")) == [
        executed("A", 100, 110_000, "A", 1),
        accepted("B", 3),
    ]


async def test_another_accounts_token_is_unknown(wire, other):
    await wire.replies(enter("A"))
    messages = cancel("A"), replace("A", "B"), modify("A", "B", 200), trade_now("A")
    assert (await other.replies(*messages), await wire.replies()) == ([], [])


@pytest.mark.parametrize(
    ("total", "open_shares", "state"),
    [(500, 400, "L"), (600, 500, "L"), (100, 0, "D"), (50, 0, "D")],
)
async def test_replace_gives_the_size_of_the_whole_chain(part_filled, total, open_shares, state):
    assert await part_filled.replies(replace("A", "B", total)) == [
        replaced("A", "B", 3, "B", open_shares, state=state)
    ]


async def test_a_replacement_keeps_side_stock_firm_and_capacity(wire):
    kept = {"side": "T", "stock": "ZWZZT", "firm": "ABCD", "capacity": "P"}
    new = {"shares": 300, "price": 120_000, "tif": 60, "display": "N", "sweep": "Y", "minimum": 200}
    await wire.replies(enter("A", **kept))
    assert await wire.replies(replace("A", "B", **new)) == [replaced("A", "B", 2, **kept, **new)]


async def test_only_the_newest_token_of_a_chain_is_live(wire):
    await wire.replies(enter("A"), replace("A", "B"))
    stale = replace("A", "B"), replace("A", "C"), replace("B", "A"), replace("B", "B")
    assert await wire.replies(*stale, cancel("A"), enter("A"), enter("B")) == []
    assert await wire.replies(replace("B", "C"), cancel("C")) == [
        replaced("B", "C", 3),
        canceled("C", 100, "U"),
    ]


@pytest.mark.parametrize(
    "fields",
    [
        {"shares": 0},
        {"shares": 10**6},
        {"price": 0},
        {"price": 110_001},
        {"display": "?"},
        {"sweep": "?"},
    ],
)
async def test_an_invalid_replace_cancels_the_order_and_leaves_the_token_free(wire, fields):
    await wire.replies(enter("A"))
    assert await wire.replies(replace("A", "B", **fields), enter("B")) == [
        canceled("A", 100, "U"),
        accepted("B", 2),
    ]


async def test_a_replace_that_crosses_the_spread_trades(wire, other):
    await wire.replies(enter("A", "B", 300))
    await other.replies(enter("S", "S", 100, 110_200))
    assert await wire.replies(replace("A", "B", 300, 110_300)) == [
        replaced("A", "B", 3, "B", 300, 110_300),
        executed("B", 100, 110_200, "R", 1),
    ]
    assert await other.replies(enter("T", "S", 200, 110_300)) == [
        executed("S", 100, 110_200, "A", 1),
        accepted("T", 4, "S", 200, 110_300),
        executed("T", 200, 110_300, "R", 2),
    ]


async def test_a_replacement_that_is_ioc_and_finds_nothing_is_dead(wire):
    await wire.replies(enter("A"))
    assert await wire.replies(replace("A", "B", tif=0), cancel("B")) == [
        replaced("A", "B", 2, tif=0, state="D")
    ]


async def test_a_lifetime_counts_from_the_replace(exchange, wire):
    await wire.replies(enter("A", tif=30))
    exchange.advance_clock(20 * 10**9)
    await wire.replies(replace("A", "B", tif=30))
    exchange.advance_clock(60 * 10**9)
    assert await wire.replies() == [canceled("B", 100, "T", after_s=50)]


@pytest.mark.parametrize(
    ("change", "answer", "first"),
    [
        (cancel("A", 100), canceled("A", 100, "U"), "A"),
        (modify("A", "T", 200), reply("M", "A", "T", 200), "A"),
        (modify("A", "S", 100), reply("M", "A", "S", 100), "A"),
        (modify("A", "E", 300), reply("M", "A", "E", 300), "B"),
        (replace("A", "C", 200), replaced("A", "C", 3, "S", 200), "B"),
        (replace("A", "C", 100), replaced("A", "C", 3, "S", 100), "B"),
    ],
)
async def test_which_changes_keep_time_priority(wire, other, change, answer, first):
    await wire.replies(enter("A", "S", 200), enter("B", "S", 200))
    assert await wire.replies(change) == [answer]
    await other.replies(enter("X"))
    assert await wire.replies() == [executed(first, 100, 110_000, "A", 1)]


async def test_modify_gives_the_size_of_the_whole_chain(part_filled):
    assert await part_filled.replies(modify("A", "B", 300)) == [reply("M", "A", "B", 200)]


@pytest.mark.parametrize(("side", "shares"), [("S", 100), ("?", 100), ("B", 0), ("B", 10**6)])
async def test_an_invalid_modify_is_ignored(wire, side, shares):
    await wire.replies(enter("A", "B", 200))
    assert await wire.replies(modify("A", side, shares), cancel("A")) == [canceled("A", 200, "U")]
