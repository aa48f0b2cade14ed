from exchange.core.quotes import AwayQuote
from tests.support.fix import (
    check,
    dial_fixture,  # noqa: F401
    flite_cancel,
    flite_order,
    order,
    replace,
)
from tests.support.quickfix_judge import quickfix
from tests.support.soup import go_to


async def test_quickfix_trades_on_flite(start_exchange, tmp_path):
    ports = [{"protocol": "flite-fix", "after_lock": "display"}]
    exchange = await start_exchange(ports, clock={"schedule": "nasdaq"})
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 110_000))
    steps = [
        (flite_order("S", "54=2|38=500|59=86400|109=FIRM"), "150=0|59=86400"),
        (flite_order("T", "18=f"), "150=0", "150=1|57=S", "150=2|57=T"),
        (replace("U", "S", "54=2|38=400"), "150=4|58=Partial|151=300"),
        (replace("V", "U", "54=5|38=400"), "150=D|378=4"),
        (replace("W", "V", "54=5|38=400|44=11.05"), "150=5"),
        (replace("X", "W"), "35=9|58=O"),
        (flite_cancel("W", "11=STOCK|38=400|60=20190903-14:00:00"), "150=4|39=4"),
        (flite_cancel("NONE"), "35=9|102=1"),
        (flite_order("R", "9140=?"), "150=8|58=D"),
        (flite_order("Y", "21=3"), "35=3"),
        (flite_order("SLID"), "150=0"),
    ]
    async with quickfix(exchange.ports["flite-fix"], tmp_path, "flite-fix.md") as engine:
        check(await engine.reports(1), "35=h|340=2")
        for request, *replies in steps:
            engine.send(request)
            check(await engine.reports(len(replies)), *replies)
        exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 111_000))
        exchange.break_trade(1)
        go_to(exchange, "20:00")
        check(await engine.reports(5), "378=3", "19=1", "19=1", "58=T", "35=h|340=3")


async def test_quickfix_recovers_and_reads_the_drop_copy(start_exchange, dial, tmp_path):
    exchange = await start_exchange([{"protocol": "drop-copy"}, {"protocol": "fix"}])
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 111_000))
    trader = await dial(exchange.ports["fix"], "DESK01")
    await trader.log_on()
    await trader.replies(order("B"), order("S", "54=2|109=FIRM"))
    async with quickfix(
        exchange.ports["drop-copy"], tmp_path, "drop-copy.md", ResetOnLogon="N"
    ) as engine:
        check(await engine.reports(1), "43=Y|150=2|11=B|109=DESK|57=DESK01")
        await trader.replies(order("R", "44=11.10|76=SCAN"))
        exchange.advance_clock(10**9)
        exchange.break_trade(1)
        engine.send(order("NO"))
        check(await engine.reports(3), "11=R|375=ARCX", "20=1|19=1", "35=3|373=11")
        await engine.log_out()
