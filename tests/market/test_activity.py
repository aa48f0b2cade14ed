import asyncio
import json

import httpx
import pytest

from exchange import sequencer
from exchange.core.commands import Halt, Resume, Tick
from exchange.core.events import Executed, Rejected
from exchange.core.events.market import Crossed, ShortSaleTestChanged, TradingStateChanged
from exchange.core.quotes import AwayQuote
from exchange.core.terms import SECOND_NS, Cross, OrderType, Peg
from exchange.market.market import Market
from exchange.market.replay.recordings import Recordings
from exchange.settings import Fault, Settings

MINUTE_NS = 60 * SECOND_NS
HOUR_NS = 60 * MINUTE_NS


@pytest.fixture
def start(start_exchange):
    async def start(activity="calm", close="11.00", group=None, **others):
        symbol = {"symbol": "ZVZZT", "previous_close": close, "tick_pilot_group": group}
        symbols = [symbol | {"activity": activity}]
        exchange = await start_exchange([{"protocol": "itch"}], symbols=symbols, **others)
        exchange.seen = []
        exchange.sequencer.after_batch(exchange.seen.extend)
        return exchange, exchange.sequencer.engine.books["ZVZZT"]

    return start


def seen(exchange, *kinds):
    return [event for event in exchange.seen if isinstance(event, kinds)]


def nbbo(book):
    return book.national_best(1), book.national_best(-1)


async def test_with_no_settings_two_symbols_have_a_standing_book(start_exchange):
    exchange = await start_exchange(symbols=Settings().symbols)
    books = exchange.sequencer.engine.books
    for book in books["ZVZZT"], books["ZWZZT"]:
        assert nbbo(book) == (110000, 110100)
        assert [len(side.keys) for side in book.sides.values()] == [5, 5]
        assert len(book.away.quotes) == 6
    assert nbbo(books["ZXZZT"]) == (0, 0)
    before = exchange.sequencer.engine.state.reference
    exchange.operate(Tick)
    assert exchange.sequencer.engine.state.reference == before


async def test_a_seed_gives_the_same_bytes_however_the_clock_moves(start, monkeypatch):
    whole, _ = await start("busy")
    whole.advance_clock(20 * SECOND_NS)
    expected = list(whole.feed.stream.messages)
    assert {message[:1] for message in expected} >= {b"A", b"D", b"X", b"E", b"P"}

    other, _ = await start("busy", seed=2)
    other.advance_clock(20 * SECOND_NS)
    assert other.feed.stream.messages != expected

    whole.reset()
    for ms in 1, 7, 4992, 0, 15_000:
        whole.advance_clock(ms * 1_000_000)
    assert whole.feed.stream.messages == expected

    running, _ = await start("busy", clock={"speed": 10_000})
    while running.sequencer.now < whole.sequencer.now:  # noqa: ASYNC110
        await asyncio.sleep(0.001)
    running.set_clock_speed(0)
    assert running.feed.stream.messages[: len(expected)] == expected

    monkeypatch.setattr(sequencer, "SLICE_S", -1)  # a machine that is always too slow
    slow, _ = await start("busy")
    await slow.travel(20 * SECOND_NS)
    assert slow.feed.stream.messages == expected


async def test_a_long_jump_is_repeatable_and_its_work_is_bounded(start):
    streams = []
    for _ in range(2):
        exchange, book = await start("busy")
        end = exchange.sequencer.now + 300 * 24 * HOUR_NS
        exchange.advance_clock(300 * 24 * HOUR_NS)
        streams.append(list(exchange.feed.stream.messages))
        assert exchange.sequencer.now == end
        assert exchange.sequencer.engine.state.reference < 5_000
        assert 0 < book.national_best(1) < book.national_best(-1)
    assert streams[0] == streams[1]


async def test_other_work_goes_on_during_a_jump(start, monkeypatch):
    monkeypatch.setattr(sequencer, "SLICE_S", -1)
    exchange, _ = await start()
    begun = exchange.sequencer.now
    jump = asyncio.create_task(exchange.travel(MINUTE_NS))
    await asyncio.sleep(0)
    assert begun < exchange.sequencer.now < begun + MINUTE_NS
    await jump
    assert exchange.sequencer.now == begun + MINUTE_NS


async def test_a_clock_that_is_too_fast_waits_for_the_market(start, monkeypatch):
    monkeypatch.setattr(sequencer, "SLICE_S", -1)
    exchange, _ = await start("busy")
    exchange.sequencer.clock.set(exchange.sequencer.now + HOUR_NS)  # as if it had run there
    exchange.operate(Tick)
    assert exchange.sequencer.clock.now() == exchange.sequencer.now
    assert len(exchange.seen) < 100


@pytest.mark.parametrize(
    ("close", "group"),
    [
        *((close, None) for close in ("11.00", "0.0003", "0.45", "0.9995", "1.00", "199000")),
        *(("7.25", 1), ("7.25", 3), ("0.30", 2)),
    ],
)
async def test_it_keeps_the_rules_and_stays_small(start, enter, close, group):
    exchange, book = await start("busy", close, group)
    previous, orders = book.previous_close, exchange.sequencer.engine.orders
    markets = []
    exchange.sequencer.after_command(lambda _: markets.append((*nbbo(book), len(orders))))
    for ns in 4 * SECOND_NS, HOUR_NS:
        exchange.advance_clock(ns)
    assert not seen(exchange, Rejected, TradingStateChanged, ShortSaleTestChanged)
    assert all(bid < ask for bid, ask, _ in markets if bid and ask)
    assert max(count for *_, count in markets) <= 45
    prices = {fill.price for fill in seen(exchange, Executed)}
    assert prices
    reach = previous * 8 // 100 + 5 * book.increments.at(previous + 100)
    assert all(abs(price - previous) <= reach for price in prices)
    assert not list(exchange.history.search())


async def test_a_trading_day_has_both_crosses_and_an_empty_night(start):
    exchange, book = await start(clock={"schedule": "nasdaq", "start": "2019-09-03 03:00:00"})
    assert nbbo(book) == (0, 0)
    exchange.advance_clock(5 * HOUR_NS)
    assert book.national_best(-1) - book.national_best(1) >= 500
    exchange.advance_clock(13 * HOUR_NS)
    crosses = {each.cross: each for each in seen(exchange, Crossed) if each.shares}
    assert list(crosses) == [Cross.OPENING, Cross.CLOSING]
    assert not seen(exchange, Rejected, TradingStateChanged)
    assert nbbo(book) == (0, 0)
    assert not exchange.sequencer.engine.orders
    exchange.advance_clock(13 * HOUR_NS)
    assert all(nbbo(book))


async def test_nothing_trades_in_a_halt_and_its_cross_prints(start):
    exchange, book = await start("busy")
    exchange.operate(lambda now: Halt(now, "ZVZZT"))
    exchange.advance_clock(MINUTE_NS)
    assert (nbbo(book), seen(exchange, Executed, Rejected)) == ((0, 0), [])
    exchange.operate(lambda now: Resume(now, "ZVZZT"))
    assert seen(exchange, Crossed)[0].shares >= 1000
    exchange.advance_clock(0)
    assert all(nbbo(book))


async def test_a_bot_waits_its_turn_and_its_trade_can_be_broken(start, enter):
    exchange, book = await start("busy")
    order = enter(exchange, "buy", 100, "11.00")
    queue = list(book.sides[1].levels[110000].displayed)
    assert len(queue) > 1
    assert queue[-1].order is order
    exchange.advance_clock(MINUTE_NS)
    assert order.executed == 100
    assert [each.order for each in exchange.history.search()] == [order]
    fill = next(each for each in seen(exchange, Executed) if each.order is order)
    assert len(exchange.break_trade(fill.match_number)) == 3


async def test_a_midpoint_peg_outlives_the_moves_of_the_market(start, enter):
    exchange, _ = await start("busy")
    terms = {"order_type": OrderType.NON_DISPLAYED, "peg": Peg.MIDPOINT, "minimum_quantity": 90_000}
    order = enter(exchange, "buy", 90_000, "12.00", **terms)
    exchange.advance_clock(30 * SECOND_NS)
    assert order.leaves == 90_000
    assert len(exchange.history.find(order.id).events) > 3


async def test_a_fault_for_every_client_spares_the_market(start_exchange):
    exchange = await start_exchange([{"protocol": "rash"}], symbols=Settings().symbols)
    fault = exchange.inject(Fault(kind="reject"))
    exchange.advance_clock(10 * SECOND_NS)
    assert exchange.faults.active[fault].remaining == 1


@pytest.mark.parametrize("quote", [AwayQuote(108000, 108500), AwayQuote(112000, 112100)])
async def test_a_quote_set_by_hand_is_the_nbbo_until_it_is_handed_back(start, quote):
    exchange, book = await start("busy")
    crossed = []
    exchange.sequencer.after_command(lambda _: crossed.append(book.is_crossed()))
    exchange.set_away_quote("ZVZZT", "ARCX", quote)
    for _ in range(10):
        assert (book.away.quotes["ARCX"], nbbo(book)) == (quote, (quote.bid, quote.ask))
        exchange.advance_clock(SECOND_NS)
    assert all(quote.bid <= fill.price <= quote.ask for fill in seen(exchange, Executed))
    exchange.hand_back_quote("ZVZZT", "ARCX")
    exchange.advance_clock(SECOND_NS)
    assert 109000 < book.away.quotes["ARCX"].bid < 111000
    assert not any(crossed)


async def test_a_refused_quote_changes_nothing(start):
    exchange, _ = await start()
    with pytest.raises(ValueError, match="whole cents"):
        exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(108001, 108500))
    assert (exchange.seen, exchange.market.held_venues("ZVZZT")) == ([], [])


async def test_a_new_market_takes_over_the_state_and_the_orders(start):
    exchange, book = await start()
    exchange.set_activity("ZVZZT", "busy")
    exchange.set_away_quote("ZVZZT", "IEXG", AwayQuote(109000, 0))
    exchange.advance_clock(10 * SECOND_NS)
    state = json.loads(json.dumps(exchange.market.state()))
    market = Market(exchange.sequencer, exchange.settings, Recordings.of(exchange.settings))
    market.start(state)
    assert market.state() == state
    market.set_activity("ZVZZT", "none")
    assert not exchange.sequencer.engine.orders
    assert nbbo(book) == (109000, 0)


async def test_the_api_changes_activity_and_hands_a_quote_back(start_exchange):
    symbols = [{"symbol": "ZVZZT", "previous_close": "11.00"}, {"symbol": "NEW"}]
    exchange = await start_exchange(symbols=symbols, control=True)
    url = f"http://127.0.0.1:{exchange.control_port}/api/symbols"
    async with httpx.AsyncClient(base_url=url, trust_env=False) as api:
        await api.put("/ZVZZT/away/ARCX", json={"bid": "10.90", "ask": "10.95"})
        reply = await api.put("/zvzzt/activity", json={"activity": "calm"})
        assert reply.json() == {"activity": "calm", "set_by_hand": ["ARCX"]}
        assert (await api.get("/ZVZZT/book")).json()["bids"][0]["account"] == "MARKET"
        assert (await api.delete("/ZVZZT/away/ARCX")).json()["set_by_hand"] == []
        assert "set by hand" in (await api.delete("/ZVZZT/away/ARCX")).json()["detail"]
        await api.put("/ZVZZT/activity", json={"activity": "none"})
        empty = {"nbbo": {"bid": None, "ask": None}, "bids": [], "asks": []}
        assert (await api.get("/ZVZZT/book")).json() == empty
        refusal = await api.put("/NEW/activity", json={"activity": "calm"})
        assert "no previous close" in refusal.json()["detail"]
