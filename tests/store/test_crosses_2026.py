"""The state of the 2026 crosses and halts survives a restart."""

import sqlite3
from contextlib import closing

import pytest

from exchange.core import commands
from exchange.core.rulebook import Protections
from exchange.store.engine import EngineWriter
from exchange.timekeeping.calendar import calendar_for
from tests.store.test_engine import Stored, facts
from tests.support.market import RASH, SYMBOL
from tests.support.stored_state import engine_picture


@pytest.mark.parametrize("story", ["trading", "paused", "ipo"])
def test_a_restart_at_any_stage_of_the_close(story):
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as db:
        stored = Stored(0, db)
        bands, product = Protections(True, False, False, False), {"exchange_traded_product": True}
        m = stored.market.start("2026", security=product, at="15:49", protections=bands)
        stored.calendar, stored.accounts = calendar_for("nasdaq"), [None, RASH]
        stored.writer = EngineWriter(stored.tables, m.engine, stored.accounts.index)
        on_close = {"via": RASH, "time_in_force": "ioc", "cross": "closing"}
        first = {
            "trading": lambda m: m.away("10.99", "11.01"),
            "paused": lambda m: m.pause("up"),
            "ipo": lambda m: m.apply(commands.AnnounceIpo(m.time, SYMBOL, 110_000)),
        }
        steps = [
            first[story],
            lambda m: m.buy("B", 400, "11.00", **on_close),
            lambda m: m.sell("S", 100, "11.00", **on_close),
            lambda m: m.clock("15:59"),
            lambda m: m.clock("16:00"),
            lambda m: m.sell("E", 100, None, "extended_trading_close", RASH),
            lambda m: m.sell("F", 100, None, "extended_trading_close", RASH),
            lambda m: m.clock("16:05"),
        ]
        twin = None
        for step in steps:
            step(m)
            if twin is not None:
                step(twin)
                assert list(map(facts, twin.events)) == list(map(facts, m.events))
            stored.batch = m.events
            stored.save()
            twin = stored.load()
            assert engine_picture(twin.engine) == engine_picture(m.engine)
