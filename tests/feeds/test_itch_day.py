"""The spin, System Events, crosses and halts on ITCH."""

import pytest

from exchange.core.events.market import AuctionCollarsSet, ImbalancePublished
from exchange.core.terms import Cross
from tests.support.itch import STOCK, add, message, system_event, u64
from tests.support.market import RASH, SYMBOL

ON_OPEN = {"cross": "opening", "time_in_force": "ioc"}


def spin(at, state="T     ", reg_sho="0"):
    return [
        system_event("O", at),
        message("R", STOCK, "QN", 100, "NCZ TNN1N", 0, "N", at=at),
        message("H", STOCK, state, at=at),
        message("Y", STOCK, reg_sho, at=at),
        system_event("S", at),
    ]


def cross(shares, price, match, kind, at):
    return message("Q", u64(shares), STOCK, price, u64(match), kind, at=at)


async def test_an_exchange_that_starts_late_sends_the_events_that_it_missed(start_market):
    assert (await start_market()).news() == [*spin("10:00:00"), system_event("Q")]
    late = [system_event(code, "17:00:00") for code in "QM"]
    assert (await start_market("17:00:00")).news() == [*spin("17:00:00"), *late]


async def test_the_spin_lists_each_symbol_and_market_maker(start_market):
    maker = {"protocol": "ouch42", "firm": "MMMM", "market_maker": True}
    ports = [{"protocol": "itch"}, maker, {"protocol": "rash", "firm": "AAAA"}]
    market = await start_market(
        None, ports, symbols=[{"symbol": SYMBOL}, {"symbol": "AB", "tier": 2}]
    )
    news = market.news()
    assert bytes(each[0] for each in news) == b"SRRHHYYLLSS"
    assert news[2] == message("R", "AB      QN", 100, "NCZ PNN2N", 0, "N", locate=2)
    assert news[8] == message("L", "MMMMAB      YNA", locate=2)


async def test_an_empty_day(start_market):
    market = await start_market("03:00:00")
    assert market.news() == []
    market.clock("21:00:00")
    assert market.news() == [
        *spin("04:00:00"),
        system_event("Q", "09:30:00"),
        cross(0, 0, 1, "O", "09:30:00"),
        system_event("M", "16:00:00"),
        cross(0, 0, 2, "C", "16:00:00"),
        system_event("E", "20:00:00"),
        system_event("C", "20:00:00"),
    ]


async def test_a_displayed_order_in_a_cross_does_not_print_twice(start_market):
    market = await start_market("09:00:00")
    market.buy("shown", 100, "11.00")
    market.buy("hidden", 200, "11.00", **ON_OPEN)
    market.sell("seller", 300, "11.00", **ON_OPEN)
    market.clock("09:29:59")
    market.news()
    market.clock("09:30:00")
    assert market.news() == [
        system_event("Q", "09:30:00"),
        message("C", u64(1), 100, u64(1), "N", 110_000, at="09:30:00"),
        cross(300, 110_000, 3, "O", "09:30:00"),
    ]
    market.break_trade()
    assert market.news() == [], "match 2 was never on the feed"
    market.break_trade()
    assert market.news() == [message("B", u64(1), at="09:30:00")]


async def test_a_new_day_has_a_new_session_and_its_old_orders_and_state(start_market):
    market = await start_market("19:00:00")
    market.buy("a", 200, "11.00", via=RASH, time_in_force="gtc_system_hours")
    market.sell("b", 100, "11.00")
    market.short_sale_test()
    assert market.news()[-1] == message("Y", STOCK, "1", at="19:00:00")
    market.clock("21:00:00")
    ends = [system_event(code, "20:00:00") for code in "EC"]
    assert market.news() == [message("D", u64(1), at="20:00:00"), *ends]
    market.clock("04:00:00")
    assert market.exchange.feed.stream.session == "0020190904"
    assert market.news() == [*spin("04:00:00", reg_sho="2"), add(3, "B", 100, 110_000, "04:00:00")]
    market.break_trade()
    assert market.news() == [], "that trade was of another session"


async def test_a_halt_overnight_is_told_by_the_spin(start_market):
    market = await start_market("03:00:00")
    market.halt("T12")
    assert market.news() == []
    market.clock("04:00:00")
    assert market.news() == spin("04:00:00", state="H T12 ")


async def test_a_breaker_that_lasts_overnight_is_told_as_carried_over(start_market):
    market = await start_market("10:00:00")
    market.circuit_breaker(3)
    market.clock("21:00:00")
    market.news()
    market.clock("04:00:00")
    assert market.news()[:5] == spin("04:00:00", state="H MWC0")


async def test_a_halt_its_quoting_and_its_end(start_market):
    market = await start_market()
    market.news()
    market.halt("T1")
    market.resume(quoting_s=2)
    market.advance(2)
    assert market.news() == [
        message("H", STOCK, "H T1  "),
        message("H", STOCK, "Q T3  "),
        cross(0, 0, 1, "H", "10:00:02"),
        message("H", STOCK, "T     ", at="10:00:02"),
    ]


@pytest.mark.parametrize(
    ("halt", "reason"), [("H4", "C4  "), ("H9", "C9  "), ("H11", "C11 "), ("MWC1", "MWCQ")]
)
async def test_quoting_has_the_reason_that_goes_with_the_halt(start_market, halt, reason):
    market = await start_market()
    market.halt(halt)
    market.resume(quoting_s=60)
    market.resume(quoting_s=120)
    assert market.news()[-2:] == [message("H", STOCK, "Q ", reason)] * 2


async def test_a_pause_has_collars_and_a_breaker_has_its_level(start_market):
    market = await start_market()
    market.reference_price("20.00")
    market.news()
    market.pause("up")  # the bands are 19 and 21, and the upper moves out by 5% of 21
    collars = message("J", STOCK, 210_000, 220_500, 190_000, 0)
    assert market.news() == [message("H", STOCK, "P LUDP"), collars]
    market.circuit_breaker(1)
    assert market.news() == [message("W", "1", locate=0), message("H", STOCK, "H MWC1")]


async def test_a_collar_stops_at_the_greatest_price(start_market):
    market = await start_market()
    market.exchange.feed.observe([AuctionCollarsSet(market.time, SYMBOL, 100, 2**32, 1, 30)])
    assert market.news()[-1] == message("J", STOCK, 100, 0x77359400, 1, 30)


@pytest.mark.parametrize(
    ("imbalance", "reference", "near", "direction", "variation"),
    [
        (300, 100_000, 100_999, "B", "L"),
        (-300, 100_000, 99_000, "S", "1"),
        (0, 100_000, 109_999, "N", "9"),
        (0, 100_000, 110_000, "N", "A"),
        (0, 100_000, 80_000, "N", "B"),
        (0, 100_000, 130_000, "N", "C"),
        (300, 100_000, 0, "B", " "),
        (0, 0, 0, "O", " "),
    ],
)
async def test_imbalance_codes(start_market, imbalance, reference, near, direction, variation):
    market = await start_market()
    figures = 500, imbalance, reference, near, 77
    market.exchange.feed.observe([ImbalancePublished(market.time, SYMBOL, Cross.CLOSING, *figures)])
    shares = u64(500), u64(abs(imbalance)), direction
    assert market.news()[-1] == message("I", *shares, STOCK, 77, near, reference, "C", variation)
