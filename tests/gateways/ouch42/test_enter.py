import pytest

from exchange.codes import ouch42 as codes
from exchange.codes.common import LIQUIDITY_CODES
from exchange.core.events import Liquidity
from exchange.core.reasons import CancelCause, RejectCause
from protocols import ouch42
from tests.support.soup import (
    accepted,
    canceled,
    connect_fixture,  # noqa: F401
    enter,
    executed,
    rejected,
)

MARKET_PRICE = 0x7FFFFFFF
NOT_ROUTED_FLAGS = [flag for flag in Liquidity if not flag.startswith("routed")]
NOT_ROUTED = {flag: LIQUIDITY_CODES[flag] for flag in NOT_ROUTED_FLAGS}


@pytest.fixture
async def exchange(start_exchange):
    bureau = {"name": "bureau", "firm": "AAAA", "firms": ["BBBB"], "market_maker": True}
    return await start_exchange(ports=[{"protocol": "ouch42"}, {"protocol": "ouch42", **bureau}])


@pytest.fixture
async def wire(exchange, connect):
    return await connect(exchange.ports["ouch42"], "USER01")


async def test_an_order_and_its_accept_byte_for_byte(wire):
    order = "4f 6120622020202020202020202020 54 000001f4 5a565a5a54202020 0001ae78 0001869e"
    order += "41424344 4e 50 59 000000fa 4e 4e"
    accept = "41 000020bde7364000 6120622020202020202020202020 54 000001f4 5a565a5a54202020"
    accept += "0001ae78 0001869e 41424344 4e 0000000000000001 50 59 000000fa 4e 4c 20"
    assert await wire.replies(bytes.fromhex(order)) == [bytes.fromhex(accept)]


@pytest.mark.parametrize(
    ("entered", "changed"),
    [
        ({"side": "E"}, {}),
        ({"side": "S", "shares": 999_999, "price": 1_999_999_900}, {}),
        ({"shares": 1, "price": 9_999}, {}),
        ({"display": "P"}, {}),
        ({"display": "n"}, {}),
        ({"display": "N", "cross": "S"}, {}),
        ({"display": "M", "cross": "E"}, {}),
        ({"capacity": "R", "sweep": "y"}, {}),
        ({"tif": 99_997}, {}),
        ({"capacity": "x"}, {"capacity": "O"}),
        ({"tif": 100_000}, {"tif": 99_999}),
        ({"tif": 0}, {"state": "D"}),
        ({"minimum": 100}, {"tif": 0, "state": "D"}),
    ],
)
async def test_accepted_gives_the_values_applied_and_nothing_follows(wire, entered, changed):
    assert await wire.replies(enter("A", **entered)) == [accepted("A", 1, **entered | changed)]


async def test_customer_type_may_be_left_off(wire):
    assert await wire.replies(enter("A")[:48]) == [accepted("A", 1)]


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"stock": "NOSUCH"}, "S"),
        ({"stock": "zvzzt"}, "S"),
        ({"stock": " ZVZZT"}, "S"),
        ({"stock": "ZVZZT\0\0\0"}, "S"),
        ({"side": "b"}, "O"),
        ({"shares": 0}, "O"),
        ({"shares": 1_000_000}, "Z"),
        ({"price": 0}, "X"),
        ({"price": 0, "display": "M"}, "X"),
        ({"price": 110_001}, "X"),
        ({"price": 2_000_000_000}, "X"),
        ({"price": MARKET_PRICE}, "X"),
        ({"cross": "H"}, "X"),
        ({"firm": "a\x1b"}, "L"),
        *[({"display": display}, "D") for display in "ZOTQBA? "],
        ({"display": "I"}, "R"),
        ({"display": "W"}, "D"),
        ({"sweep": " "}, "O"),
        ({"minimum": 99, "display": "N"}, "N"),
        ({"minimum": 200, "display": "N"}, "N"),
        ({"tif": 99_996}, "O"),
        ({"customer": "X"}, "O"),
        *[({"cross": cross}, "O") for cross in "RA? "],
        *[({"cross": cross, "tif": 0}, "R") for cross in "OC"],
        *[({"cross": cross, "tif": 0, "price": MARKET_PRICE}, "R") for cross in "OCH"],
        ({"cross": "S"}, "D"),
        ({"cross": "E"}, "D"),
    ],
)
async def test_a_reject_has_its_reason_and_uses_up_the_token(wire, fields, reason):
    assert await wire.replies(enter("A", **fields), enter("A")) == [rejected("A", reason)]


async def test_a_used_token_is_ignored_whatever_else_the_order_says(wire):
    orders = enter("A"), enter("A"), enter("A", "?"), enter("A", "S"), enter("a"), enter(" A")
    assert await wire.replies(*orders) == [accepted("A", 1), accepted("a", 2), accepted(" A", 3)]


async def test_two_accounts_trade_under_one_token_and_one_match_number(exchange, wire, connect):
    other = await connect(exchange.ports["ouch42"], "USER02")
    await wire.replies(enter("A", "S", 300))
    assert await other.replies(enter("A", "B", 100, 110_500)) == [
        accepted("A", 2, "B", 100, 110_500),
        executed("A", 100, 110_000, "R", 1),
    ]
    assert await wire.replies() == [executed("A", 100, 110_000, "A", 1)]


async def test_an_ioc_that_trades_in_part_is_live_and_then_canceled(wire):
    await wire.replies(enter("S", "S", display="N"))
    assert await wire.replies(enter("B", "B", 300, tif=0)) == [
        accepted("B", 2, "B", 300, tif=0),
        executed("S", 100, 110_000, "J", 1),
        executed("B", 100, 110_000, "R", 1),
        canceled("B", 200, "I"),
    ]


async def test_a_timed_order_expires_at_its_own_time(exchange, wire):
    await wire.replies(enter("A", tif=30))
    exchange.advance_clock(29 * 10**9)
    assert await wire.replies() == []
    exchange.advance_clock(5 * 10**9)
    assert await wire.replies() == [canceled("A", 100, "T", after_s=30)]


async def test_a_service_bureau_enters_only_for_its_firms(exchange, connect):
    wire = await connect(exchange.ports["bureau"], "USER01")
    orders = enter("A", display="A"), enter("B", firm="BBBB", display="L"), enter("C", firm="CCCC")
    assert await wire.replies(*orders) == [
        accepted("A", 1, firm="AAAA", display="A"),
        accepted("B", 2, firm="BBBB", display="L"),
        rejected("C", "L"),
    ]


async def test_more_kinds_of_order_than_are_cached(wire):
    lifetimes = [*range(1, 1100), 1]
    replies = await wire.replies(*(enter(f"T{n}", tif=tif) for n, tif in enumerate(lifetimes, 1)))
    assert replies == [accepted(f"T{n}", n, tif=tif) for n, tif in enumerate(lifetimes, 1)]


@pytest.mark.parametrize(
    ("table", "keys", "letters"),
    [
        (codes.REJECT_CODES, RejectCause, ouch42.REJECT_REASONS),
        (codes.CANCEL_CODES, CancelCause, ouch42.CANCEL_REASONS),
        (NOT_ROUTED, NOT_ROUTED_FLAGS, ouch42.LIQUIDITY_FLAGS),
    ],
)
def test_all_that_the_core_can_say_has_a_code(table, keys, letters):
    assert set(table) == set(keys)
    assert {code.decode() for code in table.values()} <= set(letters)
