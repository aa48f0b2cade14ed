"""What the away market and a port's settings do to OUCH orders."""

import pytest

from exchange.core.quotes import AwayQuote
from tests.support.soup import (
    accepted,
    canceled,
    connect_fixture,  # noqa: F401
    enter,
    executed,
    rejected,
    replace,
    replaced,
    reply,
    trade_now,
)


@pytest.fixture
def session(start_exchange, connect):
    """Gives a logged-in wire and the function that moves the away quote."""

    async def start(bid=0, ask=0, **port):
        exchange = await start_exchange(ports=[{"protocol": "ouch42", **port}])

        def quote(bid, ask):
            exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(bid=bid, ask=ask))

        quote(bid, ask)
        return await connect(exchange.ports["ouch42"], "USER01"), quote

    return start


@pytest.mark.parametrize(("side", "sign"), [("B", 1), ("S", -1)])
@pytest.mark.parametrize(
    ("through", "port", "then"),
    [
        (200, {}, [canceled("A", 100, "Z")]),
        (200, {"after_cross": "remain"}, []),
        (0, {}, [canceled("A", 100, "Z")]),
        (0, {"after_lock": "remain"}, []),
        (0, {"after_lock": "display"}, [reply("T", "A", 110_000, "Y", (2).to_bytes(8))]),
    ],
)
async def test_a_slid_order_when_the_market_moves_away(session, side, sign, through, port, then):
    wire, quote = await session(*sorted([110_000, 110_000 - sign * 1000]), **port)
    order = enter("A", side, 100, 110_000 + sign * through)
    assert await wire.replies(order) == [accepted("A", 1, side, 100, 110_000, display="Z")]
    quote(*sorted([110_000 + sign * 100, 110_000 - sign * 1000]))
    assert await wire.replies() == then


async def test_a_replacement_slides_too(session):
    wire, _ = await session(109_000, 110_000)
    await wire.replies(enter("A", price=109_500))
    assert await wire.replies(replace("A", "B", price=110_200)) == [
        replaced("A", "B", 2, display="Z")
    ]


@pytest.mark.parametrize("display", "MmW")
async def test_a_midpoint_order_is_accepted_and_trades_at_the_midpoint(session, display):
    wire, _ = await session(110_000, 110_500)
    orders = enter("A", "B", 100, 110_400, display=display), enter("B", "S", 100, 110_100)
    assert await wire.replies(*orders) == [
        accepted("A", 1, "B", 100, 110_250, display=display),
        accepted("B", 2, "S", 100, 110_100),
        executed("A", 100, 110_250, "k", 1),
        executed("B", 100, 110_250, "m", 1),
    ]


@pytest.mark.parametrize(
    ("bid", "ask", "display", "reason"), [(110_200, 110_000, "M", "q"), (9_000, 9_200, "W", "W")]
)
async def test_midpoint_rejects(session, bid, ask, display, reason):
    wire, quote = await session(bid, 0)
    quote(bid, ask)
    order = enter("A", price=ask, display=display)
    assert await wire.replies(order) == [rejected("A", reason)]


async def test_midpoint_trade_now_makes_the_resting_order_the_remover(session):
    wire, _ = await session(110_000, 110_600)
    await wire.replies(enter("A", "S", 100, 110_300, display="n"))
    assert await wire.replies(enter("B", "B", 100, 110_500, display="W")) == [
        accepted("B", 2, "B", 100, 110_300, display="W"),
        executed("B", 100, 110_300, "k", 1),
        executed("A", 100, 110_300, "m", 1),
    ]


async def test_trade_now_is_answered_and_takes_only_what_locks_the_order(session):
    wire, _ = await session(109_000, 110_400)
    await wire.replies(enter("A", "S", 100, 110_200, display="N"))
    assert await wire.replies(trade_now("A"), enter("B", "B", 100, 110_200, display="P")) == [
        reply("N", "A"),
        accepted("B", 2, "B", 100, 110_200, display="P"),
    ]
    assert await wire.replies(trade_now("A")) == [
        reply("N", "A"),
        executed("B", 100, 110_200, "A", 1),
        executed("A", 100, 110_200, "R", 1),
    ]


@pytest.mark.parametrize(("price", "reason"), [(109_000, "F"), (110_000, "G")])
async def test_post_only_cancels_instead_of_sliding(session, price, reason):
    options = {"post_only_cancel_on_away": True, "post_only_cancel_on_book": True}
    wire, _ = await session(109_000, 111_000, **options)
    if reason == "G":
        await wire.replies(enter("A", "B", 100, price))
    accept, cancel = await wire.replies(enter("B", "S", 100, price, display="P"))
    assert (accept[:1], accept[64:65], cancel) == (b"A", b"L", canceled("B", 100, reason))


def aiq(token, shares, liquidity, strategy=""):
    return reply("D", token, shares, "Q", 100, 110_000, liquidity, strategy)


@pytest.mark.parametrize(
    ("mode", "version", "details", "expected"),
    [
        ("decrement", "2018", False, [canceled("A", 100, "Q"), canceled("B", 100, "Q")]),
        ("decrement", "2018", True, [aiq("A", 100, "A"), aiq("B", 100, "R")]),
        ("decrement", "2025", True, [aiq("A", 100, "A", "D"), aiq("B", 100, "R", "D")]),
        ("cancel_oldest", "2018", True, [aiq("A", 300, "A")]),
        ("cancel_oldest", "2025", True, [aiq("A", 300, "A", "O")]),
        ("cancel_newest", "2025", True, [aiq("B", 100, "R", "W")]),
    ],
)
async def test_self_match_prevention(session, mode, version, details, expected):
    wire, _ = await session(self_match=mode, version=version, self_match_details=details)
    await wire.replies(enter("A", "B", 300))
    assert await wire.replies(enter("B", "S")) == [accepted("B", 2, "S"), *expected]


async def test_prevented_shares_count_toward_a_replacements_size(session):
    wire, _ = await session(self_match="decrement")
    await wire.replies(enter("A", "B", 300), enter("B", "S"))
    assert await wire.replies(replace("A", "C", 300)) == [replaced("A", "C", 3, "B", 200)]


async def test_an_unfilled_ioc_that_was_accepted_live_is_canceled(start_exchange, connect):
    """Self-match prevention takes some of its shares, so its accept cannot be the last word."""
    port = {"protocol": "ouch42", "self_match": "decrement", "self_match_details": False}
    wire = await connect((await start_exchange(ports=[port])).ports["ouch42"], "USER01")
    await wire.replies(enter("REST", "S"))
    received = await wire.replies(enter("A", "B", 300, tif=0))
    assert [message for message in received if b"REST" not in message] == [
        accepted("A", 2, "B", 300, tif=0, state="L"),
        canceled("A", 100, "Q"),
        canceled("A", 200, "I"),
    ]
