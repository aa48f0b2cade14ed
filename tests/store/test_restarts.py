"""An exchange that is restarted again and again sends the bytes of one that never stopped."""

import os
from random import Random

import pytest

from tests.support.restarts import CLOCK, Floor
from tests.support.stored_state import engine_picture

SEEDS = int(os.environ.get("STORE_SEEDS", 2))
STEPS = 500


async def run(folder, seed):
    clock = CLOCK | {"schedule": "always-open" if seed % 4 == 3 else "nasdaq"}
    restarts = set(Random(seed).sample(range(STEPS), 12))
    async with Floor(folder, seed, clock=clock) as floor:
        for step in range(STEPS):
            await floor.step()
            if step in restarts:
                await floor.restart()
        for port in floor.desks:
            await floor.connect(port)
        return floor, engine_picture(floor.exchange.sequencer.engine)


@pytest.mark.parametrize("seed", range(SEEDS))
async def test_restarts_change_no_byte(tmp_path, seed):
    (steady, steady_engine), (restarted, engine) = [
        await run(it, seed) for it in (None, tmp_path / "d")
    ]
    for port, desk in restarted.desks.items():
        assert desk.faults == []
        assert desk.log == steady.desks[port].log, port
        assert len(desk.log) > 20
    assert restarted.outcomes == steady.outcomes
    assert engine == steady_engine
