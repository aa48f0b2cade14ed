"""Seeded mixes through days and nights, with every protection on. A seed replays its failure."""

from dataclasses import fields
from random import Random

import pytest

from exchange.core.changes import CHANGE_LIMIT
from exchange.core.rulebook import Protections
from exchange.core.terms import SECOND_NS
from tests.support.invariants import Auditor
from tests.support.market import Market
from tests.support.order_flow import ROUTING_TABLE, DayFlow

STEPS = 400


def start(seed):
    """The seed also picks the edition, the pilot group and whether the market ever closes."""
    group = (0, 0, 3, 0, 2)[seed % 5]
    market = Market().start(
        "2015" if seed % 3 == 2 else "2019",
        seed,
        security={"tick_pilot_group": group},
        at=DayFlow.START,
        schedule="always_open" if seed % 7 == 6 else "nasdaq",
        routing_table=ROUTING_TABLE,
        protections=Protections(),
    )
    flow = DayFlow(seed, tick=500 if group else 100)
    return market, [flow.step() for _ in range(STEPS)]


def audit(seed):
    market, script = start(seed)
    auditor = Auditor(market)
    for step in script:
        auditor.run(*step)
    assert CHANGE_LIMIT not in auditor.seen, "repricing should end by itself"
    return auditor.seen


def test_the_invariants_hold_through_crosses_halts_and_nights():
    rules = set()
    for seed in range(10):
        print("seed", seed)
        rules |= {reason.rule for reason in audit(seed)}
    assert rules >= {"4752(d)", "4753(b)", "4754(b)", "4120(a)(12)", "4763", "4761(b)", "11890"}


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
    (jumped, script), (walked, _), rng = start(seed), start(seed), Random(seed)
    for name, arguments, keywords in script:
        getattr(jumped, name)(*arguments, **keywords)
        if name == "tick":
            happened = in_small_steps(walked, jumped.time, rng)
        else:
            getattr(walked, name)(*arguments, **keywords)
            happened = walked.events
        assert list(map(facts, jumped.events)) == list(map(facts, happened))
