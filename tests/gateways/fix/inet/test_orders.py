import pytest

from exchange.codes.common import LIQUIDITY_CODES
from exchange.codes.fix_reasons import CANCEL_CODES, REJECT_CODES
from exchange.core.events import Liquidity
from exchange.core.quotes import AwayQuote
from exchange.core.reasons import CancelCause, RejectCause
from exchange.core.terms import SECOND_NS
from protocols.fix import codes
from tests.support.fix import check, desks_fixture, dial_fixture, order, pairs  # noqa: F401

QUOTE = AwayQuote(109_000, 111_000)


def test_every_cause_has_one_of_nasdaqs_codes():
    assert (set(REJECT_CODES), set(CANCEL_CODES)) == (set(RejectCause), set(CancelCause))
    assert set(LIQUIDITY_CODES) == set(Liquidity)
    assert {code.decode() for code in REJECT_CODES.values()} <= set(codes.REJECT_REASONS)
    assert {code.decode() for code in CANCEL_CODES.values()} <= set(codes.CANCEL_REASONS)


async def test_an_accept_and_a_fill_in_full(desks):
    _, buyer, seller = await desks()
    extras = "59=0|9140=Y|111=200|47=P|1=ACCT|109=FIRM|20107=7"
    replies = await buyer.replies(order("B", f"50=DESK|38=500|44=11.02|{extras}|60=x|5001=y|388=0"))
    theirs = await seller.replies(order("S", "54=2"))
    accept, fill = replies + await buyer.replies()
    common = (
        "8=FIX.4.2|35=8|49=INET|56=ABCD01|57=DESK|37=1|11=B|20=0|76=INET|55=ZVZZT|54=1|38=500|"
        f"40=2|44=11.02|{extras}|60=20190903-14:00:00.000|"
    )
    del accept[9], accept[52], fill[9], fill[52]
    assert accept == pairs(common + "34=2|17=N1|150=0|39=0|32=0|31=0|151=500|14=0|6=0")
    details = "34=4|17=1|150=1|39=1|32=100|31=11.02|151=400|14=100|6=11.02|9882=A"
    assert fill == pairs(common + details)
    check(theirs, "150=0|151=100|14=0|57=", "17=1|150=2|39=2|31=11.02|44=11.00|151=0|9882=R")


async def test_each_fill_tells_the_state_at_its_moment(desks):
    _, buyer, seller = await desks()
    await seller.replies(order("A", "54=2"), order("B", "54=2|38=200|44=11.01"))
    replies = await buyer.replies(order("I", "38=400|44=11.01|59=3"))
    check(
        replies,
        "150=0|151=400|14=0|6=0",
        "150=1|32=100|31=11.00|151=300|14=100|6=11.00",
        "150=1|32=200|31=11.01|151=100|14=300|6=11.006667",
        "150=4|39=4|11=I|41=I|32=0|38=400|151=0|14=300|6=11.006667|58=I",
    )
    assert len({reply[17] for reply in replies}) == 4


async def test_one_value_in_many_spellings(desks):
    exchange, wire, _ = await desks()
    spellings = ["44=11.10", "44=11.1|38=100.0", "44=011.1000|38=0100", "44=11.100000|38=100."]
    replies = await wire.replies(*(order(n, text) for n, text in enumerate(spellings, 1)))
    check(replies, *["150=0|44=11.10|38=100"] * 4)
    assert {(o.limit, o.leaves) for o in exchange.sequencer.engine.orders.values()} == {
        (111_000, 100)
    }


async def test_a_used_id_is_ignored_even_after_a_reject(desks):
    _, wire, other = await desks()
    again = order("A", "97=Y"), order("R"), order("S")
    replies = await wire.replies(order("A"), order("R", "54=9"), order("S", "55=NONE"), *again)
    check(replies, "150=0|11=A", "150=8|11=R|37=Unknown", "150=8|11=S|37=2")
    check(await other.replies(order("A")), "150=0")


REJECTS = {
    "S": ["55=NONE"],
    "I": ["54=3"],
    "Q": ["38=0", "38=-5", "38=100.5"],
    "Z": ["38=1000000"],
    "X": [
        "44=",
        "44=0",
        "44=-1",
        "44=11.001",
        "44=0.12345",
        "44=200000",
        "40=1",
        "40=P|18=R|44=-1",
    ],
    "Y": ["54=5", "54=5|114=Y", "54=6"],
    "V": [
        "40=3",
        "9140=O",
        "9140=B",
        "9140=d",
        "9140=A",
        "9355=E",
        "18=Q",
    ],
    "E": ["40=P", "18=I", "18=R P", "18=G", "9140=M|18=M", "9140=W|18=R", "211=0.01", "9391=I"],
    "B": ["40=1|44=", "40=P|18=M|9140=N|44="],
    "K": ["110=50", "110=200", "110=-1"],
    "D": ["38=500|111=100|9140=N", "38=500|111=100|8020=100"],
    "O": [
        "59=4",
        "59=E",
        "59=6",
        "59=6|126=20190903-13:59:59",
        "59=6|126=20190904-04:00:00",
        "47=agent",
        "59=2|9355=C",
    ],
    "A": ["20006=X", "9395=1", "9355=A", "59=2", "59=7", "9355=S", "9140=I", "9140=P|9392=10.99"],
    "R": ["76=SCAN|18=f", "76=ISNY", "76=MIDP"],
    "W": ["76=nowhere", "76=DOTI", "76=ISCB"],
    "L": ["109=firm1"],
}


@pytest.mark.parametrize("code", REJECTS)
async def test_reject_letters(desks, code):
    exchange, wire, _ = await desks()
    replies = await wire.replies(*(order(text.replace("|", ","), text) for text in REJECTS[code]))
    check(
        replies, *[f"35=8|150=8|39=8|20=0|32=0|31=0|151=0|14=0|6=0|58={code}"] * len(REJECTS[code])
    )
    assert not exchange.sequencer.engine.orders


async def test_a_session_reject_leaves_the_id_unused(desks):
    _, wire, _ = await desks()
    faults = {f"{tag}=": f"371={tag}|373=1" for tag in (11, 21, 55, 54, 38, 40)} | {
        f"11={'x' * 65}": "371=11|373=5",
        "11=a\x1b": "371=11|373=6",
        "55=\xe9": "371=55|373=6",
        f"1={'x' * 33}": "371=1|373=5",
        f"50={'x' * 33}": "371=50|373=5",
        "21=2": "371=21|373=5",
        "38=many": "371=38|373=6",
        "44=1e1": "371=44|373=6",
        "20107=32768": "371=20107|373=5",
        "59=6|126=noon": "371=126|373=6",
    }
    replies = await wire.replies(
        *(order("A", text) for text in faults), order("A"), order("x" * 64)
    )
    check(replies, *(f"35=3|372=D|{text}" for text in faults.values()), "150=0", "150=0")


async def test_a_port_with_a_firm_takes_only_its_firms(desks):
    _, wire, _ = await desks(firm="AAAA", firms=["BBBB"])
    replies = await wire.replies(order("A"), order("B", "109=BBBB"), order("C", "109=CCCC"))
    check(replies, "150=0|109=", "150=0|109=BBBB", "150=8|109=CCCC|58=L")


@pytest.mark.parametrize(
    ("text", "accept", "entries"),
    [
        ("9140=N", "9140=N", [(100, 110_000, 0)]),
        ("9140=L", "9140=L", [(100, 110_000, 110_000)]),
        ("38=500|111=100", "111=100", [(100, 110_000, 110_000), (400, 110_000, 0)]),
        ("9140=N|111=100", "111=100", [(100, 110_000, 0)]),
        ("40=P|18=R|44=", "40=P|18=R|44=10.90", [(100, 109_000, 109_000)]),
        ("40=P|18=R|211=-0.02", "9140=N|211=-0.02|44=10.88", [(100, 108_800, 0)]),
        ("40=P|18=M|9140=N|44=12", "44=11.00", [(100, 110_000, 0)]),
        ("9140=M|18=N|44=12", "9140=M|44=11.00", [(100, 110_000, 0)]),
        ("9140=W|44=12", "9140=W|44=11.00", [(100, 110_000, 0)]),
        ("40=P|18=Q|9140=A|211=-0.10", "18=Q|44=10.80", [(100, 108_000, 108_000)]),
        ("9392=10.95|44=11.05", "44=11.05", [(100, 109_500, 109_500)]),
        ("9391=R|44=11.05", "44=11.05", [(100, 109_000, 109_000)]),
        ("18=f B|44=11.10", "18=f", [(100, 111_000, 111_000)]),
        ("54=5|114=N|59=1", "54=5|59=1", []),
    ],
)
async def test_where_orders_rest(desks, text, accept, entries):
    exchange, wire, _ = await desks(market_maker=True)
    exchange.set_away_quote("ZVZZT", "ARCX", QUOTE)
    check(await wire.replies(order("A", text)), f"150=0|{accept}")
    bids = exchange.sequencer.engine.books["ZVZZT"].sides[1].entries()
    assert [(entry.shares, entry.ranked, entry.displayed) for entry in bids] == entries


async def test_a_market_order_and_discretion_trade(desks):
    _, buyer, seller = await desks()
    await seller.replies(order("S", "54=2|38=200|44=11.03"))
    replies = await buyer.replies(order("M", "40=1|44=0"), order("D", "9392=11.00|44=11.03"))
    check(replies, "150=0|40=|44=", "150=2|31=11.03", "150=0|11=D", "150=2|31=11.03")


async def test_a_displayed_minimum_is_reported_as_ioc(desks):
    _, wire, _ = await desks()
    check(await wire.replies(order("A", "38=300|110=150")), "150=0|59=3", "150=4|58=I")


async def test_repricing_is_silent_and_later_reports_give_the_entered_price(desks):
    exchange, buyer, seller = await desks()
    exchange.set_away_quote("ZVZZT", "ARCX", QUOTE)
    replies = await buyer.replies(order("SLID", "44=11.15"), order("PEG", "40=P|18=M|9140=N|44=12"))
    check(replies, "44=11.15", "150=0")
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 112_100))
    assert await buyer.replies() == []
    await seller.replies(order("S", "54=2|38=200"))
    check(await buyer.replies(), "11=PEG|31=11.18|44=12.00|9882=k", "11=SLID|31=11.15")


async def test_expire_time_is_exchange_time(desks):
    exchange, wire, _ = await desks()
    check(await wire.replies(order("A", "59=6|126=20190903-14:00:05.500")), "150=0|59=6")
    exchange.advance_clock(5 * SECOND_NS)
    assert await wire.replies() == []
    exchange.advance_clock(SECOND_NS)
    check([await wire.receive()], "150=4|11=A|41=A|58=T|60=20190903-14:00:05.500")
