"""Seeded mixes of everything. A failure shows its seed, which replays it."""

from hypothesis import given, settings
from hypothesis import strategies as st

from exchange.core.repricing import CHANGE_LIMIT
from tests.support.invariants import Auditor
from tests.support.market import Market
from tests.support.order_flow import OrderFlow

STEPS = 150
SEEDS = st.integers(0, 2**32)
EDITIONS = st.sampled_from(["2019", "2015"])
QUICK = settings(derandomize=True, max_examples=60, deadline=None, database=None)


def steps(seed):
    flow = OrderFlow(seed)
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
@given(SEEDS, EDITIONS)
def test_the_invariants_hold_after_every_command(seed, edition):
    auditor = Auditor(Market().start(edition, seed))
    for step in steps(seed):
        auditor.run(*step)
    assert CHANGE_LIMIT not in auditor.seen, "repricing should end by itself"


@QUICK
@given(SEEDS, EDITIONS)
def test_a_mirrored_run_gives_mirrored_events(seed, edition):
    script = list(filter(reflects, steps(seed)))
    as_written, mirrored = (Market(flip).start(edition, seed) for flip in (False, True))
    assert run(as_written, script) == run(mirrored, script)


@settings(QUICK, max_examples=10)
@given(SEEDS)
def test_the_same_run_gives_the_same_events(seed):
    assert run(Market().start(seed=seed), steps(seed)) == run(
        Market().start(seed=seed), steps(seed)
    )
