from datetime import datetime
from fractions import Fraction

import pytest

from exchange.clients import ClientError, FixClient, Order
from exchange.core.commands import CorporateAction, Halt, Resume
from exchange.core.quotes import AwayQuote
from exchange.core.terms import SECOND_NS
from exchange.timekeeping import eastern
from tests.support.fix import (
    cancel,
    check,
    desks_fixture,  # noqa: F401
    dial_fixture,  # noqa: F401
    order,
    replace,
)

QUOTE = AwayQuote(109_000, 111_000)


def starting(time):
    return {"clock": {"schedule": "nasdaq", "start": f"2019-09-03 {time}"}}


def go_to(exchange, time, day=3):
    moment = eastern.from_datetime(datetime.fromisoformat(f"2019-09-0{day} {time}"))
    exchange.advance_clock(moment - exchange.sequencer.clock.now())


@pytest.mark.parametrize(
    ("start", "cross", "tif", "flag", "imbalance_flag"),
    [("09:27:00", "09:30:00", "59=2", "O", "M"), ("15:54:00", "16:00:00", "59=7", "C", "L")],
)
async def test_cross_orders(desks, start, cross, tif, flag, imbalance_flag):
    exchange, buyer, seller = await desks(starting(start))
    await buyer.replies(order("SHOWN", "44=10.99|59=5"))
    await seller.replies(order("SHOWN", "54=2|44=11.00|59=5"))
    await buyer.replies(order("MARKET", f"40=1|44=|38=200|{tif}"), order("LOW", f"44=10|{tif}"))
    check(await seller.replies(order("IO", f"54=2|9140=I|{tif}")), f"150=0|9140=I|{tif}")
    go_to(exchange, cross)
    check(
        await buyer.replies(),
        f"11=MARKET|150=1|31=11.00|9882={flag}",
        f"11=MARKET|150=2|31=11.00|9882={flag}",
        "11=LOW|150=4|58=C",
    )
    flags = {reply[11]: reply[9882] for reply in await seller.replies()}
    assert flags == {"SHOWN": flag, "IO": imbalance_flag}


async def test_an_order_that_is_locked_into_a_cross(desks):
    exchange, wire, _ = await desks(starting("09:27:00"))
    await wire.replies(order("A", "59=2"))
    go_to(exchange, "09:28:00")
    check(
        await wire.replies(replace("R", "A", "38=50"), cancel("C", "A"), order("B", "59=2")),
        "35=9|11=R|39=0|102=0|434=2|58=A",
        "150=6|39=6|11=C|41=A|151=100",
        "150=8|58=A",
    )
    go_to(exchange, "09:30:00")
    check(await wire.replies(), "150=4|39=4|11=C|41=A|58=U")


async def test_a_reduction_after_the_orders_cross_keeps_priority(desks):
    exchange, wire, other = await desks(starting("09:27:00"))
    await wire.replies(order("A", "38=300|9355=O"))
    go_to(exchange, "09:30:00")
    await wire.replies(order("SECOND"), replace("B", "A", "38=200"))
    await other.replies(order("S", "54=2"))
    check(await wire.replies(), "32=100|11=B")


@pytest.mark.parametrize(
    ("time", "text", "replies"),
    [
        ("03:00:00", "", ["150=8|58=C"]),
        ("08:00:00", "40=P|18=R", ["150=8|58=P"]),
        ("15:56:00", "59=7", ["150=8|58=o"]),
        ("17:00:00", "59=0", ["150=0", "150=4|58=E"]),
    ],
)
async def test_the_wrong_hour(desks, time, text, replies):
    _, wire, _ = await desks(starting(time))
    check(await wire.replies(order("A", text)), *replies)


async def test_a_halt_and_its_cross(desks):
    exchange, buyer, seller = await desks()
    exchange.operate(lambda now: Halt(now, "ZVZZT"))
    await seller.replies(order("S", "54=2"))
    check(await buyer.replies(order("A"), order("W", "9140=W")), "150=0", "150=8|58=H")
    exchange.operate(lambda now: Resume(now, "ZVZZT"))
    check(await buyer.replies(), "150=2|31=11.00|9882=K")


async def test_midpoint_extended_life(desks):
    exchange, buyer, seller = await desks()
    exchange.set_away_quote("ZVZZT", "ARCX", QUOTE)
    await seller.replies(order("S", "54=2|9140=M|9355=E"))
    check(await buyer.replies(order("A", "9140=M|9355=E")), "150=0|9140=M")
    exchange.advance_clock(SECOND_NS)
    check(await buyer.replies(), "150=2|31=11.00|9882=n")


async def test_a_broken_trade_leaves_the_totals_and_reopens_nothing(desks):
    exchange, buyer, seller = await desks()
    await seller.replies(order("S", "54=2"), order("T", "54=2|44=11.02"))
    first, _ = (await buyer.replies(order("A", "38=500|44=11.02")))[1:]
    await seller.replies()
    exchange.break_trade(int(first[17]))
    common = f"20=1|19={first[17]}|32=100|31=11.00|58=E|75="
    check(await seller.replies(), f"11=S|150=2|39=2|14=0|6=0|151=0|38=100|{common}")
    check(
        await buyer.replies(replace("B", "A", "38=300")),
        f"11=A|150=1|39=1|14=100|6=11.02|151=300|38=400|{common}",
        "150=5|38=300|14=100|151=200",
    )
    assert [each.leaves for each in exchange.sequencer.engine.orders.values()] == [200]


async def test_a_break_on_a_later_day_gives_the_trade_date(desks):
    exchange, buyer, seller = await desks()
    await seller.replies(order("S", "54=2"))
    _, fill = await buyer.replies(order("A"))
    go_to(exchange, "10:00:00", day=4)
    exchange.break_trade(int(fill[17]))
    check(await buyer.replies(), "20=1|75=20190903|60=20190904-14:00:00.000")


async def test_the_day_ends_with_a_logout_and_the_next_starts_afresh(desks, dial):
    exchange, wire, _ = await desks(starting("15:00:00"), cancel_on_disconnect=True)
    await wire.replies(*map(order, ("DAY", "LATE", "GTC", "ALL"), ("", "59=5", "59=C", "59=M")))
    go_to(exchange, "10:00:00", day=4)
    check(
        await wire.until_closed(),
        "150=4|11=DAY|58=T|60=20190903-20:00:00.000",
        "150=4|11=LATE|58=T|60=20190904-00:00:00.000",
        "35=5|58=end of day",
    )
    wire = await dial(exchange.ports["fix"])
    check([await wire.log_on()], "35=A|34=1")
    check(
        await wire.replies(order("DAY"), order("GTC"), cancel("LATE", "GTC"), replace("R", "ALL")),
        "34=2|150=0|11=DAY",
        "150=4|11=LATE|41=GTC|59=C",
        "150=5|11=R|41=ALL|59=M",
    )


async def test_a_message_that_finds_the_day_over_is_not_acted_on(desks, dial):
    exchange, wire, _ = await desks(starting("19:59:59"))
    exchange.sequencer.clock.set(exchange.sequencer.clock.now() + SECOND_NS)
    wire.send(order("A", "59=M"))
    check(await wire.until_closed(), "35=5|34=2")
    wire = await dial(exchange.ports["fix"])
    check([await wire.log_on(), *await wire.replies(order("A"))], "34=1", "34=2|150=8|58=C")


async def test_reports_missed_at_the_end_of_the_day_follow_the_next_logon(desks, dial):
    exchange, wire, _ = await desks(starting("15:00:00"), honor_reset_seq_num=False)
    await wire.replies(order("A"))
    await wire.hang_up()
    go_to(exchange, "10:00:00", day=4)
    wire = await dial(exchange.ports["fix"])
    check([await wire.log_on()], "35=A|34=2")
    check(await wire.replies(("2", "7=1|16=1")), "34=1|43=Y|150=4|11=A|58=T")


async def test_a_split_is_a_restatement(desks):
    exchange, wire, _ = await desks(adjust_for_corporate_actions=True)
    await wire.replies(order("A", "59=C"))
    exchange.operate(lambda now: CorporateAction(now, "ZVZZT", split=Fraction(2)))
    check(
        await wire.replies(cancel("C", "A")),
        "150=D|39=0|378=5|11=A|38=200|151=200|44=5.50|58=",
        "150=4|38=200|44=5.50",
    )


async def test_the_client_over_two_days(start_exchange):
    port = {"protocol": "fix", "adjust_for_corporate_actions": True}
    exchange = await start_exchange([port], **starting("15:00:00"))
    login = "127.0.0.1", exchange.ports["fix"], "DESK"

    async def reports(count):
        received = [await client.receive() for _ in range(count)]
        return [(r.kind, r.token, r.shares, r.price and str(r.price), r.code) for r in received]

    async with await FixClient.connect(*login) as client:
        await client.enter("A", Order("buy", 100, "ZVZZT", "10.00"))
        await client.enter("G", Order("buy", 300, "ZVZZT", "11.00", time_in_force="gtc"))
        await client.enter("S", Order("sell", 100, "ZVZZT", "11.00"))
        await reports(5)
        exchange.break_trade(1)
        exchange.operate(lambda now: CorporateAction(now, "ZVZZT", split=Fraction(2)))
        go_to(exchange, "10:00:00", day=4)
        assert await reports(3) == [
            ("broken", "G", 100, "11.00", "E"),
            ("broken", "S", 100, "11.00", "E"),
            ("canceled", "A", 100, None, "T"),
        ]
        with pytest.raises(ClientError, match="end of day"):
            await client.receive()
    async with await FixClient.connect(*login, reset=False, resume=client) as client:
        assert await reports(1) == [("modified", "G", 400, "5.50", None)]
        await client.cancel("G", 300)
        await client.enter("A", Order("buy", 500, "ZVZZT", "5.00"))
        await client.cancel("A", 200)
        assert await reports(3) == [
            ("replaced", "G", 300, "5.50", None),
            ("accepted", "A", 500, "5.00", None),
            ("replaced", "A", 200, "5.00", None),
        ]
