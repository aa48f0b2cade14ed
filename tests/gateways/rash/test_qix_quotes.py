import random

import pytest

from exchange.core.commands import Halt, Resume, SetShortSaleTest
from exchange.core.quotes import AwayQuote
from tests.support.qix import (
    EMPTY,
    LEAVE,
    canceled,
    enter,
    executed,
    quote,
    quote_accepted,
    replies,
    side,
    side_accepted,
    stands,
)
from tests.support.rash import cancel, log_in, reply
from tests.support.soup import connect_fixture, go_to  # noqa: F401

MAKER = {"protocol": "qix", "market_maker": True}
BID, OFFER = side("B", 500, 1099), side("S", 300, 1101)
OLD_BID, OLD_OFFER = stands("Q1.B", "B", 500, 1099), stands("Q1.S", "S", 300, 1101)


@pytest.fixture
async def exchange(start_exchange):
    return await start_exchange(ports=[MAKER], clock={"schedule": "nasdaq"})


@pytest.fixture
async def wire(exchange, connect):
    """With Q1 standing, 500 at 10.99 by 300 at 11.01."""
    wire = await log_in(connect, exchange.ports["qix"], lines=True, width=10)
    await replies(wire, quote("Q1", BID, OFFER))
    return wire


@pytest.fixture
async def other(exchange, connect):
    return await log_in(connect, exchange.ports["qix"], "OTHER")


def order(token, marking, shares, cents):
    return enter(token, side=marking, shares=f"{shares:06}", price=f"{cents:08}00")


async def test_the_example_of_the_manual(exchange, connect):
    wire = await log_in(connect, exchange.ports["qix"], lines=True, width=10)
    sent = b"QQ1          ZVZZT       99998B0005000000109900000000S0003000000110100000000"
    assert await replies(wire, sent) == [
        side_accepted("Q1.B", 1, "B", 500, 1099),
        side_accepted("Q1.S", 2, "S", 300, 1101),
        b"36000000KQ1          ZVZZT   USER"
        b"Q1.B          B0005000000109900Q1.S          S0003000000110100",
    ]


@pytest.mark.parametrize(
    ("bid", "first"),
    [
        (BID, "Q1.B"),
        (LEAVE, "Q1.B"),
        (side("B", 499, 1099), "Q1.B"),
        (side("B", 501, 1099), None),
        (side("B", 500, 1099, max_floor=100), None),
    ],
)
async def test_only_an_unchanged_or_smaller_side_keeps_its_priority(wire, other, bid, first):
    await replies(other, order("BEHIND", "B", 100, 1099))
    await replies(wire, quote("Q2", bid, OFFER))
    await replies(other, order("HIT", "S", 100, 1099))
    assert await replies(wire) == ([executed(first, 100, 1099, "A", 1)] if first else [])


async def test_one_side_shrinks_while_the_other_moves(wire):
    assert await replies(wire, quote("Q2", side("B", 200, 1099), side("S", 300, 1102))) == [
        canceled("Q1.B", 300),
        canceled("Q1.S", 300),
        side_accepted("Q2.S", 3, "S", 300, 1102),
        quote_accepted("Q2", stands("Q1.B", "B", 200, 1099), stands("Q2.S", "S", 300, 1102)),
    ]


@pytest.mark.parametrize(("bid", "offer"), [(1102, 1104), (1101, 1103), (1096, 1098)])
async def test_a_quote_that_jumps_never_trades_with_its_old_self(wire, bid, offer):
    assert await replies(wire, quote("Q2", side("B", 100, bid), side("S", 100, offer))) == [
        canceled("Q1.B", 500),
        canceled("Q1.S", 300),
        side_accepted("Q2.B", 3, "B", 100, bid),
        side_accepted("Q2.S", 4, "S", 100, offer),
        quote_accepted("Q2", stands("Q2.B", "B", 100, bid), stands("Q2.S", "S", 100, offer)),
    ]


async def test_shares_are_those_to_be_open_whatever_has_filled(wire, other):
    await replies(other, order("HIT", "S", 200, 1099))
    sizes = {"Q2": 300, "Q3": 100, "Q4": 500}
    assert await replies(wire, *(quote(t, side("B", n, 1099)) for t, n in sizes.items())) == [
        executed("Q1.B", 200, 1099, "A", 1),
        quote_accepted("Q2", stands("Q1.B", "B", 300, 1099), OLD_OFFER),
        canceled("Q1.B", 200),
        quote_accepted("Q3", stands("Q1.B", "B", 100, 1099), OLD_OFFER),
        canceled("Q1.B", 100),
        side_accepted("Q4.B", 4, "B", 500, 1099),
        quote_accepted("Q4", stands("Q4.B", "B", 500, 1099), OLD_OFFER),
    ]


async def test_a_side_that_trades_on_entry_is_reported_as_it_is_left(wire, other):
    await replies(other, order("REST", "S", 100, 1100))
    assert await replies(wire, quote("Q2", side("B", 100, 1100))) == [
        canceled("Q1.B", 500),
        side_accepted("Q2.B", 4, "B", 100, 1100),
        executed("Q2.B", 100, 1100, "R", 1),
        quote_accepted("Q2", EMPTY, OLD_OFFER),
    ]


async def test_an_offer_marked_short_keeps_its_priority(wire, other):
    await replies(other, order("BEHIND", "S", 100, 1101))
    assert await replies(wire, quote("Q2", offer=side("T", 200, 1101))) == [
        canceled("Q1.S", 100),
        quote_accepted("Q2", OLD_BID, stands("Q1.S", "T", 200, 1101)),
    ]
    await replies(other, order("LIFT", "B", 100, 1101))
    assert await replies(wire) == [executed("Q1.S", 100, 1101, "A", 1)]


async def test_a_side_is_pulled_by_no_shares_or_by_a_cancel(wire):
    pull = side("B", 0)
    assert await replies(wire, quote("Q2", pull), cancel("Q1.S"), quote("Q3", pull)) == [
        canceled("Q1.B", 500),
        quote_accepted("Q2", EMPTY, OLD_OFFER),
        canceled("Q1.S", 300),
        quote_accepted("Q3"),
    ]


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"bid": side("B", 100, 1100), "offer": side("S", 100, 1100)}, "F"),
        ({"bid": side("B", 100, 1101)}, "F"),
        ({"offer": side("S", 100, 1098)}, "F"),
        ({"bid": side("S", 100, 1098)}, "I"),
        ({"bid": side("B", 0), "offer": side("B", 100, 1102)}, "I"),
        ({"bid": side(" ", 100, 1098)}, "I"),
        ({"bid": side("B", 100, 0)}, "X"),
        ({"offer": "S  1000" + OFFER[7:]}, "Q"),
        ({"offer": OFFER[:7] + "0000011.01000000"}, "X"),
        ({"symbol": "NOPE"}, "S"),
        ({"firm": "ab"}, "L"),
        ({"tif": "00000"}, "O"),
    ],
)
async def test_a_faulty_quote_changes_nothing(wire, fields, code):
    assert await replies(wire, quote("Q2", **fields), quote("Q2"), quote("Q3")) == [
        reply("J", "Q2", code),
        quote_accepted("Q3", OLD_BID, OLD_OFFER),
    ]


async def test_a_side_that_the_rules_refuse_is_left_empty_and_the_other_goes_on(wire):
    sub_penny = "B0001000000109850000000"
    assert await replies(wire, quote("Q2", sub_penny, side("S", 100, 1102))) == [
        canceled("Q1.B", 500),
        canceled("Q1.S", 300),
        reply("J", "Q2.B", "X"),
        side_accepted("Q2.S", 4, "S", 100, 1102),
        quote_accepted("Q2", EMPTY, stands("Q2.S", "S", 100, 1102)),
    ]


async def test_quotes_and_orders_share_their_tokens(wire):
    await replies(wire, order("Q2.S", "B", 100, 1090))
    again = quote("Q1", side("B", 0)), enter("Q1"), enter("Q1.B"), cancel("Q1")
    assert await replies(wire, *again, quote("Q2", BID, OFFER)) == [reply("J", "Q2", "U")]


async def test_each_firm_symbol_and_account_has_its_own_quote(wire, other):
    pull = side("B", 0)
    assert await replies(other, quote("Q1", pull)) == [quote_accepted("Q1", firm="OTHE")]
    elsewhere = quote("Q2", pull, symbol="ZWZZT"), quote("Q3", pull, firm="ABCD")
    assert await replies(wire, *elsewhere, quote("Q4", firm="USER")) == [
        quote_accepted("Q2", symbol="ZWZZT"),
        quote_accepted("Q3", firm="ABCD"),
        quote_accepted("Q4", OLD_BID, OLD_OFFER),
    ]


async def test_a_slid_side_is_managed_and_unchanged_at_its_limit(exchange, wire):
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 110_000))
    await replies(wire, quote("Q2", side("B", 100, 1100)))
    (entry,) = exchange.sequencer.engine.orders[3].entries
    assert (entry.ranked, entry.displayed) == (109_900, 109_900)
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 111_000))
    assert await replies(wire, quote("Q3", side("B", 100, 1100))) == [
        quote_accepted("Q3", stands("Q2.B", "B", 100, 1100), OLD_OFFER)
    ]
    assert exchange.sequencer.engine.orders[3].entries[0].displayed == 110_000


async def test_a_quote_changes_in_a_halt_and_joins_the_cross(exchange, wire, other):
    exchange.operate(lambda now: Halt(now, "ZVZZT"))
    await replies(wire, quote("Q2", side("B", 100, 1100)))
    await replies(other, order("SELL", "S", 100, 1100))
    exchange.operate(lambda now: Resume(now, "ZVZZT"))
    assert await replies(wire) == [executed("Q2.B", 100, 1100, "K", 1)]


async def test_a_market_hours_quote_ends_at_the_close(exchange, wire):
    go_to(exchange, "16:00")
    assert [message[8:] for message in await replies(wire, quote("Q2"))] == [
        canceled("Q1.B", 500, "T")[8:],
        canceled("Q1.S", 300, "T")[8:],
        quote_accepted("Q2")[8:],
    ]


async def test_only_a_market_makers_port_takes_quotes(start_exchange, connect):
    exchange = await start_exchange(ports=[{"protocol": "qix"}])
    wire = await log_in(connect, exchange.ports["qix"])
    assert await replies(wire, quote("Q1", BID, OFFER)) == [reply("J", "Q1", "D")]


async def test_mirror_ports_share_one_quote(start_exchange, connect):
    ports = [MAKER | {"name": name, "username": "USER01"} for name in "ab"]
    exchange = await start_exchange(ports=ports)
    first = await log_in(connect, exchange.ports["a"])
    await replies(first, quote("Q1", BID, OFFER))
    second = await log_in(connect, exchange.ports["b"])
    assert (await replies(second, quote("Q2", side("B", 0))))[-2:] == [
        canceled("Q1.B", 500),
        quote_accepted("Q2", EMPTY, OLD_OFFER),
    ]


async def test_random_quotes_agree_with_their_order_replies_and_never_self_trade(wire, other):
    rng, open_shares = random.Random(5), {b"Q1.B": 500, b"Q1.S": 300}
    for number in range(2, 200):
        taker = enter(f"T{number}", side=rng.choice("BS"), tif="00000")
        await replies(other, taker)
        cents = rng.randint(1096, 1102)
        bid = side("B", rng.randrange(0, 400, 100), cents)
        offer = side(rng.choice("ST"), rng.randrange(0, 400, 100), cents + rng.randint(1, 2))
        *changes, last = await replies(wire, quote(f"Q{number}", bid, offer))
        for message in changes:
            token = message[9:23].strip()
            if message[8:9] == b"A":
                open_shares[token] = int(message[24:30])
            else:
                assert message[8:9] == b"C" or message[39:40] == b"A"
                open_shares[token] -= int(message[23:29])
        standing = {last[at : at + 14].strip(): int(last[at + 15 : at + 21]) for at in (33, 64)}
        standing.pop(b"", None)
        assert standing == {token: shares for token, shares in open_shares.items() if shares}
        assert (last[48:54], last[79:85]) == (bid[1:7].encode(), offer[1:7].encode())


async def test_an_offer_re_marked_short_at_the_bid_is_canceled_and_may_be_quoted_again(
    exchange, wire
):
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(110_100, 110_500))
    exchange.sequencer.submit(SetShortSaleTest(exchange.sequencer.now, "ZVZZT", True))
    short = side("T", 300, 1101)
    assert await replies(wire, quote("Q2", offer=short), quote("Q3", offer=short)) == [
        canceled("Q1.S", 300, "D"),
        quote_accepted("Q2", OLD_BID),
        side_accepted("Q3.S", 3, "T", 300, 1101),
        quote_accepted("Q3", OLD_BID, stands("Q3.S", "T", 300, 1101)),
    ]
