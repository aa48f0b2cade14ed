"""What a bot can and cannot do to the background market, or get from it."""

from fractions import Fraction
from statistics import mean

import pytest

from exchange.core.commands import CorporateAction, Halt
from exchange.core.events import Executed, Rejected
from exchange.core.events.market import Crossed, ImbalancePublished, TradingState
from exchange.core.terms import SECOND_NS, Cross, Peg, TimeInForce
from exchange.market.market import Market
from exchange.market.replay.recordings import Recordings
from exchange.operations.actions.market import Shock
from exchange.settings import SymbolSettings

MINUTE_NS = 60 * SECOND_NS
TAKE_FEE = 30  # $0.0030 a share
IOC = {"time_in_force": TimeInForce.IOC}
ON_CLOSE = IOC | {"cross": Cross.CLOSING, "peg": Peg.MARKET}


@pytest.fixture
def start(start_exchange):
    async def start(close="11.00", own=None, more=(), at=None, **others):
        symbol = {"symbol": "ZVZZT", "previous_close": close, "activity": "calm"} | (own or {})
        clock = {"schedule": "nasdaq", "start": f"2019-09-03 {at}"} if at else None
        exchange = await start_exchange(symbols=[*more, symbol], clock=clock, **others)
        exchange.seen = []
        exchange.sequencer.after_batch(exchange.seen.extend)
        return exchange, exchange.sequencer.engine.books["ZVZZT"]

    return start


@pytest.fixture
def take(enter):
    def take(exchange, book, sign, shares):
        limit = book.own_quote(-sign)
        return enter(exchange, "buy" if sign > 0 else "sell", shares, limit, **IOC).executed

    return take


def seen(exchange, kind):
    return [event for event in exchange.seen if isinstance(event, kind)]


def profit(exchange, book):
    """The bot's profit after fees, with what it holds sold at the best price."""
    fills = [fill for fill in seen(exchange, Executed) if fill.order.account.port]
    assert fills
    held = sum(fill.order.sign * fill.shares for fill in fills)
    cash = sum(-fill.shares * (fill.order.sign * fill.price + TAKE_FEE) for fill in fills)
    return cash + held * book.national_best(1 if held > 0 else -1) - abs(held) * TAKE_FEE


async def test_no_bot_symbol_or_way_of_moving_the_clock_changes_the_underlying(start, take):
    alone, _ = await start()
    alone.advance_clock(60 * MINUTE_NS)
    other, book = await start(more=[{"symbol": "A", "previous_close": 11, "activity": "calm"}])
    for seconds in 1, 9, 3590:
        assert take(other, book, 1, 1000)
        other.advance_clock(seconds * SECOND_NS)
    price = alone.market.underlying_price("ZVZZT")
    assert price == other.market.underlying_price("ZVZZT") != other.market.underlying_price("A")


async def test_impact_grows_with_size_decays_and_can_be_switched_off(start, take):
    def impact():
        return exchange.market.state_of("ZVZZT")["fair_price"] - 2_230_050

    exchange, book = await start("223.00", {"volatility": 0})
    take(exchange, book, 1, 50)
    small = impact()
    take(exchange, book, 1, 50)
    assert 0 < small < (large := impact())
    exchange.advance_clock(10 * MINUTE_NS)
    assert impact() == pytest.approx(large / 4, abs=1)

    exchange, book = await start("223.00", {"volatility": 0, "price_impact": False})
    assert take(exchange, book, 1, 100)
    assert impact() == 0


@pytest.mark.parametrize("close", ["11.00", "223.00"])
async def test_pumping_the_price_and_selling_loses(start, take, close):
    exchange, book = await start(close, {"volatility": 0})
    first, held = book.national_best(1), 0
    for _ in range(40):
        held += take(exchange, book, 1, 50_000)
        exchange.advance_clock(SECOND_NS // 2)
    assert book.national_best(1) > first
    while held:
        held -= take(exchange, book, -1, held)
        exchange.advance_clock(SECOND_NS // 2)
    assert profit(exchange, book) < 0


def best_size(book, sign):
    return sum(it.displayed_shares for it in book.sides[sign].levels_through(book.own_quote(sign)))


@pytest.mark.parametrize("strategy", ["reversion", "momentum", "imbalance"])
async def test_a_naive_strategy_earns_nothing_after_costs(start, take, strategy):
    profits = []
    for seed in range(4):
        exchange, book = await start(seed=seed)
        held, before = 0, book.midpoint(1)
        for _ in range(45):
            exchange.advance_clock(2 * SECOND_NS)
            move, before = book.midpoint(1) - before, book.midpoint(1)
            queues = best_size(book, 1) - best_size(book, -1)
            signal = {"reversion": -move, "momentum": move, "imbalance": queues}[strategy]
            if signal and (sign := 1 if signal > 0 else -1) * held < 100:
                held += sign * take(exchange, book, sign, 100 - sign * held)
        profits.append(profit(exchange, book))
    assert mean(profits) < 0


@pytest.mark.parametrize("close", ["11.00", "223.00"])
async def test_no_quote_or_hidden_order_is_on_the_wrong_side_of_the_fair_price(start, close):
    exchange, book = await start(close, {"volatility": 30})
    for _ in range(200):
        exchange.advance_clock(exchange.market.next_due - exchange.sequencer.now)
        fair = exchange.market.state_of("ZVZZT")["fair_price"]
        for sign in 1, -1:
            assert sign * (fair - book.national_best(sign)) >= 0
            assert sign * (fair - book.sides[sign].best_ranked()) >= 0


@pytest.mark.parametrize(
    ("rulebook", "close", "side"),
    [("2015", "31.00", "sell"), ("2019", "223.00", "sell"), ("2026", "223.00", "buy")],
)
async def test_a_large_on_close_order_fills_near_the_market(start, enter, rulebook, close, side):
    exchange, book = await start(close, at="15:40:00", rulebook=rulebook)
    order = enter(exchange, side, 10_000, 0, **ON_CLOSE)
    exchange.advance_clock(20 * MINUTE_NS - SECOND_NS)
    midpoint = book.midpoint(1)
    exchange.advance_clock(SECOND_NS)
    (cross,) = seen(exchange, Crossed)
    assert (order.executed, seen(exchange, Rejected)) == (10_000, [])
    assert cross.price == pytest.approx(midpoint, rel=0.003)
    assert cross.shares > max(fill.shares for fill in seen(exchange, Executed))
    assert seen(exchange, ImbalancePublished)[-1].paired_shares > 10_000
    full = [it for it in seen(exchange, ImbalancePublished) if not it.early]
    assert len(full) == 300
    assert all(it.near_price == pytest.approx(it.reference_price, rel=0.003) for it in full)


@pytest.mark.parametrize("event", ["shock", "halt", "leave"])
async def test_answers_to_an_imbalance_do_not_go_stale(start, enter, event):
    exchange, book = await start("223.00", {"volatility": 0}, at="15:54:58")
    order = enter(exchange, "buy", 10_000, 0, **ON_CLOSE)
    exchange.advance_clock(3 * SECOND_NS)
    assert any(it.limit for it in book.waiting)
    if event == "shock":
        exchange.shock("ZVZZT", 2)
        exchange.advance_clock(6 * MINUTE_NS)
        assert order.executed == 10_000
        assert seen(exchange, Crossed)[0].price >= 2_230_000 * 1.02
        return
    if event == "halt":
        exchange.operate(lambda now: Halt(now, "ZVZZT"))
    else:
        exchange.set_activity("ZVZZT", "none")
    exchange.advance_clock(SECOND_NS)
    assert not any(it.limit for it in book.waiting if it.terms.cross is Cross.CLOSING)


@pytest.mark.parametrize("percent", [8, -12])
async def test_a_shock_goes_through_a_limit_state_and_a_pause(start, percent):
    exchange, book = await start(own={"volatility": 0}, at="11:00:00")
    assert Shock(percent=percent).apply(exchange, "zvzzt").limit_state
    exchange.advance_clock(16 * SECOND_NS)
    assert book.halt.state is not TradingState.TRADING
    exchange.advance_clock(20 * MINUTE_NS)
    wanted = pytest.approx(1100 * (100 + percent), abs=200)
    assert [cross.price for cross in seen(exchange, Crossed)] == [wanted]
    assert (book.midpoint(1), seen(exchange, Rejected)) == (wanted, [])


async def test_a_shock_needs_activity(start):
    exchange, _ = await start(own={"activity": "none"})
    with pytest.raises(ValueError, match="no background price"):
        Shock(percent=1).apply(exchange, "ZVZZT")


@pytest.mark.parametrize(("at", "minutes"), [("21:00:00", 7 * 60 + 1), (None, 1)])
async def test_the_price_follows_a_split(start, at, minutes):
    exchange, book = await start(own={"volatility": 0, "overnight_gap": 0}, at=at)
    exchange.operate(lambda now: CorporateAction(now, "ZVZZT", split=Fraction(2)))
    exchange.advance_clock(minutes * MINUTE_NS)
    assert book.midpoint(1) == pytest.approx(55_000, abs=100)


async def test_sizes_follow_the_round_lot(start):
    _, book = await start("900.00", rulebook="2026")
    assert {entry.shares for entry in book.sides[1].entries()} == {40}


async def test_a_symbol_is_added_while_running(start):
    exchange, _ = await start()
    new = SymbolSettings(symbol="NEW", previous_close="5.00", activity="calm")
    with pytest.raises(ValueError, match="no book"):
        exchange.market.add_symbol(new)
    donor, _ = await start(more=[{"symbol": "NEW", "previous_close": "5.00"}])
    settings = donor.settings.model_copy(update={"symbols": donor.settings.symbols[1:]})
    market = Market(donor.sequencer, settings, Recordings.of(settings))
    market.start()
    market.add_symbol(new)
    assert donor.sequencer.engine.books["NEW"].national_best(1) == 50_000


async def test_a_restarted_market_goes_on_as_one_that_never_stopped(start_exchange, tmp_path):
    symbols = [{"symbol": "ZVZZT", "previous_close": "223.00", "activity": "calm"}]
    streams = []
    for restarts in False, True:
        given = {"symbols": symbols, "data": {"folder": str(tmp_path / str(restarts))}}
        exchange = await start_exchange([{"protocol": "itch"}], **given)
        exchange.advance_clock(5 * SECOND_NS)
        exchange.shock("ZVZZT", 1)
        exchange.advance_clock(5 * SECOND_NS)
        if restarts:
            await exchange.__aexit__(None, None, None)
            exchange = await start_exchange([{"protocol": "itch"}], **given)
        exchange.advance_clock(10 * SECOND_NS)
        streams.append(list(exchange.feed.stream.messages))
    assert streams[0] == streams[1]


async def test_a_state_with_only_a_fair_price_carries_on_from_it(start):
    exchange, book = await start(own={"activity": "none"})
    market = Market(exchange.sequencer, exchange.settings, Recordings.of(exchange.settings))
    market.start({"symbols": {"ZVZZT": {"activity": "calm", "fair_price": 112_340, "by_hand": {}}}})
    assert (book.national_best(1), book.national_best(-1)) == (112_300, 112_400)
    stored_keys = {"since", "base", "impact", "impact_time"}
    assert set(market.state_of("ZVZZT")["underlying"]) == stored_keys
