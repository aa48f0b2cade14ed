"""On-open and on-close orders in a replay."""

import pytest

from exchange.core.commands import Cancel
from exchange.core.events import ExecutedInCross, Rejected
from exchange.core.events.market import Crossed
from exchange.core.terms import SECOND_NS, Cross, Peg, TimeInForce
from protocols import mold
from tests.market.test_recorded import restart_market
from tests.support.itch import STOCK, add, message, u64

MINUTE_NS = 60 * SECOND_NS
SCHEDULES = pytest.mark.parametrize("schedule", ["always-open", "nasdaq"])
# The cross, its letter, its minute, and a start 20 minutes before it.
CROSSES = pytest.mark.parametrize(
    ("cross", "letter", "minute", "start"),
    [(Cross.OPENING, "O", "09:30", "09:10:00"), (Cross.CLOSING, "C", "16:00", "15:40:00")],
)


@pytest.fixture
def play(start_exchange, tmp_path):
    async def play(schedule, start, *later, **others):
        book = add(1, "B", 500, 110000, at=start), add(2, "S", 500, 110200, at=start)
        (path := tmp_path / "20190903.itch").write_bytes(mold.blocks([*book, *later]))
        given = {"replay": {"files": [str(path)]}, "symbols": [{"symbol": "ZVZZT"}]}
        clock = {"start": None, "schedule": schedule}
        exchange = await start_exchange(clock=clock, **given | others)
        exchange.seen = []
        exchange.sequencer.after_batch(exchange.seen.extend)
        return exchange

    return play


def terms(cross, **more):
    return {"time_in_force": TimeInForce.IOC, "cross": cross} | more


def prints(exchange):
    return [(it.shares, it.price) for it in exchange.seen if isinstance(it, Crossed)]


@SCHEDULES
@CROSSES
async def test_orders_fill_in_the_recorded_cross(
    play, enter, schedule, cross, letter, minute, start
):
    printed = message("Q", u64(9000), STOCK, 110700, u64(1), letter, at=f"{minute}:02")
    exchange = await play(schedule, start, printed)
    market = enter(exchange, "buy", 700, 0, **terms(cross, peg=Peg.MARKET))
    limits = [
        enter(exchange, "sell", 100, it, **terms(cross)) for it in ("11.06", "11.07", "11.08")
    ]
    exchange.advance_clock(19 * MINUTE_NS)
    exchange.operate(lambda now: Cancel(now, market.id, 0))  # it is locked in
    enter(exchange, "buy", 100, 0, **terms(cross, peg=Peg.MARKET))  # past the cut-off
    exchange.advance_clock(MINUTE_NS + SECOND_NS)
    assert (market.leaves, prints(exchange)) == (700, [])
    restart_market(exchange)
    exchange.advance_clock(2 * MINUTE_NS)
    assert [(it.executed, it.leaves) for it in (market, *limits)] == [
        (700, 0),
        (100, 0),
        (0, 0),
        (0, 0),
    ]
    assert {it.price for it in exchange.seen if isinstance(it, ExecutedInCross)} == {110700}
    assert prints(exchange) == [(9000, 110700)]
    assert sum(isinstance(it, Rejected) for it in exchange.seen) == 1


@SCHEDULES
@CROSSES
@pytest.mark.parametrize("goes_on", [False, True])
async def test_with_no_recorded_cross_the_exchange_runs_its_own(
    play, enter, schedule, cross, letter, minute, start, goes_on
):
    exchange = await play(schedule, start, *[add(3, "B", 100, 100000, at="17:00:00")] * goes_on)
    order = enter(exchange, "buy", 700, 0, **terms(cross, peg=Peg.MARKET))
    exchange.advance_clock(22 * MINUTE_NS)
    assert (order.executed, order.leaves, prints(exchange)) == (500, 0, [(500, 110200)])


@SCHEDULES
async def test_an_order_waits_through_a_restart_from_a_data_folder(play, enter, schedule, tmp_path):
    printed = message("Q", u64(9000), STOCK, 110700, u64(1), "C", at="16:00:02")
    kept = {"data": {"folder": str(tmp_path / "data")}, "ports": [{"protocol": "rash"}]}
    exchange = await play(schedule, "15:40:00", printed, **kept)
    order = enter(exchange, "buy", 700, 0, **terms(Cross.CLOSING, peg=Peg.MARKET))
    exchange.advance_clock(20 * MINUTE_NS + SECOND_NS)
    await exchange.__aexit__(None, None, None)
    exchange = await play(schedule, "15:40:00", printed, **kept)
    order = exchange.sequencer.engine.orders[order.id]
    exchange.sequencer.route_to_account(order.account, {})
    exchange.advance_clock(2 * SECOND_NS)
    assert (order.executed, prints(exchange)) == (700, [(9000, 110700)])
