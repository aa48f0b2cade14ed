import pytest

from exchange.core.quotes import AwayQuote
from tests.support.rash import accepted, cancel, enter, log_in, replies, reply
from tests.support.soup import connect_fixture  # noqa: F401

NO_LIMIT = "0000000000"


@pytest.fixture
async def exchange(start_exchange):
    return await start_exchange(ports=[{"protocol": "rash"}])


@pytest.fixture
async def wire(exchange, connect):
    return await log_in(connect, exchange.ports["rash"])


def quote(exchange, bid, ask):
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(bid=bid, ask=ask))


async def test_the_accept_echoes_each_field_at_its_own_offset(wire):
    # The order reference number comes between Display and Min Qty.
    order = b"Ord 1         T000700ZWZZT   000011050099998ABCDY"
    handling = b"000000000300N+00000000000000110200N+0000000000P000100    "
    rest = b"desk 7                          NN"
    assert await replies(wire, b"Q" + order + handling + rest + b"NN") == [
        b"36000000R" + order + b"000000001" + handling + rest
    ]


async def test_like_orders_each_get_their_own_accept(wire):
    second = {"side": "S", "shares": "000007", "price": "0000120000", "customer": "x" * 32}
    # With its two optional bytes, an O is as long as a Q and ends alike.
    orders = enter("T1", tail="NN"), enter("T2", **second, tail="NN"), enter("T3", cross="NN")
    assert await replies(wire, *orders) == [
        accepted("T1", 1),
        accepted("T2", 2, **second),
        accepted("T3", 3, cross="NN"),
    ]


@pytest.mark.parametrize(
    ("entered", "applied"),
    [
        ({"min_qty": "000250", "display": "N"}, {"min_qty": "000200"}),
        ({"max_floor": "000350", "random": "000150"}, {"max_floor": "000300", "random": "000100"}),
        ({"max_floor": "000550", "display": "N"}, {}),  # no reserve, which N could not have
        ({"peg": "R+0000000000"}, {"price": "0000109000"}),
        ({"peg": "R-0000000100"}, {"price": "0000108900", "display": "N"}),
        ({"peg": "M+0000000000", "price": NO_LIMIT}, {"price": "0000109550", "display": "N"}),
        ({"price": "0000110500"}, {}),  # it slides, and is not told
    ],
)
async def test_the_accept_reports_what_was_applied(exchange, wire, entered, applied):
    quote(exchange, 109_000, 110_100)
    assert await replies(wire, enter("T1", shares="000550", **entered)) == [
        accepted("T1", 1, shares="000550", **entered | applied)
    ]


async def test_max_floor_is_a_reserve_only_below_the_size(exchange, wire):
    sizes = "000300", "000150", "000300"
    await replies(
        wire, *(enter(f"T{n}", shares=s, max_floor="000150") for n, s in enumerate(sizes))
    )
    entries = exchange.sequencer.engine.books["ZVZZT"].sides[1].entries()
    assert [entry.shares for entry in entries if entry.displayed] == [100, 150, 100]


@pytest.mark.parametrize(
    ("entered", "applied"), [({"tif": "00000"}, {}), ({"min_qty": "000100"}, {"tif": "00000"})]
)
async def test_an_ioc_that_finds_nothing_is_accepted_then_canceled(wire, entered, applied):
    assert await replies(wire, enter("T1", **entered)) == [
        accepted("T1", 1, **entered | applied),
        reply("C", "T1", "000100", "I"),
    ]


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"side": "b"}, "I"),
        ({"shares": "000000"}, "Q"),
        ({"shares": "   100"}, "Q"),
        ({"shares": "-00100"}, "Q"),
        ({"symbol": "NOSUCH  "}, "S"),
        ({"symbol": "ZVZZT\n  "}, "S"),
        ({"symbol": "\xff       "}, "S"),
        ({"price": NO_LIMIT}, "X"),
        ({"price": "0000110001"}, "X"),
        ({"price": "2000000000"}, "X"),
        ({"price": "0000011.00"}, "X"),
        ({"tif": "DAY  "}, "O"),
        ({"tif": "99991"}, "O"),
        ({"firm": "A1 !"}, "L"),
        ({"display": "O"}, "D"),
        ({"display": "A"}, "D"),  # not a market maker
        ({"min_qty": "000200"}, "K"),
        ({"min_qty": "      "}, "K"),
        ({"max_floor": "1e2   "}, "Q"),
        ({"shares": "000500", "max_floor": "000100", "display": "P"}, "A"),
        ({"peg": "I+0000000000"}, "E"),
        ({"peg": "N 0000000000"}, "E"),
        ({"peg": "N+0000000100"}, "E"),
        ({"peg": "R+0000000000", "display": "M"}, "E"),
        ({"peg": "Q+0000000000"}, "D"),
        ({"peg": "P+0000000000", "price": NO_LIMIT}, "B"),
        ({"discretion_peg": "Q+0000000000"}, "E"),
        ({"customer": "two\nlines".ljust(32)}, "O"),
        ({"cross": "?N"}, "O"),
        ({"cross": "NR"}, "F"),
        ({"cross": "NE"}, "F"),
        ({"tail": "X"}, "A"),
        ({"tail": " ?"}, "O"),
    ],
)
async def test_a_refused_order_gets_one_reject_and_uses_up_its_token(wire, fields, code):
    await replies(wire, enter("GOOD"))  # so that a like order is already known to be sound
    assert await replies(wire, enter("T1", **fields), enter("T1"), cancel("T1")) == [
        reply("J", "T1", code)
    ]


async def test_a_used_token_is_ignored_whatever_else_it_says(wire):
    orders = enter("T1"), enter("T1"), enter("T1", side="?"), enter("T1", cross="NN"), enter("t1")
    assert await replies(wire, *orders) == [accepted("T1", 1), accepted("t1", 2)]


async def test_a_cancel_gives_the_intended_size_and_keeps_priority(wire):
    sale = enter("S1", side="S")
    await replies(wire, enter("T1", shares="000500"), enter("T2"), sale)
    sizes = "000600", "000500", "000300", "000300"
    assert await replies(wire, *(cancel("T1", size) for size in sizes)) == [
        reply("C", "T1", "000200", "U")
    ]
    received = await replies(wire, enter("S2", side="S"), cancel("T1"), cancel("T1"))
    assert [received[1], *received[3:]] == [
        reply("E", "T1", "000100", "0000110000", "A", "000000002"),
        reply("C", "T1", "000100", "U"),
    ]


async def test_a_cancel_that_loses_the_race_with_a_fill_gets_silence(wire):
    await replies(wire, enter("T1"), enter("T2", side="S"))
    assert await replies(wire, cancel("T1"), cancel("NEVER")) == []


async def test_a_timed_order_expires(exchange, wire):
    await replies(wire, enter("T1", tif="00030"))
    exchange.advance_clock(30 * 10**9)
    assert await replies(wire) == [reply("C", "T1", "000100", "T", time="36030000")]


async def test_repricing_is_not_reported_and_the_token_still_works(exchange, wire):
    quote(exchange, 109_000, 110_000)
    await replies(wire, enter("T1", price="0000110200", shares="000200"))
    quote(exchange, 109_000, 110_300)
    assert await replies(wire) == []
    received = await replies(wire, enter("T2", side="S"), cancel("T1"))
    assert received[1:] == [
        reply("E", "T1", "000100", "0000110200", "A", "000000001"),
        reply("E", "T2", "000100", "0000110200", "R", "000000001"),
        reply("C", "T1", "000100", "U"),
    ]


async def test_self_match_prevention_is_a_cancel(start_exchange, connect):
    exchange = await start_exchange(ports=[{"protocol": "rash", "self_match": "cancel_oldest"}])
    wire = await log_in(connect, exchange.ports["rash"])
    received = await replies(wire, enter("T1"), enter("T2", side="S"))
    assert received[2:] == [reply("C", "T1", "000100", "Q")]
