"""Generated commands through days and nights. A seed replays its failure."""

from dataclasses import fields
from itertools import islice
from random import Random

import pytest

from exchange.core.commands import Tick
from exchange.core.terms import SECOND_NS
from tests.combinations.generator import Generator
from tests.combinations.setups import setup_for
from tests.support.market import Market

STEPS = 400


def facts(event):
    values = (getattr(event, each.name) for each in fields(event))
    plain = [value for value in values if isinstance(value, int | str | bytes)]
    about = (event.order.id, event.reason.why) if event.order else None
    return type(event), about, plain


def in_small_steps(market, end, rng):
    happened = []
    while market.time < end:
        # Ever shorter toward the end, and on no round second.
        stride = rng.randrange(max((end - market.time) // 2, SECOND_NS // 3)) + 1
        market.tick(min(market.time + stride, end))
        happened += market.events
    return happened


@pytest.mark.parametrize("seed", range(100, 104))
def test_jumping_the_clock_gives_the_same_events_as_running_it(seed):
    jumped, walked = (Market().adopt(setup_for(seed).engine()) for _ in range(2))
    rng = Random(seed)
    for command in islice(Generator(seed, jumped.book, stay=40), STEPS):
        jumped.play(command)
        if type(command) is Tick:
            happened = in_small_steps(walked, jumped.time, rng)
        else:
            walked.play(command)
            happened = walked.events
        assert list(map(facts, jumped.events)) == list(map(facts, happened))
