"""The messages of the 2026 crosses, halts and Night Session on ITCH."""

from exchange.core import commands
from exchange.core.terms import SECOND_NS
from tests.support.itch import STOCK, Watcher, add, message, system_event, u64
from tests.support.market import RASH, SYMBOL, port

ON_CLOSE = {"time_in_force": "ioc", "cross": "closing"}


def imbalance(paired, excess, direction, reference, cross, at):
    """With no near or far price."""
    return message(
        "I", u64(paired), u64(excess), direction, STOCK, 0, 0, reference, cross, " ", at=at
    )


async def start(start_market, at="10:00:00", **settings):
    market = await start_market(at, rulebook="2026", **settings)
    market.news()
    return market


async def test_an_exchange_traded_product_is_flagged(start_market):
    market = await start_market(symbols=[{"symbol": SYMBOL, "exchange_traded_product": True}])
    assert market.news()[1] == message("R", STOCK, "QN", 100, "NQI TNN1Y", 1, "N")


async def test_an_ipo(start_market):
    market = await start(start_market)
    announce = commands.AnnounceIpo(market.time, SYMBOL, 110_000, wait_ns=60 * SECOND_NS)
    halted = message("H", STOCK, "H IPO1")
    market.apply(announce)
    assert market.news() == [
        message("R", STOCK, "QN", 100, "NCZ TNY1N", 0, "N"),
        halted,
        message("K", STOCK, 36_060, "A", 110_000, locate=0),
    ]
    market.apply(commands.PostponeIpo(market.time, SYMBOL))
    assert market.news() == [halted, message("K", STOCK, 0, "C", 0, locate=0)]
    market.apply(announce)
    market.buy("B", 100, "11.00")
    market.sell("S", 100, "11.00")
    market.clock("10:11:00")
    assert message("H", STOCK, "Q IPOQ", at="10:01:00") in market.news()
    market.apply(commands.ReleaseIpo(market.time, SYMBOL))
    assert message("Q", u64(100), STOCK, 110_000, u64(2), "H", at="10:11:00") in market.news()
    market.clock("04:00:00")
    assert message("R", STOCK, "QN", 100, "NCZ TNN1N", 0, "N", at="04:00:00") in market.news()


async def test_a_quoting_period_has_collars(start_market):
    market = await start(start_market)
    market.halt()
    market.resume(300)
    collars = message("J", STOCK, 110_000, 121_000, 99_000, 0)
    assert market.news()[1:] == [message("H", STOCK, "Q T3  "), collars]


async def test_a_circuit_breaker(start_market):
    market = await start(start_market)
    market.circuit_breaker(1)
    assert market.news() == [
        message("W", "1", locate=0),
        message("H", STOCK, "H MWC1"),
        message("H", STOCK, "Q MWCQ"),
        message("J", STOCK, 110_000, 115_500, 104_500, 0),
    ]


async def test_early_imbalances_and_the_extended_trading_close(start_market):
    market = await start(start_market, "15:49:00")
    market.buy("B", 300, "11.00", via=RASH, **ON_CLOSE)
    market.sell("S", 100, "11.00", **ON_CLOSE)
    market.clock("15:50:10")
    early = [imbalance(100, 200, "B", 110_000, "C", at) for at in ("15:50:00", "15:50:10")]
    assert market.news() == early
    market.clock("16:00:00")
    market.news()
    market.sell("E", 50, None, "extended_trading_close", RASH)
    market.clock("16:00:05")
    assert market.news() == [
        message("P", u64(0), "B", 50, STOCK, 110_000, u64(3), at="16:00:00"),
        imbalance(50, 150, "B", 110_000, "A", "16:00:05"),
    ]
    market.away("11.20", "11.30")
    market.clock("16:00:10")
    assert market.news() == [imbalance(50, 150, "P", 110_000, "A", "16:00:10")]


async def test_the_night_has_its_own_feed(start_market):
    ports = [{"protocol": "itch"}, {"protocol": "fix", "name": "FIX", "night": True}]
    market = await start(start_market, "20:30:00", ports=ports, night_session={"enabled": True})
    feed = market.exchange.feed.night_feed
    night = Watcher(feed)
    assert feed.stream.session == "N020190904"
    market.clock("21:00:00")
    market.buy("A", 100, "11.00", via=port("FIX"))
    market.clock("04:00:00")
    (session,), at = night.sessions, "21:00:00"
    assert session[:6] == [
        system_event("O", at),
        message("R", STOCK, "QN", 100, "NCZ TNN1N", 0, "N", at=at),
        message("H", STOCK, "T     ", at=at),
        message("Y", STOCK, "0", at=at),
        system_event("S", at),
        add(1, "B", 100, 110_000, at),
    ]
    assert [each[:1] + each[11:] for each in session[6:]] == [b"D" + u64(1), b"SE", b"SC"]
    assert bytes(each[0] for each in market.news()) == b"SRHYS"
    market.buy("B", 100, "11.00")
    assert (feed.stream.session, len(feed.stream.messages), night.faults) == ("N020190905", 0, [])
