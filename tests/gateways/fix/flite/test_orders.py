import pytest

from exchange.core.quotes import AwayQuote
from exchange.core.terms import SECOND_NS
from tests.support.fix import (
    check,
    dial_fixture,  # noqa: F401
    flite_desks_fixture,  # noqa: F401
    pairs,
    replace,
)
from tests.support.fix import flite_cancel as cancel
from tests.support.fix import flite_order as order
from tests.support.soup import go_to


async def test_an_accept_and_a_cancel_have_exactly_flites_tags(flite_desks):
    _, buyer, _ = await flite_desks()
    entered = order("ORD00001", "38=500|44=11.02|59=0|50=IGNORED|111=100|76=SCAN")
    replies = await buyer.replies(entered, cancel("ORD00001"))
    common = (
        "8=FIX.4.2|35=8|49=INET|56=ABCD01|50=INET|57=ORD0|37=1|11=ORD00001|20=0|76=INET|55=ZVZZT|"
        "54=1|38=500|44=11.02|59=0|9140=Y|32=0|31=0|14=0|6=0|60=20190903-14:00:00.000|"
    )
    assert [{t: v for t, v in each.items() if t not in (9, 52)} for each in replies] == [
        pairs(common + "34=3|17=N1|150=0|39=0|151=500"),
        pairs(common + "34=4|17=N2|150=4|39=4|151=0|58=U"),
    ]


async def test_fills_and_a_break(flite_desks):
    exchange, buyer, seller = await flite_desks()
    await buyer.replies(order("A", "38=300|109=FIRM"))
    sold = await seller.replies(order("S", "54=5|59=3|38=100"))  # with no LocateReqd
    check(sold, "150=0", "150=2|39=2|17=1|32=100|31=11.00|9882=R|109=")
    exchange.break_trade(1)
    fill, broken = "150=1|39=1|17=1|9882=A|151=200|14=100|109=FIRM", "20=1|19=1|14=0|151=200"
    check(await buyer.replies(), fill, broken)


@pytest.mark.parametrize(
    ("changes", "letter"),
    [
        ("55=NONE", "S"),
        ("9140=B", "D"),
        ("9355=E", "D"),
        ("38=1000000", "Z"),
        ("44=200000", "X"),
        ("44=11.00001", "X"),
        ("44=0", "X"),
        ("44=", "X"),
        ("9355=H", "X"),
        ("40=1|44=", "R"),
        ("59=E", "R"),
        ("9355=A", "R"),
        ("59=4", "N"),
        ("59=4|38=200|110=100", "N"),
        ("109=firm", "L"),
    ],
)
async def test_a_fault_with_a_letter_is_an_order_reject(flite_desks, changes, letter):
    _, buyer, _ = await flite_desks()
    replies = await buyer.replies(order("BAD01", changes), order("BAD01"), cancel("BAD01"))
    check(replies, f"35=8|150=8|39=8|11=BAD01|50=INET|57=BAD0|76=INET|58={letter}")


@pytest.mark.parametrize(
    "fault",
    [
        "9140=",
        "47=",
        "11=FIFTEENLETTERSX",
        "11=A-1",
        "54=3",
        "38=0",
        "38=1.5",
        "21=2",
        "40=P",
        "18=M",
        "18=B",
        "59=A",
        "9355=X",
    ],
)
async def test_a_fault_with_no_letter_is_a_reject_that_leaves_the_id_unused(flite_desks, fault):
    _, buyer, _ = await flite_desks()
    replies = await buyer.replies(order("A", fault), order("A", "21=|40=|47=X"))
    check(replies, f"35=3|371={fault.partition('=')[0]}", "150=0")


async def test_a_price_makes_a_limit_order(flite_desks):
    _, buyer, _ = await flite_desks()
    check(await buyer.replies(order("A", "40=1")), "150=0|44=11.00|151=100")


async def test_other_times_in_force_are_seconds(flite_desks):
    exchange, buyer, _ = await flite_desks()
    await buyer.replies(*(order(f"T{number}", f"59={number}") for number in (0, 1, 2, 5, 6, 7)))
    for seconds, number in (2, 2), (3, 5), (2, 7):
        exchange.advance_clock(seconds * SECOND_NS)
        check(await buyer.replies(), f"150=4|11=T{number}|58=T|41=")


async def test_fill_or_kill_of_a_mixed_lot(flite_desks):
    _, buyer, seller = await flite_desks()
    await seller.replies(order("S1", "54=2|38=149"))
    terms = "59=4|38=150|110=150"
    check(await buyer.replies(order("A", terms)), "150=0|59=4", "150=4|14=0")
    await seller.replies(order("S2", "54=2|38=1"))
    check(await buyer.replies(order("B", terms)), "150=0", "32=149", "150=2|14=150")


async def test_a_reduction_is_a_partial_cancel_that_keeps_priority_and_both_ids(flite_desks):
    _, buyer, seller = await flite_desks()
    await buyer.replies(order("A", "38=300"), order("BEHIND"))
    reduced = await buyer.replies(replace("B", "A", "38=200|44=|21="))
    check(reduced, "150=4|39=0|11=B|41=A|57=B|38=200|151=200|44=11.00|58=Partial")
    await seller.replies(order("S", "54=2"))
    replies = await buyer.replies(replace("C", "A", "38=150"), cancel("B"))
    check(replies, "150=1|11=B", "150=4|39=1|11=C|41=B|151=50", "150=4|39=4|11=C|151=0|58=U")


async def test_a_reduction_to_what_has_filled_ends_the_order(flite_desks):
    _, buyer, seller = await flite_desks()
    await buyer.replies(order("A", "38=300"))
    await seller.replies(order("S", "54=2|38=200"))
    replies = await buyer.replies(replace("B", "A"), cancel("B"))
    check(replies, "150=1", "150=4|39=4|11=B|38=200|14=200|151=0|58=U")


async def test_a_re_marked_sale_is_restated_and_keeps_priority(flite_desks):
    _, buyer, seller = await flite_desks()
    await seller.replies(order("A", "54=2"), order("BEHIND", "54=2"))
    check(await seller.replies(replace("B", "A", "54=5")), "150=D|39=0|378=4|54=5|11=B|41=A")
    await buyer.replies(order("X"))
    check(await seller.replies(), "150=2|11=B|54=5")


async def test_a_replace_that_loses_priority_keeps_absent_tags_and_retires_the_ids(flite_desks):
    _, buyer, _ = await flite_desks()
    await buyer.replies(order("A", "38=200|9140=N|59=1"), replace("B", "A"))
    replies = await buyer.replies(replace("C", "B", "44=10.99"), cancel("A"), cancel("B"))
    check(replies, "150=5|39=5|11=C|41=B|9140=N|59=1|44=10.99", *["35=9|102=1|39=0"] * 2)
    check(await buyer.replies(replace("D", "C", "9140=Y|59=0")), "150=5|9140=Y|59=0")


@pytest.mark.parametrize(
    ("changes", "letter"),
    [("54=2", "O"), ("55=ZWZZT", "S"), ("9140=W", "D"), ("44=11.001", "X"), ("18=B|38=99", "O")],
)
async def test_a_failed_replace_leaves_the_order(flite_desks, changes, letter):
    _, buyer, _ = await flite_desks()
    await buyer.replies(order("A", "109=FIRM"))
    replies = await buyer.replies(replace("B", "A", changes), replace("B", "A"), cancel("A"))
    check(replies, f"35=9|37=1|41=A|39=0|109=FIRM|58={letter}|11=|434=|57=", "150=4|11=A")


async def test_only_a_cancel_of_an_id_never_seen_is_rejected(flite_desks):
    _, buyer, _ = await flite_desks()
    await buyer.replies(order("A"), cancel("A", "11=A|38=100"))
    replies = await buyer.replies(cancel("A"), cancel("NONE"), replace("B", "A"))
    check(replies, "35=9|37=Unknown|41=NONE|39=8|102=1", "35=9|41=A|39=4|102=0")


async def test_a_slid_order_is_accepted_as_entered_and_restated_once(flite_desks):
    exchange, buyer, _ = await flite_desks(after_lock="display")
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 110_000))
    check(await buyer.replies(order("A")), "150=0|44=11.00|9140=Y")
    for offer in 110_100, 110_200:
        exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, offer))
    check(await buyer.replies(), "150=D|39=0|378=3|44=11.00|151=100")


async def test_trade_now_is_answered_only_by_fills(flite_desks):
    exchange, buyer, seller = await flite_desks()
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 111_000))
    check(await buyer.replies(order("A", "9140=N"), replace("B", "A", "18=B")), "150=0")
    await seller.replies(order("S", "54=2|9140=P"))
    check(await buyer.replies(replace("C", "B", "18=B")), "150=2|11=A|9882=R")


async def test_self_match_prevention_restates_what_is_left(flite_desks):
    _, buyer, _ = await flite_desks(self_match="decrement")
    await buyer.replies(order("A", "38=300"))
    replies = await buyer.replies(order("S", "54=2"))
    check(replies, "150=0", "11=A|150=D|378=5|38=200|151=200|58=Q", "11=S|150=4|58=Q")


@pytest.mark.parametrize(
    ("sold", "expected"),
    [(100, ["150=1|39=6|151=200", "150=4|39=4|14=100"]), (300, ["150=2|39=2|151=0"])],
)
async def test_a_pending_cancel_outranks_a_partial_fill(flite_desks, sold, expected):
    exchange, buyer, seller = await flite_desks({"clock": {"schedule": "nasdaq"}})
    await buyer.replies(order("A", "38=300|9355=C|59=3"))
    await seller.replies(order("S", f"54=2|38={sold}|9355=C|59=3"))
    go_to(exchange, "15:59")
    check(await buyer.replies(cancel("A")), "150=6|39=6")
    go_to(exchange, "16:01")
    check(await buyer.replies(), *expected)
