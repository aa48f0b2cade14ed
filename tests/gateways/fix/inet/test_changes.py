import pytest

from exchange.core.quotes import AwayQuote
from tests.support.fix import (
    cancel,
    check,
    desks_fixture,  # noqa: F401
    dial_fixture,  # noqa: F401
    order,
    purge,
    replace,
)


async def test_a_cancel_takes_all_open_shares(desks):
    _, wire, other = await desks()
    await wire.replies(order("A", "38=300|109=FIRM"))
    check(await other.replies(cancel("C", "A")), "35=9|37=Unknown|39=8|102=1|434=1|11=C|41=A")
    check(
        await wire.replies(
            cancel("C", "A", "38=1"), cancel("C", "A"), cancel("D", "A"), order("D")
        ),
        "35=8|150=4|39=4|37=1|11=C|41=A|38=300|151=0|58=U|109=FIRM",
        "35=9|37=1|11=D|41=A|39=4|102=0|109=FIRM",
    )


async def test_a_cancel_or_replace_that_loses_the_race_with_a_fill_is_too_late(desks):
    _, wire, other = await desks()
    await wire.replies(order("A"))
    await other.replies(order("S", "54=2"))
    check(
        await wire.replies(cancel("C", "A"), replace("R", "A")),
        "150=2",
        "35=9|37=1|11=C|41=A|39=2|102=0|434=1",
        "35=9|37=1|11=R|41=A|39=2|102=0|434=2",
    )


async def test_a_chain_keeps_its_order_id_and_counts_its_fills(desks):
    _, wire, other = await desks()
    await wire.replies(order("A", "38=300|1=ACCT|59=5|47=P"))
    replaced = await wire.replies(replace("B", "A", "38=400|44=11.01|1=NEW|59=3|47=A|110=100"))
    check(replaced, "150=5|39=5|37=1|11=B|41=A|38=400|44=11.01|151=400|1=ACCT|59=5|47=P")
    await other.replies(order("S", "54=2"))
    check(
        await wire.replies(
            cancel("X", "A"), replace("Y", "B", "38=100"), replace("C", "B", "38=250")
        ),
        "150=1|11=B|151=300",
        "35=9|37=1|39=1|102=1",
        "35=9|39=1|58=Q",
        "150=5|39=1|37=1|11=C|41=B|38=250|151=150|14=100|6=11.01|32=0",
    )


@pytest.mark.parametrize(
    ("change", "first"), [("38=200", "B"), ("38=400", "SECOND"), ("38=200|111=100", "SECOND")]
)
async def test_only_a_reduction_keeps_priority(desks, change, first):
    _, wire, other = await desks()
    await wire.replies(order("A", "38=300"), order("SECOND"), replace("B", "A", change))
    await other.replies(order("S", "54=2"))
    check(await wire.replies(), f"32=100|11={first}")


async def test_a_replace_that_crosses_the_spread_trades(desks):
    exchange, wire, other = await desks()
    await other.replies(order("S", "54=2|44=11.05"))
    replies = await wire.replies(order("A"), replace("B", "A", "44=11.06"))
    check(replies, "150=0", "150=5|151=100", "150=2|11=B|31=11.05|9882=R")
    assert not exchange.sequencer.engine.orders


@pytest.mark.parametrize(
    ("entered", "change", "code"),
    [
        ("", "54=2", "I"),
        ("", "55=ZWZZT", "S"),
        ("", "38=0", "Q"),
        ("", "44=11.001", "X"),
        ("", "44=", "X"),
        ("", "9140=N", "A"),
        ("", "76=SCAN", "A"),
        ("40=P|18=R", "40=2", "V"),
        ("40=P|18=R", "40=P|18=P", "E"),
        ("40=P|18=R|211=-0.01", "40=P|18=R|211=-0.02", "A"),
    ],
)
async def test_a_refused_replace_leaves_the_order(desks, entered, change, code):
    exchange, wire, _ = await desks()
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 111_000))
    check(
        await wire.replies(
            order("A", entered), replace("B", "A", change), order("B"), cancel("C", "A")
        ),
        "150=0",
        f"35=9|37=1|11=B|41=A|39=0|434=2|102=|58={code}",
        "150=4|41=A|38=100",
    )


async def test_a_replace_may_repeat_the_display_that_the_accept_reported(desks):
    exchange, wire, _ = await desks()
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 111_000))
    peg = "40=P|211=-0.01|18=R"
    replies = await wire.replies(order("A", f"{peg} B"), replace("B", "A", f"{peg}|9140=N|38=50"))
    check(replies, "150=0|9140=N", "150=5|9140=N|18=R|151=50")
    assert exchange.sequencer.engine.orders[1].terms.trade_now


async def test_a_self_match_decrement_is_a_restatement(desks):
    _, wire, _ = await desks(self_match="decrement")
    check(
        await wire.replies(order("A", "38=500"), order("S", "54=2"), replace("B", "A", "38=300")),
        "150=0|11=A",
        "150=0|11=S",
        "150=D|39=0|11=A|378=5|38=400|151=400|32=0|58=Q",
        "150=4|11=S|58=Q",
        "150=5|38=300|151=300",
    )


@pytest.mark.parametrize(
    ("filters", "gone"),
    [("", "ABC"), ("55=ZWZZT", "B"), ("54=2", "C"), ("20107=7", "A"), ("109=FIRM", "E")],
)
async def test_a_purge_cancels_what_matches(desks, filters, gone):
    _, wire, other = await desks()
    await other.replies(order("A", "109=ABCD"))
    texts = "1=ACCT|20107=7", "55=ZWZZT", "54=2|44=12", "1=OTHER", "109=FIRM"
    await wire.replies(*map(order, "ABCDE", texts))
    check(
        await wire.replies(purge("P", filters), purge("P")),
        f"35=PR|11=P|1=ACCT|22202=1|22203=1|532=|{filters}",
        *(f"150=4|11={token}|58=U" for token in gone),
    )
    assert await other.replies() == []


async def test_blocking_a_firm(desks):
    _, wire, _ = await desks()
    blocked = purge("P", "22202=2"), order("A"), order("B", "109=FIRM")
    check(
        await wire.replies(*blocked, purge("Q", "22202=3"), order("C")),
        "35=PR|22203=2",
        "150=8|58=L",
        "150=0|11=B",
        "35=PR|22203=3",
        "150=0|11=C",
    )


async def test_a_refused_purge_cancels_nothing(desks):
    _, wire, _ = await desks(firm="ABCD")
    texts = "109=FIRM", "55=NONE", "22202=4", "54=9", "1="
    check(
        await wire.replies(order("A"), *map(purge, "PQRST", texts)),
        "150=0",
        "35=PR|22203=0|532=tag 109: 'FIRM' is not an MPID of this account",
        "35=PR|22203=0|532=tag 55: 'NONE' is unknown",
        "35=3|371=22202|373=5",
        "35=3|371=54|373=5",
        "35=3|371=1|373=1",
    )
