"""Seeded mixes of everything. A failure shows its seed, which replays it."""

from hypothesis import given, settings
from hypothesis import strategies as st

from exchange.core.changes import CHANGE_LIMIT
from tests.support.invariants import Auditor
from tests.support.market import Market
from tests.support.order_flow import ROUTING_TABLE, OrderFlow

STEPS = 150
SEEDS = st.integers(0, 2**32)
EDITIONS = st.sampled_from(["2019", "2015"])
GROUPS = st.sampled_from([0, 3, 0, 3, 2, 1])
QUICK = settings(derandomize=True, max_examples=80, deadline=None, database=None)


def start(seed, edition="2019", group=0, mirrored=False):
    security = {"tick_pilot_group": group}
    return Market(mirrored).start(edition, seed, security=security, routing_table=ROUTING_TABLE)


def steps(seed, group=0):
    flow = OrderFlow(seed, tick=500 if group else 100)
    return [flow.step() for _ in range(STEPS)]


def reflects(step):
    """Percentages of a price are not the same on the other side of the mirror."""
    return "market_maker_peg" not in step[1]


def run(market, script):
    said = []
    for name, arguments, keywords in script:
        if name in ("buy", "sell", "away", "advance") or arguments[0] in market.orders:
            lines = getattr(market, name)(*arguments, **keywords)
            said.append((lines, [event.reason.rule for event in market.events], market.flags))
            said.append((market.bids, market.asks))
    return said


@QUICK
@given(SEEDS, EDITIONS, GROUPS)
def test_the_invariants_hold_after_every_command(seed, edition, group):
    auditor = Auditor(start(seed, edition, group))
    for step in steps(seed, group):
        auditor.run(*step)
    assert CHANGE_LIMIT not in auditor.seen, "repricing should end by itself"


@QUICK
@given(SEEDS, EDITIONS, GROUPS)
def test_a_mirrored_run_gives_mirrored_events(seed, edition, group):
    script = list(filter(reflects, steps(seed, group)))
    as_written, mirrored = (start(seed, edition, group, flip) for flip in (False, True))
    assert run(as_written, script) == run(mirrored, script)


@settings(QUICK, max_examples=10)
@given(SEEDS)
def test_the_same_run_gives_the_same_events(seed):
    assert run(start(seed), steps(seed)) == run(start(seed), steps(seed))
