from fractions import Fraction
from importlib.resources import files

import pytest

from exchange.core.commands import CorporateAction
from exchange.core.quotes import AwayQuote
from tests.support.fix import (
    cancel,
    check,
    desks_fixture,  # noqa: F401
    dial_fixture,  # noqa: F401
    flite_order,
    order,
    purge,
    replace,
)
from tests.support.quickfix_judge import quickfix


async def test_quickfix_trades_drops_and_recovers_a_missed_fill(desks, tmp_path):
    exchange, leaver, seller = await desks()
    port = exchange.ports["fix"]
    async with quickfix(port, tmp_path, SenderCompID="QUICK1", ResetOnLogon="N") as engine:
        engine.send(order("A", "38=300|60=20190903-14:00:00"))
        check(await engine.reports(1), "150=0|11=A")
        await seller.replies(order("S1", "54=2"))
        check(await engine.reports(1), "150=1|32=100|31=11.00|151=200|43=")
        engine.send(("1", "112=STORED"))  # QuickFIX counts a message only after handing it over
        while engine.received[-1].get(112) != "STORED":
            await engine.read_line()
        await engine.crash()
    await leaver.replies()
    await seller.replies(order("S2", "54=2"))
    async with quickfix(port, tmp_path, SenderCompID="QUICK1", ResetOnLogon="N") as engine:
        check(await engine.reports(1), "150=1|11=A|32=100|14=200|151=100|43=Y")
        engine.send(cancel("C", "A"))
        check(await engine.reports(1), "150=4|41=A|14=200|43=")
        await engine.log_out()
    assert [each[35] for each in engine.sent] == ["A", "2", "F", "5"]


async def test_every_kind_of_reply_passes_quickfixs_validation(start_exchange, tmp_path):
    exchange = await start_exchange([{"protocol": "fix", "self_match": "decrement"}])
    steps = [
        (order("A", "38=500|111=100|1=ACCT|109=ABCD|20107=7|47=P|59=A|18=f B"), "150=0"),
        (order("S", "54=2|109=ABCD"), "150=0", "150=D", "150=4"),
        (order("F", "54=5|114=N|109=FIRM"), "150=0", "150=1", "150=2"),
        (order("P", "40=P|18=R|211=-0.01|44="), "150=0|9140=N"),
        (replace("B", "A", "38=300"), "150=5"),
        (replace("C", "B", "54=2"), "35=9|58=I"),
        (cancel("D", "NONE"), "35=9|102=1"),
        (order("R", "54=9"), "150=8"),
        (order("Y", "21=3"), "35=3"),
        (purge("X", "55=NONE"), "35=PR|22203=0"),
        (purge("Z", "20107=7"), "35=PR|22203=1", "150=4"),
    ]
    async with quickfix(exchange.ports["fix"], tmp_path, ResetOnLogon="Y") as engine:
        for request, *replies in steps:
            engine.send(request)
            check(await engine.reports(len(replies)), *replies)


async def test_quickfix_reads_routing_breaks_and_two_days(start_exchange, tmp_path):
    exchange = await start_exchange(
        [{"protocol": "fix", "adjust_for_corporate_actions": True}],
        clock={"schedule": "nasdaq"},
        venues=[{"mic": "ARCX", "latency_ms": 5}],
    )
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 110_000))
    async with quickfix(
        exchange.ports["fix"], tmp_path, ResetOnLogon="N", ResetOnLogout="Y"
    ) as engine:
        engine.send(order("A", "38=300|76=SCAN|59=C"), replace("B", "A", "38=300|44=10"))
        check(await engine.reports(2), "150=0", "150=6")
        exchange.advance_clock(5_000_000)
        check(await engine.reports(2), "150=1|382=1|375=ARCX", "150=5")
        exchange.operate(lambda now: CorporateAction(now, "ZVZZT", split=Fraction(2)))
        exchange.advance_clock(86_400 * 10**9)
        exchange.break_trade(1)
        check(await engine.reports(2), "34=1|150=D|151=400", "34=2|20=1|19=1|75=20190903")
        engine.send(cancel("A", "B"))
        check(await engine.reports(1), "150=4|11=A|41=B")


async def test_quickfix_really_validates(start_exchange, tmp_path):
    exchange = await start_exchange([{"protocol": "fix"}])
    dictionary = (files("protocols.fix") / "inet42.xml").read_text()
    stricter = tmp_path / "stricter.xml"
    stricter.write_text(dictionary.replace('"TradeDate" required="N"', '"TradeDate" required="Y"'))
    async with quickfix(exchange.ports["fix"], tmp_path, DataDictionary=stricter) as engine:
        engine.send(order("A"))
        with pytest.raises(AssertionError, match=r"QuickFIX rejected .*371=75"):
            await engine.reports(1)


@pytest.mark.parametrize("protocol", ["fix", "flite-fix", "drop-copy"])
async def test_the_printed_settings_resend_no_order_after_a_restart(
    start_exchange, tmp_path, protocol
):
    entry = flite_order if protocol == "flite-fix" else order
    for token in "AB":  # a new exchange each time, and the same QuickFIX store
        exchange = await start_exchange([{"protocol": protocol}])
        async with quickfix(exchange.ports[protocol], tmp_path, f"{protocol}.md") as engine:
            if protocol != "drop-copy":
                engine.send(entry(token))
                while (report := (await engine.reports(1))[0])[35] == "h":
                    pass
                check([report], f"150=0|11={token}|37=1")
            await engine.log_out()
        assert not any(43 in each for each in engine.sent)
