"""The background market and the positions, when corporate actions apply as the night begins."""

from fractions import Fraction

from exchange.core.commands import CorporateAction
from exchange.core.terms import SECOND_NS

HOUR_NS = 3600 * SECOND_NS


async def test_the_crowd_sits_out_the_night_and_follows_a_split(start_exchange):
    exchange = await start_exchange(
        rulebook="2026",
        night_session={"enabled": True},
        clock={"schedule": "nasdaq", "start": "2026-12-07 20:30:00"},
        symbols=[{"symbol": "ZVZZT", "previous_close": "40.00", "activity": "calm"}],
    )
    engine = exchange.sequencer.engine
    exchange.operate(lambda now: CorporateAction(now, "ZVZZT", 0, Fraction(2)))
    exchange.advance_clock(HOUR_NS)
    assert exchange.positions.actions_of("ZVZZT")
    assert engine.state.reference == 0
    exchange.advance_clock(6 * HOUR_NS + 1801 * SECOND_NS)
    limits = [order.limit for order in engine.orders.values()]
    assert limits
    assert all(180_000 < limit < 220_000 for limit in limits)
